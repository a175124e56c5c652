"""Putting suggestions into a map: where new roads join it, and which of its roads are meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..foundation.frame import Reprojection, frame_around, is_in_degrees
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import midpoints, norms, points_at, run_lengths
from ..network.roads import Node

# An end moves onto a mapped road from the first distance, and to a junction or end from the second.
TOUCH_M, JUNCTION_M = 1.0, 4.0
_SAME_POINT_M = 0.02
# A user may adjust a line by this much. A new one starts clear of the map, so it has more room.
_SAME_MAPPED_M, SAME_NEW_M = 2.0, 5.0
# Another run draws the same road within this, and may cut it elsewhere.
_SAME_ROAD_M, _SAME_SHARE = 6.0, 0.5


class Join(NamedTuple):
    """A `point` of a mapped road that a new one shares, at or after that road's `vertex`."""

    road: Road
    point: Node
    vertex: int
    is_vertex: bool


class _Map:
    """A map's lines, both as they were given and in metres."""

    def __init__(self, mapped: RoadNetwork, frame: str) -> None:
        move = Reprojection(mapped.crs or frame, frame)
        self._in_degrees = bool(mapped.crs) and is_in_degrees(mapped.crs)
        self.roads, self.lines = list(mapped), [move(line) for line in mapped.lines]
        self._bounds = np.reshape([(*xy.min(0), *xy.max(0)) for xy in self.lines], (-1, 4))

    def near(self, points: np.ndarray, reach_m: float) -> list[int]:
        low, high = points.min(0) - reach_m, points.max(0) + reach_m
        touching = (self._bounds[:, :2] <= high).all(1) & (self._bounds[:, 2:] >= low).all(1)
        return np.flatnonzero(touching).tolist()

    def place_on(self, number: int, point: np.ndarray) -> tuple[float, np.ndarray, Join]:
        """How far a line is from the point, and its nearest place, in metres and as given."""
        line, road = self.lines[number], self.roads[number]
        steps = np.diff(line, axis=0)
        shares = ((point - line[:-1]) * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-18)
        nearest = line[:-1] + steps * shares.clip(0, 1)[:, None]
        index = int(norms(nearest - point).argmin())
        place, distance = nearest[index], float(norms(nearest[index] - point))
        for vertex in (index, index + 1):
            if norms(line[vertex] - place) <= _SAME_POINT_M:
                return distance, line[vertex], Join(road, _node(road.coords[vertex]), vertex, True)
        start, end = road.coords[index : index + 2]
        step = end - start
        if self._in_degrees:  # the short way, across 180
            step[0] -= 360 * round(step[0] / 360)
        return distance, place, Join(road, _node(start + shares[index] * step), index, False)

    def joins_at(self, point: np.ndarray) -> list[Join]:
        """With every line through the point: a street may be stored once in each direction."""
        places = [self.place_on(number, point) for number in self.near(point[None], _SAME_POINT_M)]
        joins = [join for distance, _, join in places if distance <= _SAME_POINT_M]
        joins.sort(key=lambda join: not join.is_vertex)
        joins = [join for join in joins if join.is_vertex or not join.road.way.level]
        return [join._replace(point=joins[0].point) for join in joins]

    def landing(self, end: np.ndarray, touch_m: float, junction_m: float) -> np.ndarray | None:
        """Where on the map an end belongs, if it is near enough."""
        near = self.near(end[None], max(touch_m, junction_m))
        arms: dict[Node, int] = defaultdict(int)
        for number in near:
            line = self.lines[number]
            for index in np.flatnonzero(norms(line - end) <= junction_m).tolist():
                arms[_node(line[index])] += 1 if index in (0, len(line) - 1) else 2
        if nodes := [
            node for node, count in arms.items() if count != 2 or self._ends_at(node, near)
        ]:
            return np.array(min(nodes, key=lambda node: float(norms(end - node))))
        places = [self.place_on(n, end) for n in near if not self.roads[n].way.level]
        distance, place, _ = min(places, key=lambda each: each[0], default=(np.inf, end, None))
        return place if distance <= touch_m else None

    def _ends_at(self, node: Node, near: Sequence[int]) -> bool:
        return any((self.lines[number][[0, -1]] == node).all(1).any() for number in near)

    def crossings(self, line: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """How far along the line it crosses a road on the ground, and where. A motorway is passed."""
        ways = ((number, self.roads[number].way) for number in self.near(line, 0))
        lines = [self.lines[number] for number, way in ways if not (way.level or way.motorway)]
        if lines:
            places, _ = LineIndex([line]).crossings(LineIndex(lines))
            yield from sorted(zip(places.along.tolist(), places.point), key=lambda each: each[0])


def _node(point: np.ndarray) -> Node:
    return float(point[0]), float(point[1])


def _with_crossings(line: np.ndarray, ground: _Map) -> tuple[np.ndarray, list[int]]:
    """The line with a vertex wherever it crosses the map, and those vertices."""
    shared = []
    for along, point in ground.crossings(line):
        apart = norms(line - point)
        index = int(apart.argmin())
        if apart[index] > _SAME_POINT_M:
            index = int(np.searchsorted(run_lengths(line), along))
            line = np.insert(line, index, point, 0)
        shared.append(index)
    return line, shared


def join_new_roads(
    new: RoadNetwork,
    mapped: RoadNetwork,
    *,
    touch_m: float = TOUCH_M,
    junction_m: float = JUNCTION_M,
    at_crossings: bool = True,
) -> tuple[RoadNetwork, list[Join]]:
    """The new roads in the map's CRS, and the places where they share the map's very numbers.

    A map routes across a join once its road has that vertex too, which `Join.is_vertex` tells.
    """
    if not len(new) or not len(mapped):
        return new.to_crs_of(mapped), []
    frame = frame_around(new.crs, np.concatenate(new.lines)) if new.crs else ""
    metric = new.in_frame(frame)
    ground = _Map(mapped, frame)
    landings = {node: ground.landing(np.array(node), touch_m, junction_m) for node in metric.nodes}
    _share_landings(landings, junction_m)
    roads, meetings = [], []
    for road in metric:
        line = road.coords.copy()
        first, last = (landings[road.node(end)] for end in (True, False))
        if first is not None and last is not None and (first == last).all():
            last = last if road.length > 4 * junction_m else None  # or nothing would be left
        for landing, way in ((first, 1), (last, -1)):
            line = line if landing is None else _starting_at(line[::way], landing)[::way]
        line, shared = _with_crossings(line, ground) if at_crossings else (line, [])
        ends = [index for index, at in ((0, first), (len(line) - 1, last)) if at is not None]
        roads.append(road.with_coords(line))
        meetings.append({index: ground.joins_at(line[index]) for index in (*ends, *shared)})
    moved = metric.with_roads(roads).to_crs_of(mapped)
    joins = {}
    for road, given, of_road in zip(moved, new, meetings):
        if new.crs == mapped.crs:  # a way to metres and back would move the other vertices
            _restore(road.coords, given.coords)
        for index, at_vertex in of_road.items():
            for join in at_vertex:
                road.coords[index] = join.point
                joins[id(join.road), join.point] = join
    return moved, list(joins.values())


def _share_landings(landings: dict[Node, Any], within_m: float) -> None:
    """Two ends that land close together make one junction."""
    taken = np.empty((0, 2))
    for node, landing in landings.items():
        if landing is not None:
            close = taken[norms(taken - landing) <= within_m]
            landings[node] = close[0] if len(close) else landing
            taken = np.vstack([taken, landings[node]])


def _starting_at(line: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Without the vertices that the move has overtaken, which would leave a hook."""
    overtaken = run_lengths(line)[1:-1] < norms(line[0] - point)
    return np.vstack([point, line[1:-1][~overtaken], line[-1]])


def _restore(coords: np.ndarray, given: np.ndarray) -> None:
    apart = np.abs(coords[:, None] - given).max(2)
    same = apart.min(1) <= 1e-11 * np.abs(given).max()
    coords[same] = given[apart.argmin(1)[same]]


def _apart(parts: Sequence[Road], others: Sequence[Road]) -> float:
    if len(parts) != len(others):
        return np.inf
    return float(max(a.geometry.hausdorff_distance(b.geometry) for a, b in zip(parts, others)))


def find_again(
    wanted: RoadNetwork, mapped: RoadNetwork, within_m: float = _SAME_MAPPED_M
) -> dict[Any, Any]:
    """For the key of each wanted feature, that of the map's feature that is most like it.

    Either may have vertices that the other lacks. No feature of the map is given twice.
    """
    if not len(wanted):
        return {}
    wanted = wanted.in_metres()
    mapped = mapped.in_frame(wanted.crs)
    parts: list[dict[Any, list[Road]]] = [defaultdict(list), defaultdict(list)]
    for network, by_key in zip((wanted, mapped), parts):
        for road in network:
            by_key[road.key].append(road)
    keys = list(parts[1])
    starts = np.reshape([roads[0].coords[0] for roads in parts[1].values()], (-1, 2))
    found: dict[Any, Any] = {}
    for key, roads in parts[0].items():
        near = np.flatnonzero(norms(starts - roads[0].coords[0]) <= within_m).tolist()
        apart = {number: _apart(roads, parts[1][keys[number]]) for number in near}
        best = min(apart, key=apart.__getitem__, default=None)
        if best is not None and apart[best] <= within_m:
            found[key], starts[best] = keys[best], np.inf
    return found


def lying_on(roads: RoadNetwork, others: RoadNetwork) -> list[bool]:
    """For each road in a metric frame, whether most of it runs where one of the others does."""
    index = LineIndex(others.in_frame(roads.crs).lines)
    steps = (points_at(road.coords, midpoints(road.length, 2.0)) for road in roads)
    return [bool((index.nearest(xy)[0] <= _SAME_ROAD_M).mean() >= _SAME_SHARE) for xy in steps]


def as_rejected(road: Road) -> Road:
    """No longer a suggestion, and yet on record for the run after."""
    return replace(road, status="uncertain", decision="reject")
