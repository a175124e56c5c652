"""Adds new roads to a map: their field values, and the vertices where they join it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.core import QgsExpression, QgsFields, QgsGeometry, QgsPointXY, QgsWkbTypes

from ...core import Road
from ...core.maps.road_fields import FIELDS, field_value
from ...core.network.roads import Node
from ...core.updating.osm_file import proposed_tags
from .compat import holds, plain
from .vectors import new_feature

# These describe the road itself, so they are written to any layer that has such a field. The other
# fields only describe how Roadline found the road.
_MEASUREMENTS = ("width_m", "width_min", "width_max", "width_err", "length_m")


def with_vertices(geometry: QgsGeometry, points: Sequence[Node]) -> QgsGeometry:
    """Insert the points as vertices, and interpolate their Z and M.

    Arcs become straight segments, as they do for routing.
    """
    if not points:
        return geometry
    result = QgsGeometry(geometry.constGet().segmentize())
    for x, y in points:
        after = result.closestSegmentWithContext(QgsPointXY(x, y), 0)[2]
        a, b = result.vertexAt(after - 1), result.vertexAt(after)
        share = a.distance(x, y) / (a.distance(b) or 1)
        vertex = a.clone()
        vertex.setX(x)
        vertex.setY(y)
        vertex.setZ(a.z() + share * (b.z() - a.z()))
        vertex.setM(a.m() + share * (b.m() - a.m()))
        result.insertVertex(vertex, after)
    is_curve = QgsWkbTypes.isCurvedType(geometry.wkbType())
    return result.coerceToType(geometry.wkbType())[0] if is_curve else result


def _typed_value(name: str, typed: Mapping[str, Any]) -> Any:
    """Look up a field in the suggestions, where its name may be cut short or end in `_in`."""
    names = (f"{name}_in", f"{name[:7]}_in") if name.lower() in FIELDS else (name, name[:10])
    return next((plain(typed[each]) for each in names if each in typed), None)


def with_defaults(
    values: Mapping[int, Any], fields: QgsFields, line: QgsGeometry, context: Any
) -> list[Any]:
    """Return a whole row. Fields that are not in `values` get the layer's default values."""
    row = [values.get(index) for index in range(len(fields))]
    context.setFields(fields)
    for index, field in enumerate(fields):
        if index not in values and (default := field.defaultValueDefinition().expression()):
            context.setFeature(new_feature(fields, line, row))
            row[index] = QgsExpression(default).evaluate(context)
    return row


def values_for(
    road: Road, fields: QgsFields, ours: Iterable[str], typed: Mapping[str, Any], is_osm: bool
) -> dict[int, Any]:
    """Return a new road's values by the index of the map's field. Roadline wrote the fields `ours`.

    `typed` is the road's row in the suggestions, where the user may have filled in their own
    fields.
    """
    values = {}
    for index, field in enumerate(fields):
        name = field.name().lower()
        given = _typed_value(field.name(), typed)
        if name == "status" and name in ours:
            value: Any = road.status or "new"
        elif name in ours:
            value = None if name == "decision" else field_value(road, name)
        elif given is not None and name not in ("fid", "ogc_fid"):
            value = given
        elif field.defaultValueDefinition().isValid():
            continue
        elif name in _MEASUREMENTS and field.isNumeric():
            value = field_value(road, name)
        else:
            value = proposed_tags(road)[name] if is_osm and name == "highway" else None
        if isinstance(value, float) and holds(field, "Int", "LongLong"):
            value = round(value) if math.isfinite(value) else None  # a server refuses a fraction
        if value is not None:
            values[index] = value
    return values
