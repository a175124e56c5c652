"""The rows that Update roads and Apply an update write."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsExpressionContext

from ...core import RoadNetwork
from ...core.maps.road_map import RoadMap
from ...core.maps.roads_file import WAY_FIELDS
from ...core.network.merging import as_one
from ...core.network.roads import Node, by_feature
from ...core.pipelines.update_roads import Update
from ...core.updating.applying import SAME_NEW_M, Join, as_rejected, find_again, join_new_roads
from .kept_fields import KeptFields, written_by_us
from .map_edits import missing_vertices, values_for, with_defaults, with_vertices
from .outputs import Row
from .vectors import VectorInput, line_geometry, own_values

UPDATE_FIELDS = (
    "status",
    "width_m",
    "length_m",
    "confidence",
    "source",
    "road_type",
    "decision",
    "width_err",
    *WAY_FIELDS,
)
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


class MapChanges(NamedTuple):
    """What the accepted suggestions change in a map. Keys are the positions of its features."""

    new: RoadNetwork
    joins: Sequence[Join]
    new_vertices: dict[Any, list[Node]]
    removed_keys: set[Any]
    already_mapped: int  # new roads that the review or an earlier run has added
    not_found: int  # missing roads that the map no longer has
    is_osm: bool


def plan_changes(mapped: RoadNetwork, accepted: RoadNetwork) -> MapChanges:
    new = accepted.with_roads(road for road in accepted if road.status == "new")
    missing = accepted.with_roads(road for road in accepted if road.status == "missing")
    if not mapped.crs:
        mapped = RoadNetwork(crs=new.crs)

    removed_keys = set(find_again(missing, mapped.of_kinds("road")).values())
    mapped = mapped.with_roads(road for road in mapped if road.key not in removed_keys)

    if not len(new):
        new = RoadNetwork(crs=mapped.crs)
    elif new.crs != mapped.crs:
        new = new.in_metres().to_crs_of(mapped)
    already_mapped = find_again(new, mapped, SAME_NEW_M)
    new = new.with_roads(road for road in new if road.key not in already_mapped)
    new, joins = join_new_roads(new, mapped)
    return MapChanges(
        new=new,
        joins=joins,
        new_vertices=missing_vertices(joins),
        removed_keys=removed_keys,
        already_mapped=len(already_mapped),
        not_found=len({road.key for road in missing}) - len(removed_keys),
        is_osm=any(road.way.noded for road in mapped),
    )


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
