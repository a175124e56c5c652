"""Measured roads whose lines stop short of a junction, or run a little past it."""

from __future__ import annotations

import numpy as np

from ...network import RoadNetwork
from ...network.index import LineIndex
from ...network.topology import split_at

# A dead end this near to another road's edge is meant to join it, by a guess.
_NEAR_MISS_M = 1.5
_LONGEST_MISS_M = 15.0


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
