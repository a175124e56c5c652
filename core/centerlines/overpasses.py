"""Taking a junction apart where one road passes over another, and carrying the lower one on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..network import Road, RoadNetwork
from ..network.index import LineIndex, Places
from ..network.polyline import (
    between,
    cross,
    curve_between,
    degrees_between,
    frames_at,
    points_at,
    unit,
)
from ..network.roads import Arm, Node
from ..network.topology import merge_chains, split_at
from .ways import line_of, onward_arms, ways_of

# For (n, 2) points and headings: the chance that the road which runs so is on a bridge there.
BridgeJudge = Callable[[np.ndarray, np.ndarray], np.ndarray]

LEAST_CHANCE = 0.85  # chosen by cross-validation over the training scenes
# The rest are guesses.
_WIDEST_BRIDGE_M = 50.0  # two carriageways and their median
_BENT_M, _AIM_M = 7.0, 14.0  # a road's direction is taken beyond the part that a junction bends
_MOST_TURN_DEGREES = 35.0
_LEAST_SINE = 0.3
_HALF_SPAN_M = 9.0  # of a bridge at right angles: half of a wide road, and its verge
_SHORTEST_EMBANKMENT_M = 25.0  # two bridges that are closer are one
_HEADING_REACH_M = 12.0
_SHORTEST_PIECE_M = 3.0


class _Passage(NamedTuple):
    """A `line` on which one road's end would go on in another's, under what lies between."""

    ends: tuple[Arm, Arm]
    line: np.ndarray
    turn: float


def _bent_m(road: Road) -> float:
    return min(_BENT_M, 0.4 * road.length)


def _passage(network: RoadNetwork, a: Arm, b: Arm) -> _Passage:
    (start, behind), (end, ahead) = (
        points_at(network[n].leaving(first), _bent_m(network[n]) + np.array([0, _AIM_M]))
        for n, first in (a, b)
    )
    headings = unit(np.array([start - behind, ahead - end]))
    turn = float(degrees_between(headings, end - start).max())
    return _Passage((a, b), curve_between(start, headings[0], end, headings[1]), turn)


def _passages(network: RoadNetwork, dead_ends: Container[Node] | None) -> Iterator[_Passage]:
    """Through each crossing, and between the ends of two ways that point at each other."""
    onward = onward_arms(network)
    arms = [arm for of_node in network.nodes.values() for arm in of_node]
    arms = [(n, first) for n, first in arms if network[n].form != "roundabout"]
    arms = [(n, first) for n, first in arms if not network[n].level]
    if dead_ends is not None:
        arms = [(n, first) for n, first in arms if network[n].node(first) in dead_ends]
    loose = [arm for arm in arms if arm not in onward]
    tips = np.reshape([network[n].node(first) for n, first in loose], (-1, 2))
    pairs = [(loose[a], loose[b]) for a, b in sorted(cKDTree(tips).query_pairs(_WIDEST_BRIDGE_M))]
    for arm in arms:
        if arm < onward.get(arm, arm) and network.degree(network[arm[0]], arm[1]) > 3:
            pairs.append((arm, onward[arm]))
    passages = (_passage(network, a, b) for a, b in pairs if a[0] != b[0])
    return (passage for passage in passages if passage.turn <= _MOST_TURN_DEGREES)


def _crossed(
    lines: Sequence[np.ndarray], ways: Sequence[np.ndarray]
) -> tuple[np.ndarray, Places, np.ndarray]:
    """Which line crosses a way, where on the way, and the sine of their angle."""
    below, above = LineIndex(lines).crossings(LineIndex(ways))
    frames = (frames_at(ways[n], at, _HEADING_REACH_M) for n, at in zip(above.line, above.along))
    above = above._replace(heading=np.reshape([heading for _, heading in frames], (-1, 2)))
    chords = np.reshape([unit(line[-1] - line[0]) for line in lines], (-1, 2))
    sines = np.abs(cross(chords[below.line], above.heading))
    across = sines > _LEAST_SINE
    return below.line[across], Places(*(column[across] for column in above)), sines[across]


def _chances(network: RoadNetwork, passages: Sequence[_Passage], judge: BridgeJudge) -> np.ndarray:
    """The mean, over the ways that each passage crosses. A bridge of a map is certain."""
    ways, lines = ways_of(network), [passage.line for passage in passages]
    numbers, above, _ = _crossed(lines, [line_of(network, way) for way in ways])
    own = {index: number for number, way in enumerate(ways) for index, _ in way}
    is_other = np.array(
        [
            all(own[n] != way for n, _ in passages[number].ends)
            for number, way in zip(numbers, above.line)
        ],
        bool,
    )
    numbers, points, headings = numbers[is_other], above.point[is_other], above.heading[is_other]
    on_a_bridge = (
        LineIndex([road.coords for road in network if road.level > 0]).nearest(points)[0] < 0.1
    )
    chances = np.where(on_a_bridge, 1.0, judge(points, headings))
    totals, counts = (np.bincount(numbers, each, len(passages)) for each in (chances, None))
    return totals / np.maximum(counts, 1)


def _chosen(
    network: RoadNetwork, passages: Sequence[_Passage], chances: np.ndarray
) -> list[tuple[_Passage, float]]:
    """The likeliest and straightest first. Of two roads that cross, only one is the lower."""
    chosen = []
    used: set[Arm] = set()
    turns = np.array([passage.turn for passage in passages])
    for number in np.argsort(turns / 90 - chances):
        passage = passages[number]
        if chances[number] >= LEAST_CHANCE and used.isdisjoint(passage.ends):
            first, second = (network[n].node(end) for n, end in passage.ends)
            used.update(network.nodes[first] if first == second else passage.ends)
            chosen.append((passage, float(chances[number])))
    return chosen


def _with_bridges(network: RoadNetwork, lines: Sequence[np.ndarray]) -> RoadNetwork:
    """With `level` 1 on the stretches that pass over the lines."""
    ways = ways_of(network)
    _, above, sines = _crossed(lines, [line_of(network, way) for way in ways])
    spans: dict[int, list[list[float]]] = defaultdict(list)
    for number, along, half_m in sorted(zip(above.line, above.along, _HALF_SPAN_M / sines)):
        if spans[number] and along - half_m < spans[number][-1][1] + _SHORTEST_EMBANKMENT_M:
            spans[number][-1][1] = along + half_m
        else:
            spans[number].append([along - half_m, along + half_m])
    cuts, decks = [], []
    for number, of_way in spans.items():
        line, start_m = line_of(network, ways[number]), 0.0
        decks += [between(line, *span) for span in of_way]
        for index, forwards in ways[number]:
            road = network[index]
            for along in np.ravel(of_way) - start_m:
                if not road.level and _SHORTEST_PIECE_M < along < road.length - _SHORTEST_PIECE_M:
                    own = along if forwards else road.length - along
                    cuts.append((index, own, points_at(road.coords, own)))
            start_m += road.length
    network = split_at(network, cuts)
    probes = np.array(
        [points_at(road.coords, road.length * np.array([0.4, 0.6])) for road in network]
    )
    on_deck = (LineIndex(decks).nearest(probes.reshape(-1, 2))[0] < 0.01).reshape(-1, 2).all(1)
    return network.with_roads(
        replace(road, way=road.way._replace(level=1)) if lifted and not road.level else road
        for road, lifted in zip(network, on_deck)
    )


def _likely(
    network: RoadNetwork, judge: BridgeJudge, dead_ends: Container[Node] | None = None
) -> list[tuple[_Passage, float]]:
    passages = list(_passages(network, dead_ends))
    return _chosen(network, passages, _chances(network, passages, judge)) if passages else []


def with_overpasses(network: RoadNetwork, judge: BridgeJudge) -> RoadNetwork:
    """For a found network. The lower roads run on whole, and share no node with the upper."""
    if not (chosen := _likely(network, judge)):
        return network
    lines = network.lines
    for ((a, b), line, _), _ in chosen:
        for (index, first), start in ((a, line[:1]), (b, line)):
            way = 1 if first else -1
            rest = between(lines[index][::way], _bent_m(network[index]), np.inf)[1:]
            lines[index] = np.vstack([start, rest])[::way]
    apart = merge_chains(network.with_lines(lines))
    return _with_bridges(apart, [passage.line for passage, _ in chosen])


def carried_under_bridges(
    network: RoadNetwork, judge: BridgeJudge, max_gap_m: float, skip: Container[Node] = ()
) -> RoadNetwork:
    """For a map, whose lines stay. Dead ends to both sides of a bridge get a `bridged` road."""
    ends = {network[n].node(first) for n, first in network.dead_ends}
    ends = {node for node in ends if node not in skip}
    added = [
        Road(np.array([network[n].node(first) for n, first in passage.ends]), "bridged", chance)
        for passage, chance in _likely(network, judge, ends)
    ]
    added = [road for road in added if 0 < road.length <= max_gap_m]
    if not added:
        return network
    lifted = _with_bridges(network, [road.coords for road in added])
    return lifted.with_roads([*lifted, *added])
