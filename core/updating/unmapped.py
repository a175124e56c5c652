"""The stretches of found roads that the map has nothing on or beside."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import cross, frames_at, midpoints, runs_of, unit
from ..network.roads import Node, Obstacle
from ..network.sampling import STEP_M
from ..network.topology import merge_chains, strokes

# These numbers are guesses.
# Distances are from a mapped line, or for a wide road from this far inside its edge.
_WITHIN_EDGE_M = 4.0
_ON_ROAD_M = 6.0  # what is nearer is the mapped road itself
_BESIDE_M = 12.0  # what runs parallel within this is its pavement or parking lane
# A carriageway lies up to this far from a line that is drawn in the median, or on the other one.
_CARRIAGEWAY_M = 30.0
_PARALLEL_SINE = 0.4  # about 24 degrees
_ABREAST_COSINE = 0.5  # a point past a mapped road's end is not beside it
_STRAIGHT_ON_DEGREES = 30.0  # roads that turn less at a junction are judged as one
# A junction bends a line for a few metres, and a corner runs parallel for a few.
_KINK_M = 14.0
_SHORTEST_CARRIAGEWAY_M = 30.0
_CLOSE_SHARE = 1 / 3  # a road that is close for less of its way is a road of its own
# A ramp clears its road within this. What stays close for longer is that road, badly drawn.
_LONGEST_TAPER_M = 60.0
_AT_AN_ARM_M = 2.5
_OBSTACLE_MARGIN_M = 4.0  # for its shoulder or bank
_ACROSS_SINE = 0.5  # from 30 degrees, a road crosses a railway or a canal


class _Steps(NamedTuple):
    """For even steps along a found road, how each lies to the map."""

    on: np.ndarray
    beside: np.ndarray
    parallel: np.ndarray
    near: np.ndarray


def _steps_along(road: Road) -> tuple[np.ndarray, np.ndarray]:
    return frames_at(road.coords, midpoints(road.length, STEP_M))


def _relation(
    road: Road, index: LineIndex, half_widths: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """The columns of `_Steps`. The arrays are those of the mapped roads."""
    points, headings = _steps_along(road)
    distance, places = index.nearest(points)
    clearance = distance - np.maximum(half_widths[places.line] - _WITHIN_EDGE_M, 0)
    abreast = np.abs((unit(points - places.point) * places.heading).sum(1)) < _ABREAST_COSINE
    near = abreast & (clearance <= _CARRIAGEWAY_M)
    runs_along = np.abs(cross(headings, places.heading)) < _PARALLEL_SINE
    parallel = near & runs_along
    # A road that passes over or under a mapped one is not on it.
    on = (clearance <= _ON_ROAD_M) & (runs_along | ((levels[places.line] <= 0) & (not road.level)))
    if road.form == "roundabout":  # which is cut only where an arm meets it, and joined up there
        on &= runs_along | (distance <= _AT_AN_ARM_M)
        parallel &= on
    return np.c_[on, parallel & (clearance <= _BESIDE_M), parallel, near]


def _covered(steps: _Steps) -> np.ndarray:
    """Along a whole stroke. What runs beside a mapped road is kept whole or not at all."""
    alongside = steps.parallel.copy()
    count = len(steps.on)
    for start, end in runs_of(~alongside):
        if (end - start) * STEP_M <= _KINK_M and steps.near[start:end].all():
            alongside[start:end] = True
    covered = steps.on | steps.beside
    for start, end in runs_of(alongside & ~steps.on):
        neighbours = [at for at in (start - 1, end) if 0 <= at < count]
        joins = sum(steps.on[at] for at in neighbours)
        close_m = steps.beside[start:end].sum() * STEP_M
        length_m = (end - start) * STEP_M
        if joins and joins < len(neighbours):  # a ramp or a fork
            covered[start:end] &= close_m > _LONGEST_TAPER_M
        elif length_m >= _SHORTEST_CARRIAGEWAY_M:
            covered[start:end] = joins or close_m > min(_CLOSE_SHARE * length_m, _LONGEST_TAPER_M)
    return covered


class _Obstacles:
    def __init__(self, obstacles: Iterable[Obstacle]) -> None:
        kinds: dict[tuple[float, bool], list[np.ndarray]] = {}
        for obstacle in obstacles:
            if not obstacle.is_area:
                kinds.setdefault((obstacle.width_m, obstacle.crossable), []).append(obstacle.coords)
        self._lines = [(*kind, LineIndex(lines)) for kind, lines in kinds.items()]

    def under(self, road: Road) -> np.ndarray:
        points, headings = _steps_along(road)
        found = np.zeros(len(points), bool)
        for width_m, crossable, index in self._lines:
            distance, places = index.nearest(points)
            crosses = crossable & (np.abs(cross(headings, places.heading)) > _ACROSS_SINE)
            found |= (distance <= width_m / 2 + _OBSTACLE_MARGIN_M) & ~crosses
        return found


def _without(network: RoadNetwork, flags: list[np.ndarray]) -> tuple[RoadNetwork, set[Node]]:
    """The roads less their flagged steps, and the ends that this made."""
    roads = []
    for road, dropped in zip(network, flags):
        step = road.length / len(dropped)
        roads += [road.between(start * step, end * step) for start, end in runs_of(~dropped)]
    kept = merge_chains(network.with_roads(roads))
    old_ends = {network[index].node(first) for index, first in network.dead_ends}
    return kept, {kept[index].node(first) for index, first in kept.dead_ends} - old_ends


def clear_of(found: RoadNetwork, obstacles: Iterable[Obstacle]) -> RoadNetwork:
    """Without what lies on a runway, or runs along a railway or a canal."""
    index = _Obstacles(obstacles)
    return _without(found, [index.under(road) for road in found])[0]


def unmapped(found: RoadNetwork, mapped: RoadNetwork) -> tuple[RoadNetwork, set[Node]]:
    """The stretches that neither lie on a mapped road nor run beside one, and where they were cut."""
    index = LineIndex(mapped.lines)
    half_widths = np.array([(road.width_m or 0) / 2 for road in mapped] + [0])
    levels = np.array([road.level for road in mapped] + [0])
    flags = [np.empty(0, bool)] * len(found)
    for stroke in strokes(found, max_turn_degrees=_STRAIGHT_ON_DEGREES):
        ways = [1 if forward else -1 for _, forward in stroke]
        parts = [
            _relation(found[n], index, half_widths, levels)[::way]
            for (n, _), way in zip(stroke, ways)
        ]
        covered = _covered(_Steps(*np.concatenate(parts).T))
        of_roads = np.split(covered, np.cumsum([len(part) for part in parts])[:-1])
        for (number, _), way, of_road in zip(stroke, ways, of_roads):
            flags[number] = of_road[::way]
    return _without(found, flags)
