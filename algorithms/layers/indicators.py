"""The fields and rows that Street indicators writes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from qgis.core import QgsFields
from shapely.geometry import Polygon

from .compat import make_field
from .kept_fields import KeptFields
from .outputs import Row
from .vectors import VectorInput

# Each field's name, which fits a Shapefile, and the core's name for the same indicator.
_FIELDS = {
    "area_km2": "area_km2",
    "street_km": "street_km",
    "street_den": "street_density",
    "inter_n": "intersections",
    "inter_den": "intersection_density",
    "land_share": "land_share",
    "nowidth_km": "without_width_km",
}


def indicator_fields() -> QgsFields:
    fields = QgsFields()
    for name in _FIELDS:
        fields.append(make_field(name, int if name == "inter_n" else float))
    return fields


def area_shapes(areas: VectorInput) -> list[Any]:
    """Return one shape for each feature. It is empty if the feature has no polygon."""
    polygons = areas.polygons()
    return [polygons.get(key, Polygon()) for key in range(len(areas.features))]


def indicator_rows(areas: VectorInput, kept: KeptFields, results: Iterable[Any]) -> Iterator[Row]:
    for key, (feature, result) in enumerate(zip(areas.features, results)):
        values = [getattr(result, name, None) for name in _FIELDS.values()]
        yield feature.geometry(), [*kept.values(key), *values]
