"""The road surface as an output. A field shows where the user's default width was used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from qgis.core import QgsFields, QgsWkbTypes
from shapely.ops import unary_union

from ...core import Progress, Road, RoadNetwork
from ...core.foundation.translation import tr
from ...core.maps.roads_file import LINE_FIELDS
from .compat import make_field
from .kept_fields import KeptFields
from .outputs import Row
from .vectors import own_values, shape_geometry

DEFAULT_FIELD = "width_dflt"
SURFACE_TYPE = QgsWkbTypes.Type.MultiPolygon
Surfaces = Iterable[tuple[Road, Any]]


def with_default_field(fields: QgsFields) -> QgsFields:
    fields.append(make_field(DEFAULT_FIELD, float))
    return fields


def _default_used(road: Road, default_m: float | None) -> float | None:
    return None if road.width_m else default_m


def found_surface_rows(surfaces: Surfaces, default_m: float | None) -> Iterator[Row]:
    """Yield a polygon with the standard fields for each road that a tool found."""
    for road, shape in surfaces:
        values = [*own_values(road, LINE_FIELDS), _default_used(road, default_m)]
        yield shape_geometry(shape), values


def mapped_surface_rows(
    surfaces: Surfaces, kept: KeptFields, default_m: float | None
) -> Iterator[Row]:
    """Yield one multipolygon for each input feature, with the feature's own fields."""
    by_key: dict[int, list[tuple[Road, Any]]] = {}
    for road, shape in surfaces:
        by_key.setdefault(road.key, []).append((road, shape))
    for key, parts in by_key.items():
        roads, shapes = zip(*parts)
        merged = shape_geometry(unary_union(list(shapes)))
        values = [*own_values(roads[0], ["width_m"]), _default_used(roads[0], default_m)]
        yield merged.coerceToType(SURFACE_TYPE)[0], [*kept.values(key), *values]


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
