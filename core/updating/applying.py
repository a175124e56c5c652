"""Putting suggestions into a map: where new roads join it, and which of its roads are meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.frame import Reprojection, frame_around, is_in_degrees
from ..imagery.boxes import BoxIndex, boxes_of
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import midpoints, norms, points_at, run_lengths
from ..network.roads import Node, by_feature
from ..network.sampling import STEP_M

# These numbers are guesses.
TOUCH_M = 1.0  # an end this close to a mapped road moves onto it
JUNCTION_M = 4.0  # an end this close to a mapped junction or dead end moves there
_SAME_POINT_M = 0.02  # what a change of CRS or a file's rounding may move a point by
_ROUNDING = 1e-11  # the share by which a way to metres and back changes a coordinate
_SHORTEST_LOOP = 4  # in multiples of the junction distance; a shorter road would shrink to nothing
# A user may adjust a line by this much. A new one starts clear of the map, so it has more room.
_SAME_MAPPED_M = 2.0
SAME_NEW_M = 5.0
# Another run draws the same road within this, and may cut it elsewhere.
_SAME_ROAD_M = 6.0
_SAME_SHARE = 0.5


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
        self.roads = list(mapped)
        self.lines = move.lines(mapped.lines)
        self._index = BoxIndex(boxes_of(self.lines))

    def near(self, points: np.ndarray, reach_m: float) -> list[int]:
        return self._index.near((*(points.min(0) - reach_m), *(points.max(0) + reach_m)))

    def place_on(self, number: int, point: np.ndarray) -> tuple[float, np.ndarray, Join]:
        """How far a line is from the point, and its nearest place, in metres and as given."""
        line = self.lines[number]
        road = self.roads[number]
        steps = np.diff(line, axis=0)
        shares = ((point - line[:-1]) * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-18)
        nearest = line[:-1] + steps * shares.clip(0, 1)[:, None]
        index = int(norms(nearest - point).argmin())
        place = nearest[index]
        distance = float(norms(place - point))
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
    """The new roads in the map's CRS, and the places where they share the map's exact coordinates.

    A map routes across a join once its road has that vertex too, which `Join.is_vertex` tells.
    """
    if not len(new) or not len(mapped):
        return new.to_crs_of(mapped), []
    frame = frame_around(new.crs, np.concatenate(new.lines)) if new.crs else ""
    metric = new.in_frame(frame)
    ground = _Map(mapped, frame)
    landings = {node: ground.landing(np.array(node), touch_m, junction_m) for node in metric.nodes}
    _share_landings(landings, junction_m)
    roads = []
    meetings = []
    for road in metric:
        line, ends = _landed(road, landings, junction_m)
        line, crossings = (
            _with_crossings(line, ground) if at_crossings and not road.level else (line, [])
        )
        shared = [index % len(line) for index in (*ends, *crossings)]
        roads.append(road.with_coords(line))
        meetings.append({index: ground.joins_at(line[index]) for index in shared})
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


def _landed(
    road: Road, landings: dict[Node, Any], junction_m: float
) -> tuple[np.ndarray, list[int]]:
    """The road's line with its ends moved onto the map, and which ends those are: 0, -1 or both."""
    line = road.coords.copy()
    first, last = (landings[road.node(end)] for end in (True, False))
    is_loop = first is not None and last is not None and (first == last).all()
    if is_loop and road.length <= _SHORTEST_LOOP * junction_m:
        last = None
    if first is not None:
        line = _starting_at(line, first)
    if last is not None:
        line = _starting_at(line[::-1], last)[::-1]
    return line, [index for index, landing in ((0, first), (-1, last)) if landing is not None]


def _share_landings(landings: dict[Node, Any], within_m: float) -> None:
    """Two ends that land close together make one junction."""
    nodes = [node for node, landing in landings.items() if landing is not None]
    points = np.reshape([landings[node] for node in nodes], (-1, 2))
    # An earlier landing may have moved by `within_m` itself.
    around = cKDTree(points).query_ball_point(points, 2 * within_m) if nodes else []
    for number, (node, near) in enumerate(zip(nodes, around)):
        earlier = points[sorted(other for other in near if other < number)]
        close = earlier[norms(earlier - points[number]) <= within_m]
        if len(close):
            landings[node] = points[number] = close[0]


def _starting_at(line: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Without the vertices that the move has overtaken, which would leave a hook."""
    overtaken = run_lengths(line)[1:-1] < norms(line[0] - point)
    return np.vstack([point, line[1:-1][~overtaken], line[-1]])


def _restore(coords: np.ndarray, given: np.ndarray) -> None:
    apart = np.abs(coords[:, None] - given).max(2)
    same = apart.min(1) <= _ROUNDING * np.abs(given).max()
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
    candidates = list(by_feature(mapped).items())
    starts = np.reshape([roads[0].coords[0] for _, roads in candidates], (-1, 2))
    index = BoxIndex(np.c_[starts - within_m, starts + within_m])
    found: dict[Any, Any] = {}
    taken: set[int] = set()
    for key, roads in by_feature(wanted).items():
        start = roads[0].coords[0]
        near = [n for n in index.near((*start, *start)) if norms(starts[n] - start) <= within_m]
        apart = {n: _apart(roads, candidates[n][1]) for n in near if n not in taken}
        best = min(apart, key=apart.__getitem__, default=None)
        if best is not None and apart[best] <= within_m:
            found[key] = candidates[best][0]
            taken.add(best)
    return found


def lying_on(roads: RoadNetwork, others: RoadNetwork) -> list[bool]:
    """For each road in a metric frame, whether most of it runs where one of the others does."""
    index = LineIndex(others.in_frame(roads.crs).lines)
    steps = (points_at(road.coords, midpoints(road.length, STEP_M)) for road in roads)
    return [bool((index.nearest(xy)[0] <= _SAME_ROAD_M).mean() >= _SAME_SHARE) for xy in steps]


def as_rejected(road: Road) -> Road:
    """No longer a suggestion, and yet on record for the run after."""
    return replace(road, status="uncertain", decision="reject")
