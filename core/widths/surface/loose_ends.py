"""Measured roads whose lines stop short of a junction, run past it, or split it in two."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...network import RoadNetwork
from ...network.index import LineIndex
from ...network.roads import Node
from ...network.topology import split_at

# A dead end this near to another road's edge is meant to join it, by a guess.
_NEAR_MISS_M = 1.5
_LONGEST_MISS_M = 15.0
_LONGEST_LINK_M = 5.0  # less than a street's width, so it lies within one junction


def with_near_misses_joined(pieces: RoadNetwork) -> RoadNetwork:
    """Run a dead end that has stations on to the line of the road in whose surface it stops."""
    ends = [(index, first) for index, first in pieces.dead_ends if pieces[index].stations]
    if not ends:
        return pieces
    tips = np.array([pieces[index].node(first) for index, first in ends])
    headings = np.array([pieces[index].heading_out(first) for index, first in ends])
    rays = LineIndex(list(np.stack([tips, tips + _LONGEST_MISS_M * headings], 1)))
    from_tip, on_road = rays.crossings(LineIndex(pieces.lines))
    hits = {}
    for hit in np.argsort(-from_tip.along):  # the nearest comes last, and stays
        end, target = ends[from_tip.line[hit]], pieces[on_road.line[hit]]
        reach_m = (target.width_m or 0) / 2 + _NEAR_MISS_M
        is_other = on_road.line[hit] != end[0] and target.level == pieces[end[0]].level
        if is_other and from_tip.along[hit] <= reach_m:
            hits[end] = int(on_road.line[hit]), float(on_road.along[hit]), on_road.point[hit]
    roads = list(pieces)
    cuts = []
    for (index, first), (_, _, point) in hits.items():
        line = np.vstack([point, roads[index].leaving(first)])
        roads[index] = roads[index].with_coords(line if first else line[::-1])
    for index, along, point in hits.values():
        added_m = np.hypot(*(roads[index].coords[0] - pieces[index].coords[0]))
        cuts.append((index, along + added_m, point))
    return split_at(pieces.with_roads(roads), cuts)


def without_overshoots(pieces: RoadNetwork) -> RoadNetwork:
    """Drop a dead end with stations that ends inside the road that it has just crossed."""
    stubs = set()
    for index, first in pieces.dead_ends:
        stub = pieces[index]
        others = [pieces[other] for other, _ in pieces.nodes[stub.node(not first)]]
        crossed = [road.width_m or 0 for road in others if road.key != stub.key]
        if stub.stations and len(others) > 3 and stub.length < max(crossed, default=0) / 2:
            stubs.add(index)
    return pieces.with_roads(road for n, road in enumerate(pieces) if n not in stubs)


def without_tiny_links(pieces: RoadNetwork) -> RoadNetwork:
    """Make one node of a crossing that is drawn as two, with a tiny road between them."""
    counts = Counter(piece.key for piece in pieces)
    middles: dict[Node, np.ndarray] = {}
    links = set()
    for index, link in sorted(enumerate(pieces), key=lambda each: each[1].length):
        if link.length > _LONGEST_LINK_M:
            break
        nodes = link.node(True), link.node(False)
        is_free = counts[link.key] == 1 and not any(node in middles for node in nodes)
        is_measured = any(pieces[n].stations for node in nodes for n, _ in pieces.nodes[node])
        if is_free and is_measured and pieces.joins_junctions(link):
            middles.update(dict.fromkeys(nodes, np.mean(nodes, axis=0)))
            links.add(index)
    roads = []
    for index, road in enumerate(pieces):
        before, after = (middles.get(road.node(end), np.empty((0, 2))) for end in (True, False))
        if index not in links:
            is_longer = before.size or after.size
            roads.append(
                road.with_coords(np.vstack([before, road.coords, after])) if is_longer else road
            )
    return pieces.with_roads(roads)
