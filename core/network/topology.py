"""Splitting, joining and walking a network."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ..foundation.progress import checkpoint
from .index import LineIndex
from .merging import end_to_end
from .polyline import degrees_between
from .roads import Arm, Node, Road, RoadNetwork

Cut = tuple[int, float, np.ndarray]  # road, distance along it, the exact point
SAME_PLACE_M = 0.01  # about OpenStreetMap's rounding of coordinates


def merge_chains(network: RoadNetwork) -> RoadNetwork:
    """Join roads of the same kind and level wherever just two of them meet."""
    used: set[int] = set()
    merged = []

    def kind(road: Road) -> tuple[object, ...]:
        return road.source, road.key, road.road_type, road.way, road.form

    def follow(road: Road, first: bool) -> list[Road]:
        """The roads beyond one end, nearest first, each turned to run the way that `road` does."""
        pieces = []
        node = road.node(first)
        while len(arms := network.nodes[node]) == 2:
            index, starts_here = arms[1] if arms[0][0] in used else arms[0]
            other = network[index]
            if index in used or kind(other) != kind(road):
                break
            used.add(index)
            pieces.append(other.reversed() if starts_here == first else other)
            node = other.node(not starts_here)
        return pieces

    for index, road in enumerate(network):
        if index not in used:
            checkpoint()
            used.add(index)
            after, before = follow(road, False), follow(road, True)
            pieces = [*reversed(before), road, *after]
            merged.append(end_to_end(pieces, road) if len(pieces) > 1 else road)
    return network.with_roads(merged)


def split_at(network: RoadNetwork, cuts: Iterable[Cut]) -> RoadNetwork:
    """Split roads so that pieces end exactly on the cuts' points."""
    by_road = defaultdict(list)
    for index, along, point in cuts:
        by_road[index].append((along, point))
    roads = []
    for index, road in enumerate(network):
        if index not in by_road:
            roads.append(road)
            continue
        stops = [(0.0, road.coords[0]), (road.length, road.coords[-1])]
        for along, point in sorted(by_road[index], key=lambda cut: cut[0]):
            if along > road.length - SAME_PLACE_M:
                stops[-1] = road.length, point
            elif along < stops[-2][0] + SAME_PLACE_M:
                stops[-2] = stops[-2][0], point
            else:
                stops.insert(-1, (along, point))
        for (start, first), (end, last) in zip(stops, stops[1:]):
            piece = road.between(start, end)
            line = np.vstack([first, piece.coords[1:-1], last])
            is_moved = road.stations and np.abs(line - piece.coords).max() > SAME_PLACE_M
            roads.append(piece.with_coords(line) if is_moved else piece.reprojected(line))
    return network.with_roads(roads)


class Meetings(NamedTuple):
    """Places inside roads where another road joins them: by crossing, or else by ending there."""

    road: np.ndarray
    along: np.ndarray
    point: np.ndarray
    is_crossing: np.ndarray

    def where(self, chosen: np.ndarray) -> Meetings:
        return Meetings(*(column[chosen] for column in self))


def find_meetings(network: RoadNetwork) -> Meetings:
    index = LineIndex(network.lines)
    here, there = index.crossings(index)
    lengths = np.array([road.length for road in network])
    levels = np.array([road.way.level for road in network])
    noded = np.array([road.way.noded for road in network], bool)
    inside, is_crossing = (
        (side.along > SAME_PLACE_M) & (side.along < lengths[side.line] - SAME_PLACE_M)
        for side in (here, there)
    )
    distinct = (here.line != there.line) | (np.abs(here.along - there.along) > 10 * SAME_PLACE_M)
    own, other = levels[here.line], levels[there.line]
    joins = np.where(
        is_crossing,
        (own == 0) & (other == 0) & ~(noded[here.line] & noded[there.line]),
        (own == 0) | (own == other),
    )
    return Meetings(here.line, here.along, here.point, is_crossing).where(inside & distinct & joins)


def split_where(
    network: RoadNetwork, roads: np.ndarray, along: np.ndarray, points: np.ndarray
) -> RoadNetwork:
    """As `split_at`, for cuts of which several may be at nearly one place."""
    if not len(roads):
        return network
    # One point stands for all that lie together; an end that is already there keeps its place.
    known = np.concatenate([np.array(list(network.nodes)), points])
    groups = group_points(known, 2 * SAME_PLACE_M)
    points = known[np.unique(groups, return_index=True)[1][groups[len(network.nodes) :]]]
    return split_at(network, zip(roads.tolist(), along.tolist(), points))


def node_crossings(network: RoadNetwork) -> RoadNetwork:
    """Split roads where they cross or touch on one level, so that they meet only at their ends."""
    meetings = find_meetings(network)
    return split_where(network, meetings.road, meetings.along, meetings.point)


def group_points(points: np.ndarray, within_m: float) -> np.ndarray:
    """A label for each point, shared by points that are chained together by short steps."""
    return label_components(
        cKDTree(points).query_pairs(within_m, output_type="ndarray"), len(points)
    )


def label_components(links: np.ndarray, count: int) -> np.ndarray:
    first, second = np.reshape(links, (-1, 2)).astype(int).T
    graph = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), (count, count))
    return csgraph.connected_components(graph, directed=False)[1]


def components(network: RoadNetwork) -> np.ndarray:
    """A label for each road, shared by connected roads."""
    links = [(arms[0][0], index) for arms in network.nodes.values() for index, _ in arms[1:]]
    return label_components(np.array(links), len(network))


def distances_from(
    network: RoadNetwork, start: Node, limit_m: float, closed: Container[int] = ()
) -> dict[Node, float]:
    """Route lengths to the nodes within a limit, without using the `closed` roads."""
    found: dict[Node, float] = {}
    queue = [(0.0, start)]
    while queue:
        distance, node = heapq.heappop(queue)
        if distance <= limit_m and node not in found:
            found[node] = distance
            for index, first in network.nodes[node]:
                if index in closed:
                    continue
                heapq.heappush(
                    queue, (distance + network[index].length, network[index].node(not first))
                )
    return found


def straight_on(
    network: RoadNetwork, arms: Sequence[Arm], max_turn_degrees: float
) -> dict[Arm, Arm]:
    """The arm in which each of a node's arms goes on, straightest first. Just two always do."""
    if len(arms) < 3:
        return dict(zip(arms, reversed(arms))) if len(arms) == 2 else {}
    headings = {arm: network[arm[0]].heading_out(arm[1]) for arm in arms}
    turns = [
        (float(degrees_between(headings[a], -headings[b])), a, b) for a, b in combinations(arms, 2)
    ]
    onward: dict[Arm, Arm] = {}
    for turn, a, b in sorted(turns):
        if turn < max_turn_degrees and a not in onward and b not in onward:
            onward[a], onward[b] = b, a
    return onward


def strokes(network: RoadNetwork, *, max_turn_degrees: float) -> list[list[Arm]]:
    """Chains of roads that go straight on through junctions, each with the end it is entered at."""
    onward: dict[Arm, Arm] = {}
    for arms in network.nodes.values():
        onward.update(straight_on(network, arms, max_turn_degrees))
    return chains_of(network, onward)


def chains_of(network: RoadNetwork, onward: Mapping[Arm, Arm]) -> list[list[Arm]]:
    """As `strokes`, given the arm in which each arm goes on beyond its node."""
    ends = [(index, first) for index in range(len(network)) for first in (True, False)]
    chains = []
    used = set()
    for start in sorted(ends, key=lambda arm: arm in onward):  # rings, which have no end, last
        chain: list[Arm] = []
        arm: Arm | None = start
        while arm is not None and arm[0] not in used:
            used.add(arm[0])
            chain.append(arm)
            arm = onward.get((arm[0], not arm[1]))
        if chain:
            chains.append(chain)
    return chains
