"""Splitting, joining and walking a network."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ..progress import checkpoint
from .index import LineIndex
from .polyline import between, norms
from .roads import Node, Road, RoadNetwork

Cut = tuple[int, float, np.ndarray]  # road, distance along it, the exact point
_SAME_PLACE_M = 0.01


def merge_chains(network: RoadNetwork) -> RoadNetwork:
    """Join roads of the same kind wherever just two of them meet."""
    used: set[int] = set()
    merged = []

    def kind(road: Road) -> tuple[object, ...]:
        return road.source, road.key, road.road_type

    def follow(road: Road, first: bool) -> list[np.ndarray]:
        pieces, node = [], road.node(first)
        while len(arms := network.nodes[node]) == 2:
            index, starts_here = arms[1] if arms[0][0] in used else arms[0]
            other = network[index]
            if index in used or kind(other) != kind(road):
                break
            used.add(index)
            pieces.append(other.leaving(starts_here)[1:])
            node = other.node(not starts_here)
        return pieces

    for index, road in enumerate(network):
        if index not in used:
            checkpoint()
            used.add(index)
            after, before = follow(road, False), follow(road, True)
            pieces = [*(piece[::-1] for piece in reversed(before)), road.coords, *after]
            merged.append(road.with_coords(np.concatenate(pieces)) if len(pieces) > 1 else road)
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
            if along > road.length - _SAME_PLACE_M:
                stops[-1] = road.length, point
            elif along < stops[-2][0] + _SAME_PLACE_M:
                stops[-2] = stops[-2][0], point
            else:
                stops.insert(-1, (along, point))
        for (start, first), (end, last) in zip(stops, stops[1:]):
            roads.append(
                road.with_coords(np.vstack([first, between(road.coords, start, end)[1:-1], last]))
            )
    return network.with_roads(roads)


def node_crossings(network: RoadNetwork) -> RoadNetwork:
    """Split roads wherever they cross or touch, so that they meet only at their ends."""
    index = LineIndex(network.lines)
    here, there = index.crossings(index)
    lengths = np.array([road.length for road in network])
    inside = (here.along > _SAME_PLACE_M) & (here.along < lengths[here.line] - _SAME_PLACE_M)
    distinct = (here.line != there.line) | (np.abs(here.along - there.along) > 10 * _SAME_PLACE_M)
    found = np.flatnonzero(inside & distinct)
    if not len(found):
        return network
    # One point stands for all that lie together; an end that is already there keeps its place.
    known = np.concatenate([np.array(list(network.nodes)), here.point[found]])
    groups = group_points(known, 2 * _SAME_PLACE_M)
    points = known[np.unique(groups, return_index=True)[1][groups[len(network.nodes) :]]]
    return split_at(network, zip(here.line[found].tolist(), here.along[found].tolist(), points))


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


def carry_widths(network: RoadNetwork, *, max_turn_degrees: float = 180.0) -> RoadNetwork:
    """Give a road without a width that of the adjoining road which it continues most nearly."""
    roads = list(network)
    queue: list[tuple[float, int, int]] = []

    def offer(index: int) -> None:
        for first in (True, False):
            for other, starts_here in network.nodes[roads[index].node(first)]:
                if roads[other].width_m is None:
                    gap = norms(
                        roads[index].heading_out(first) + roads[other].heading_out(starts_here)
                    )
                    turn = 2 * np.degrees(np.arcsin(min(1.0, float(gap) / 2)))
                    if turn <= max_turn_degrees:
                        heapq.heappush(queue, (float(turn), other, index))

    for index, road in enumerate(network):
        if road.width_m is not None:
            offer(index)
    while queue:
        _, index, giver = heapq.heappop(queue)
        if roads[index].width_m is None:
            widths = {
                name: getattr(roads[giver], name)
                for name in ("width_m", "width_min", "width_max", "width_cls")
            }
            roads[index] = replace(roads[index], **widths)
            offer(index)
    return network.with_roads(roads)
