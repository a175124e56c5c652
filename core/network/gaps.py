"""Closing gaps: which bridges are possible, and building those that a judge accepts."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence
from .index import LineIndex
from .polyline import (
    curve_between,
    degrees_between,
    frames_at,
    left_of,
    midpoints,
    norms,
    points_at,
    run_lengths,
    smooth,
    unit,
)
from .roads import Arm, Node, Road, RoadNetwork
from .topology import distances_from, node_crossings, split_at

MAX_GAP_M = 30.0
_MAX_TURN_DEGREES = 65
_FAN_DEGREES = (0, -14, 14, -30, 30)
_SNAP_TO_NODE_M = 5.0
_GLANCING = 20.0  # degrees
_NO_ROAD = 0.04  # the probability under which the detector sees nothing at all
# The detector carries a road on over short gaps, whatever fills them. Plain grass overrules that:
# always if it lies to both sides too, and else under this probability.
_NO_ROAD_ON_GRASS = 0.5
_BARE, _GRASS = 0.25, 0.75  # between the values of `open_ground`
# A line that is a little off its road may touch the verge for this long.
OPEN_GROUND_M, _OPEN_SHARE = 4.0, 0.3


@dataclass(frozen=True, eq=False)
class Bridge:
    """A possible line from a dead end to the place `along` the road `target`."""

    line: np.ndarray
    start: Arm
    target: int
    along: float
    other_end: Arm | None  # set when that place is a dead end too
    turn: float  # degrees, the sharpest at a dead end
    cost: float = 0.0
    confidence: float = 0.0

    @property
    def length(self) -> float:
        return float(run_lengths(self.line)[-1])


# Returns the bridges that it accepts, with their cost (the cheapest is built first) and confidence.
Judge = Callable[[RoadNetwork, list[Bridge]], list[Bridge]]


def _end_to_end(
    network: RoadNetwork, ends: list[Arm], tips: np.ndarray, headings: np.ndarray, max_gap_m: float
) -> list[Bridge]:
    bridges = []
    for a, b in sorted(cKDTree(tips).query_pairs(max_gap_m)):
        chord = unit(tips[b] - tips[a])
        turn = float(degrees_between(headings[[a, b]], np.array([chord, -chord])).max())
        if turn <= _MAX_TURN_DEGREES or norms(tips[b] - tips[a]) < 3:
            # Half way to the chord, as the last metres of a line are its least sure.
            line = curve_between(
                tips[a], unit(headings[a] + 0.5 * chord), tips[b], unit(0.5 * chord - headings[b])
            )
            target, first = ends[b]
            bridges.append(
                Bridge(line, ends[a], target, 0 if first else network[target].length, ends[b], turn)
            )
    return bridges


def can_be_joined(road: Road, heading: np.ndarray, its_heading: np.ndarray) -> bool:
    """From the side: no street joins a bridge or a motorway so, and one that glances runs beside."""
    angle = float(degrees_between(heading, its_heading))
    return not (road.way.level or road.way.motorway) and _GLANCING < angle < 180 - _GLANCING


def landing(road: Road, along: float, point: np.ndarray) -> tuple[float, np.ndarray]:
    """The given place on a road, or its node if that is near."""
    if min(along, road.length - along) >= _SNAP_TO_NODE_M:
        return along, point
    return (0.0, road.coords[0]) if along < road.length / 2 else (road.length, road.coords[-1])


def _end_to_side(
    network: RoadNetwork,
    index: LineIndex,
    ends: list[Arm],
    tips: np.ndarray,
    headings: np.ndarray,
    max_gap_m: float,
) -> list[Bridge]:
    rays = [
        np.array(
            [tip, tip + max_gap_m * (heading * np.cos(angle) + left_of(heading) * np.sin(angle))]
        )
        for tip, heading in zip(tips, headings)
        for angle in np.radians(_FAN_DEGREES)
    ]
    on_ray, on_road = LineIndex(rays).crossings(index)
    bridges, seen = [], set()
    for hit in np.lexsort((on_road.line, on_ray.along)):
        ray, target = int(on_ray.line[hit]), int(on_road.line[hit])
        if on_ray.along[hit] < 0.02 or ray in seen:
            continue
        seen.add(ray)
        number, fan = divmod(ray, len(_FAN_DEGREES))
        along, point = landing(network[target], float(on_road.along[hit]), on_road.point[hit])
        if (
            can_be_joined(network[target], headings[number], on_road.heading[hit])
            and (point != tips[number]).any()
        ):
            line = np.array([tips[number], point])
            bridges.append(Bridge(line, ends[number], target, along, None, abs(_FAN_DEGREES[fan])))
    return bridges


def open_ends(
    network: RoadNetwork, skip: Container[Node]
) -> tuple[list[Arm], np.ndarray, np.ndarray]:
    """The dead ends that are not in `skip`, where they are, and where they point."""
    ends = [(i, first) for i, first in network.dead_ends if network[i].node(first) not in skip]
    tips = np.array([network[index].node(first) for index, first in ends])
    return ends, tips, np.array([network[index].heading_out(first) for index, first in ends])


def find_bridges(
    network: RoadNetwork, *, max_gap_m: float, skip: Container[Node] = ()
) -> list[Bridge]:
    """Bridges that go on roughly straight, and are `worth_building`."""
    ends, tips, headings = open_ends(network, skip)
    if not ends:
        return []
    index = LineIndex(network.lines)
    bridges = _end_to_end(network, ends, tips, headings, max_gap_m)
    bridges += _end_to_side(network, index, ends, tips, headings, max_gap_m)
    return worth_building(network, index, bridges)


def worth_building(network: RoadNetwork, index: LineIndex, bridges: list[Bridge]) -> list[Bridge]:
    """Those that cross no road or runway, and save a real detour."""
    on_bridge, _ = LineIndex([bridge.line for bridge in bridges]).crossings(index)
    blocked = {
        number
        for number, along in zip(on_bridge.line.tolist(), on_bridge.along)
        if bridges[number].other_end and 0.5 < along < bridges[number].length - 0.5
    }
    bridges = [bridge for number, bridge in enumerate(bridges) if number not in blocked]

    runways = [each.coords for each in network.obstacles if not each.crossable]
    if runways and bridges:
        on_bridge, _ = LineIndex([bridge.line for bridge in bridges]).crossings(LineIndex(runways))
        blocked = set(on_bridge.line.tolist())
        bridges = [bridge for number, bridge in enumerate(bridges) if number not in blocked]

    def saves_a_detour(bridge: Bridge) -> bool:
        limit, target = 2 * bridge.length + 15, network[bridge.target]
        routes = distances_from(network, network[bridge.start[0]].node(bridge.start[1]), limit)
        rests = (True, bridge.along), (False, target.length - bridge.along)
        return all(routes.get(target.node(first), np.inf) + rest > limit for first, rest in rests)

    return [bridge for bridge in bridges if saves_a_detour(bridge)]


def close_gaps(
    network: RoadNetwork,
    judge: Judge,
    *,
    max_gap_m: float = MAX_GAP_M,
    skip: Container[Node] = (),
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Add roads marked `bridged`, and node the result. Dead ends in `skip` stay as they are."""
    return build_bridges(
        network, lambda now: judge(now, find_bridges(now, max_gap_m=max_gap_m, skip=skip)), progress
    )


def build_bridges(
    network: RoadNetwork, propose: Callable[[RoadNetwork], list[Bridge]], progress: Progress
) -> RoadNetwork:
    """The cheapest first, and one for each dead end."""
    for round_number in range(2):  # the second lets a side road join a bridge of the first
        progress.report(round_number / 2)
        used: set[Arm | None] = set()
        built = []
        for bridge in sorted(propose(network), key=lambda b: b.cost):
            if bridge.start not in used and (
                bridge.other_end is None or bridge.other_end not in used
            ):
                used |= {bridge.start, bridge.other_end}
                built.append(bridge)
        if not built:
            break
        cuts = _shared_cuts(built)
        added = [
            Road(smooth(np.vstack([b.line[:-1], cut[2]]), 2.0, 0.2), "bridged", b.confidence)
            for b, cut in zip(built, cuts)
        ]
        network = node_crossings(network.with_roads([*split_at(network, cuts), *added]))
    return network


def _shared_cuts(bridges: list[Bridge]) -> list[tuple[int, float, np.ndarray]]:
    """Where each bridge lands. Two that land close together on a road make one crossing."""
    landed: dict[int, list[tuple[int, float, np.ndarray]]] = {}
    cuts = []
    for bridge in bridges:
        cut = bridge.target, bridge.along, bridge.line[-1]
        if bridge.other_end is None:
            others = landed.setdefault(bridge.target, [])
            cut = next(
                (other for other in others if abs(other[1] - bridge.along) < _SNAP_TO_NODE_M), cut
            )
            others.append(cut)
        cuts.append(cut)
    return cuts


def open_ground_m(line: np.ndarray, evidence: Evidence, open_ground: Evidence) -> float:
    """How much of a line lies where the image shows the ground, and no road on it."""
    length = float(run_lengths(line)[-1])
    points, headings = frames_at(line, midpoints(length, 1.0))
    across = points[:, None] + np.array([-2, 0, 2])[:, None] * left_of(headings)[:, None]
    shown = np.nan_to_num(evidence.sample(across)).max(1)
    openness = open_ground.sample(across)
    bare = (openness > _GRASS).all(1) | ((openness[:, 1] > _GRASS) & (shown < _NO_ROAD_ON_GRASS))
    bare |= (openness[:, 1] > _BARE) & (shown < _NO_ROAD)
    return length * np.count_nonzero(bare) / len(points)


def judge_by_evidence(evidence: Evidence, open_ground: Evidence | None = None) -> Judge:
    """The longer and the more bent a bridge, the more road the image must show under it.

    Trees, shadow and cars may be crossed, but not `open_ground`.
    """

    def is_refuted(bridge: Bridge) -> bool:
        limit = max(OPEN_GROUND_M, _OPEN_SHARE * bridge.length)
        return open_ground is not None and open_ground_m(bridge.line, evidence, open_ground) > limit

    def judge(_: RoadNetwork, bridges: list[Bridge]) -> list[Bridge]:
        if not bridges:
            return []
        points = np.array(
            [points_at(b.line, np.linspace(0.1, 0.9, 12) * b.length) for b in bridges]
        )
        accepted = []
        for bridge, profile in zip(bridges, evidence.sample(points)):
            support = float(np.sort(profile)[:8].mean())  # the ends lie on road in any case
            needed = 0.05 * (bridge.length / 20) * (1 + (bridge.turn / 20) ** 2)
            if bridge.other_end is None:
                needed *= 3
            elif bridge.turn < 15:
                needed -= 0.06  # two ends in line are evidence by themselves
            if (
                not np.isnan(profile).any()
                and support >= min(needed, 0.5)
                and not is_refuted(bridge)
            ):
                cost = (
                    (bridge.length + 5)
                    * (1.2 - support)
                    * (1 + bridge.turn / 40)
                    * (1 if bridge.other_end else 1.6)
                )
                accepted.append(replace(bridge, cost=cost, confidence=float(profile.mean())))
        return accepted

    return judge
