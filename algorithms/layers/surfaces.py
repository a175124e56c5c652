"""The road surface as an output. A field shows where the user's default width was used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes
from shapely.ops import unary_union

from ...core import Progress, Road, RoadNetwork
from ...core.foundation.translation import tr
from ...core.maps.road_fields import LINE_FIELDS
from ...core.network.merging import as_one
from .compat import make_field
from .kept_fields import KeptFields
from .outputs import Row
from .vectors import own_fields, own_values, shape_geometry

SURFACE_TYPE = QgsWkbTypes.Type.MultiPolygon
Surfaces = Sequence[tuple[Road, Any]]


def surface_fields(names: Sequence[str], *, with_default: bool = True) -> QgsFields:
    fields = own_fields(names)
    for name in ("width_dflt", "area_m2") if with_default else ("area_m2",):
        fields.append(make_field(name, float))
    return fields


def _default_used(road: Road, default_m: float | None) -> float | None:
    return None if road.width_m else default_m


def _geometry_and_area(parts: Surfaces) -> tuple[QgsGeometry, float]:
    shapes = [shape for _, shape in parts]
    geometry = shape_geometry(unary_union(shapes) if len(shapes) > 1 else shapes[0])
    geometry.convertToMultiType()
    return geometry, round(sum(road.area_m2 or 0.0 for road, _ in parts), 2)


def found_surface_rows(surfaces: Surfaces, default_m: float | None) -> Iterator[Row]:
    """Yield a polygon with the standard fields for each road that a tool found."""
    for road, shape in surfaces:
        geometry, area_m2 = _geometry_and_area([(road, shape)])
        yield geometry, [*own_values(road, LINE_FIELDS), _default_used(road, default_m), area_m2]


def _by_key(surfaces: Surfaces) -> dict[Any, Surfaces]:
    parts = defaultdict(list)
    for road, shape in surfaces:
        parts[road.key].append((road, shape))
    return dict(parts)


def mapped_surface_rows(
    surfaces: Surfaces, kept: KeptFields, names: Sequence[str], default_m: float | None
) -> Iterator[Row]:
    """Yield one multipolygon for each input feature, with the feature's own fields."""
    for key, parts in _by_key(surfaces).items():
        road = as_one([road for road, _ in parts])
        geometry, area_m2 = _geometry_and_area(parts)
        values = [*own_values(road, names), _default_used(road, default_m), area_m2]
        yield geometry, [*kept.values(key), *values]


def measured_surface_rows(surfaces: Surfaces, attributes: Sequence[Sequence[Any]]) -> Iterator[Row]:
    """Yield one multipolygon for each line of an output. A road's key is that line's position."""
    for key, parts in _by_key(surfaces).items():
        geometry, area_m2 = _geometry_and_area(parts)
        yield geometry, [*attributes[key], area_m2]


def lacks_all_widths(roads: RoadNetwork, default_m: float | None) -> bool:
    return bool(len(roads)) and not default_m and not any(road.width_m for road in roads)


def report_missing_widths(roads: RoadNetwork, default_m: float | None, progress: Progress) -> None:
    count = sum(not road.width_m for road in roads)
    if count and default_m:
        progress.info(
            tr(
                "{count} roads have no width, so they get the default width of {width_m:g} m.",
                count=count,
                width_m=default_m,
            )
        )
    elif count:
        progress.warn(
            tr(
                "{count} of {total} roads have no width, so they get no surface. Measure their "
                "widths, or give a default width.",
                count=count,
                total=len(roads),
            )
        )
