"""Closing gaps: which closures are possible, and building those that a judge accepts."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.progress import SILENT, Progress
from ..network.index import LineIndex
from ..network.polyline import (
    curve_between,
    degrees_between,
    left_of,
    norms,
    run_lengths,
    smooth,
    unit,
)
from ..network.roads import Arm, Node, Road, RoadNetwork
from ..network.sampling import split_like
from ..network.topology import distances_from, node_crossings, split_at

# These numbers are guesses.
MAX_GAP_M = 30.0  # a few tree crowns, or the shadow of a tall building
_MAX_TURN_DEGREES = 65  # between an end and the way to another; more is a corner, not a gap
TOUCHING_M = 3.0  # two ends this close are joined, wherever they point
# A closure leaves between an end's direction and the chord, since a line's last metres are unsure.
_CHORD_WEIGHT = 0.5
_FAN_DEGREES = (0, -14, 14, -30, 30)  # the directions in which an end looks for a road's side
_OWN_TIP_M = 0.02  # a line that starts on a road also crosses it there
_SNAP_TO_NODE_M = 5.0  # closer junctions would be one on the ground
_GLANCING_DEGREES = 20.0
_END_CLEARANCE_M = 0.5  # a closure touches the roads that it joins
# A closure must save a route longer than this many times its own length, plus this much.
_DETOUR_RATIO = 2
_DETOUR_M = 15
_ROUNDS = 2  # the second lets a side road join a closure of the first
_SMOOTHING_M, _PATH_SMOOTHING_M = 2.0, 5.0
_MEETING_M = 2.5  # a path this near to a road has reached it
_TOLERANCE_M = 0.2


@dataclass(frozen=True, eq=False)
class Closure:
    """A possible line from a dead end to the place `along` the road `target`."""

    line: np.ndarray
    start: Arm
    target: int
    along: float
    other_end: Arm | None  # set when that place is a dead end too
    turn: float  # degrees, the sharpest at a dead end
    cost: float = 0.0
    confidence: float = 0.0

    @cached_property
    def length(self) -> float:
        return float(run_lengths(self.line)[-1])


# Returns the closures that it accepts, with their cost (the cheapest is built first) and confidence.
Judge = Callable[[RoadNetwork, list[Closure]], list[Closure]]
# For dead ends' tips and headings, and a reach: the line along which each most likely goes on.
Guide = Callable[[np.ndarray, np.ndarray, float], list[np.ndarray]]


def _end_to_end(
    network: RoadNetwork, ends: list[Arm], tips: np.ndarray, headings: np.ndarray, max_gap_m: float
) -> list[Closure]:
    closures = []
    for a, b in sorted(cKDTree(tips).query_pairs(max_gap_m)):
        chord = unit(tips[b] - tips[a])
        turn = float(degrees_between(headings[[a, b]], np.array([chord, -chord])).max())
        if turn <= _MAX_TURN_DEGREES or norms(tips[b] - tips[a]) < TOUCHING_M:
            leaving = unit(headings[a] + _CHORD_WEIGHT * chord)
            arriving = unit(_CHORD_WEIGHT * chord - headings[b])
            line = curve_between(tips[a], leaving, tips[b], arriving)
            target, first = ends[b]
            closures.append(
                Closure(
                    line, ends[a], target, 0 if first else network[target].length, ends[b], turn
                )
            )
    return closures


def can_be_joined(road: Road, heading: np.ndarray, its_heading: np.ndarray) -> bool:
    """Not from the side of a bridge or a motorway, and not by a road that runs beside it."""
    angle = float(degrees_between(heading, its_heading))
    is_across = _GLANCING_DEGREES < angle < 180 - _GLANCING_DEGREES
    return is_across and not (road.way.level or road.way.motorway)


def _landing(road: Road, along: float, point: np.ndarray) -> tuple[float, np.ndarray]:
    """The given place on a road, or its node if that is near."""
    if min(along, road.length - along) >= _SNAP_TO_NODE_M:
        return along, point
    return (0.0, road.coords[0]) if along < road.length / 2 else (road.length, road.coords[-1])


class Hit(NamedTuple):
    """Where a `line` first meets a road, the `target`. `point` may be that road's nearby node."""

    line: int
    along_line: float
    heading: np.ndarray
    target: int
    along_target: float
    target_heading: np.ndarray
    point: np.ndarray


def first_hits(network: RoadNetwork, index: LineIndex, lines: list[np.ndarray]) -> Iterator[Hit]:
    """For each line that starts at a dead end and meets a road; the nearest hits first."""
    on_line, on_road = LineIndex(lines).crossings(index)
    seen = set()
    for at in np.lexsort((on_road.line, on_line.along)):
        line, target = int(on_line.line[at]), int(on_road.line[at])
        if on_line.along[at] >= _OWN_TIP_M and line not in seen:
            seen.add(line)
            along, point = _landing(network[target], float(on_road.along[at]), on_road.point[at])
            of_line = line, float(on_line.along[at]), on_line.heading[at]
            yield Hit(*of_line, target, along, on_road.heading[at], point)


def _end_to_side(
    network: RoadNetwork,
    index: LineIndex,
    ends: list[Arm],
    tips: np.ndarray,
    headings: np.ndarray,
    max_gap_m: float,
) -> list[Closure]:
    angles = np.radians(_FAN_DEGREES)[:, None]
    fans = headings[:, None] * np.cos(angles) + left_of(headings)[:, None] * np.sin(angles)
    starts = np.broadcast_to(tips[:, None], fans.shape)
    rays = np.stack([starts, starts + max_gap_m * fans], 2).reshape(-1, 2, 2)
    closures = []
    for hit in first_hits(network, index, list(rays)):
        number, fan = divmod(hit.line, len(_FAN_DEGREES))
        joinable = can_be_joined(network[hit.target], headings[number], hit.target_heading)
        if joinable and (hit.point != tips[number]).any():
            line = np.array([tips[number], hit.point])
            turn = abs(_FAN_DEGREES[fan])
            closures.append(Closure(line, ends[number], hit.target, hit.along_target, None, turn))
    return closures


def _along_paths(
    network: RoadNetwork,
    index: LineIndex,
    ends: list[Arm],
    paths: list[np.ndarray],
    max_gap_m: float,
) -> list[Closure]:
    """Each as far as it first meets another road, which may be that road's dead end."""
    distances = split_like(index.nearest(np.concatenate(paths))[0], paths)
    closures = []
    for start, path, apart in zip(ends, paths, distances):
        met = np.flatnonzero((apart < _MEETING_M) & (run_lengths(path) > 2 * _MEETING_M))
        if not len(met) or met[0] < 2:
            continue
        target, along, point, course = (each[0] for each in index.nearest(path[met[:1]])[1])
        road, heading = network[target], unit(path[met[0]] - path[max(0, met[0] - 3)])
        along, point = _landing(road, float(along), point)
        arms = network.nodes.get(tuple(point.tolist()), [])
        other_end = arms[0] if len(arms) == 1 else None
        line = smooth(
            np.vstack([path[: max(1, met[0] - 1)], point]), _PATH_SMOOTHING_M, _TOLERANCE_M
        )
        turn = float(degrees_between(network[start[0]].heading_out(start[1]), point - path[0]))
        closure = Closure(line, start, int(target), along, other_end, turn)
        if 0 < closure.length <= max_gap_m and (other_end or can_be_joined(road, heading, course)):
            closures.append(closure)
    return closures


def open_ends(
    network: RoadNetwork, skip: Container[Node]
) -> tuple[list[Arm], np.ndarray, np.ndarray]:
    """The dead ends that are not in `skip`, where they are, and where they point."""
    ends = [(i, first) for i, first in network.dead_ends if network[i].node(first) not in skip]
    tips = np.array([network[index].node(first) for index, first in ends])
    return ends, tips, np.array([network[index].heading_out(first) for index, first in ends])


def find_closures(
    network: RoadNetwork,
    *,
    max_gap_m: float,
    skip: Container[Node] = (),
    guide: Guide | None = None,
) -> list[Closure]:
    """Closures that go on roughly straight or as the guide leads, and are `worth_building`."""
    ends, tips, headings = open_ends(network, skip)
    if not ends:
        return []
    index = LineIndex(network.lines)
    closures = _end_to_end(network, ends, tips, headings, max_gap_m)
    closures += _end_to_side(network, index, ends, tips, headings, max_gap_m)
    if guide:
        closures += _along_paths(network, index, ends, guide(tips, headings, max_gap_m), max_gap_m)
    return worth_building(network, index, closures)


def worth_building(
    network: RoadNetwork, index: LineIndex, closures: list[Closure]
) -> list[Closure]:
    """Those that cross no runway and no road on the ground, and save a real detour."""
    on_closure, crossed = LineIndex([closure.line for closure in closures]).crossings(index)
    blocked = {
        number
        for number, along, road in zip(on_closure.line.tolist(), on_closure.along, crossed.line)
        if closures[number].other_end
        and not network[road].level
        and _END_CLEARANCE_M < along < closures[number].length - _END_CLEARANCE_M
    }
    runways = [each.coords for each in network.obstacles if not each.crossable]
    if runways and closures:
        on_closure, _ = LineIndex([closure.line for closure in closures]).crossings(
            LineIndex(runways)
        )
        blocked.update(on_closure.line.tolist())
    return [
        closure
        for number, closure in enumerate(closures)
        if number not in blocked and _saves_a_detour(network, closure)
    ]


def detour_m(network: RoadNetwork, closure: Closure, limit_m: float) -> float:
    """The route between a closure's ends without it. Past the limit, it may be infinite."""
    index, first = closure.start
    routes = distances_from(network, network[index].node(first), limit_m)
    target = network[closure.target]
    rests = (True, closure.along), (False, target.length - closure.along)
    return min(routes.get(target.node(end), np.inf) + rest for end, rest in rests)


def _saves_a_detour(network: RoadNetwork, closure: Closure) -> bool:
    limit_m = _DETOUR_RATIO * closure.length + _DETOUR_M
    return detour_m(network, closure, limit_m) > limit_m


def close_gaps(
    network: RoadNetwork,
    judge: Judge,
    *,
    max_gap_m: float = MAX_GAP_M,
    skip: Container[Node] = (),
    guide: Guide | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Add roads marked `bridged`, and node the result. Dead ends in `skip` stay as they are."""
    find = partial(find_closures, max_gap_m=max_gap_m, skip=skip, guide=guide)
    return build_closures(network, lambda now: judge(now, find(now)), progress)


def build_closures(
    network: RoadNetwork, propose: Callable[[RoadNetwork], list[Closure]], progress: Progress
) -> RoadNetwork:
    """The cheapest first, and one for each dead end."""
    for round_number in range(_ROUNDS):
        progress.report(round_number / _ROUNDS)
        used: set[Arm | None] = set()
        built = []
        with progress.watched():
            proposed = propose(network)
        for closure in sorted(proposed, key=lambda b: b.cost):
            if closure.start not in used and (
                closure.other_end is None or closure.other_end not in used
            ):
                used |= {closure.start, closure.other_end}
                built.append(closure)
        if not built:
            break
        cuts = _shared_cuts(built)
        added = [_as_road(closure, point) for closure, (_, _, point) in zip(built, cuts)]
        network = node_crossings(network.with_roads([*split_at(network, cuts), *added]))
    return network


def _as_road(closure: Closure, end: np.ndarray) -> Road:
    line = smooth(np.vstack([closure.line[:-1], end]), _SMOOTHING_M, _TOLERANCE_M)
    return Road(line, "bridged", closure.confidence)


def _shared_cuts(closures: list[Closure]) -> list[tuple[int, float, np.ndarray]]:
    """Where each closure lands. Two that land close together on a road make one crossing."""
    landed: dict[int, list[tuple[int, float, np.ndarray]]] = {}
    cuts = []
    for closure in closures:
        cut = closure.target, closure.along, closure.line[-1]
        if closure.other_end is None:
            others = landed.setdefault(closure.target, [])
            cut = next(
                (other for other in others if abs(other[1] - closure.along) < _SNAP_TO_NODE_M), cut
            )
            others.append(cut)
        cuts.append(cut)
    return cuts
