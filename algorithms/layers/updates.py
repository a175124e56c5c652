"""The rows that Update roads and Apply an update write."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from qgis.core import QgsExpressionContext, QgsFields, QgsWkbTypes

from ...core import RoadNetwork
from ...core.maps.road_fields import UPDATE_FIELDS
from ...core.maps.road_map import RoadMap
from ...core.network.merging import as_one
from ...core.network.roads import by_feature
from ...core.pipelines.update_roads import Update
from ...core.updating.applying import as_rejected
from ...core.updating.changes import MapChanges, missing_vertices
from .kept_fields import KeptFields, written_by_us
from .map_edits import values_for, with_defaults, with_vertices
from .outputs import Row
from .vectors import VectorInput, line_geometry, own_values

# The values of a mapped road that has no line to check.
_UNCHECKED = {"status": "uncertain", "length_m": 0.0, "confidence": 0.0, "source": "map"}


def rejected_new_roads(rejected: RoadNetwork, mapped: RoadNetwork) -> RoadNetwork:
    """Return them in the map's CRS. They stay in the output, so the next run knows them too."""
    found = (road for road in rejected if road.source != "map")
    new = rejected.with_roads(replace(as_rejected(road), way_id=None) for road in found)
    return new.in_metres().to_crs_of(mapped) if len(new) else new


def update_rows(
    layer: VectorInput, road_map: RoadMap, kept: KeptFields, update: Update, rejected: RoadNetwork
) -> Iterator[Row]:
    """Yield the mapped roads with their status, then the new roads, then the rejected ones."""
    parts = by_feature(update.mapped)
    vertices = missing_vertices(update.joins)
    for key in road_map.ways:
        if parts[key]:
            values = own_values(as_one(parts[key]), UPDATE_FIELDS)
        else:
            values = [_UNCHECKED.get(name) for name in UPDATE_FIELDS]
        line = with_vertices(layer.line(key), vertices.get(key, ()))
        yield layer.as_line_type(line), [*kept.values(key), *values]
    for road in (*update.new, *rejected):
        line = layer.as_line_type(line_geometry(road.coords))
        yield line, [*kept.values(None), *own_values(road, UPDATE_FIELDS)]


def empty_map_for(suggestions: VectorInput) -> VectorInput:
    """With their fields, but for those of the review."""
    fields = QgsFields()
    for field in suggestions.fields:
        if field.name().lower() not in ("fid", "status", "decision"):
            fields.append(field)
    return replace(suggestions, fields=fields, features=[], wkb_type=QgsWkbTypes.Type.LineString)


def changed_map_rows(
    layer: VectorInput,
    kept: KeptFields,
    changes: MapChanges,
    suggestions: VectorInput,
    new_context: Callable[[], QgsExpressionContext],
) -> Iterator[Row]:
    """Yield the lines that stay in the map, then the new roads."""
    for key in layer.line_keys():
        if key not in changes.removed_keys:
            line = with_vertices(layer.line(key), changes.new_vertices.get(key, ()))
            yield layer.as_line_type(line), kept.values(key)
    typed = suggestions.rows()
    ours = written_by_us(layer)
    for road in changes.new:
        values = values_for(road, layer.fields, ours, typed[road.key], changes.is_osm)
        line = layer.as_line_type(line_geometry(road.coords))
        yield line, with_defaults(values, layer.fields, line, new_context())
