"""What accepted suggestions change in a map: the one plan for the tool, the dock and scripts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..maps.suggestions import SUGGESTED
from ..network import Road, RoadNetwork
from ..network.polyline import norms
from ..network.roads import Node
from .applying import SAME_NEW_M, Join, find_again, join_new_roads


def missing_vertices(joins: Iterable[Join]) -> dict[Any, list[Node]]:
    """The join points that are not vertices yet, by the key of their feature."""
    points = defaultdict(list)
    for join in joins:
        if not join.is_vertex:
            points[join.road.key].append(join.point)
    return dict(points)


def with_joins(mapped: RoadNetwork, joins: Iterable[Join]) -> RoadNetwork:
    """The map with a vertex at each join. The joins may have been found on a copy of it."""
    inserted = defaultdict(list)
    for join in joins:
        if not join.is_vertex:
            beyond = float(norms(join.road.coords[join.vertex] - join.point))
            inserted[join.road.key, join.road.coords.tobytes()].append(
                (join.vertex, beyond, join.point)
            )

    def joined(road: Road) -> Road:
        if not (added := sorted(inserted.get((road.key, road.coords.tobytes()), ()))):
            return road
        after, _, points = zip(*added)
        return road.reprojected(
            np.insert(road.coords, np.add(after, 1), points, 0), road.ground_length
        )

    return mapped.with_roads(map(joined, mapped))


def accepted(suggestions: RoadNetwork, undecided_too: bool, progress: Progress) -> RoadNetwork:
    suggested = [road for road in suggestions if road.status in SUGGESTED]
    taken = ("accept", None) if undecided_too else ("accept",)
    if left := {road.key for road in suggested if road.decision not in (*taken, "reject")}:
        progress.warn(
            tr(
                "{count} suggestions have no decision, so they were not applied. Review them, "
                "or choose to accept the suggestions without a decision.",
                count=len(left),
            )
        )
    return suggestions.with_roads(road for road in suggested if road.decision in taken)


class MapChanges(NamedTuple):
    """What the accepted suggestions change in a map."""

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
