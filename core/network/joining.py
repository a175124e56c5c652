"""Where the lines of a user's map join, and which of them it holds twice."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .index import LineIndex
from .polyline import norms, runs_of
from .roads import RoadNetwork
from .topology import SAME_PLACE_M, find_meetings, group_points, split_where
from .tracks import check_not_tangled, without_standstills

# Guesses, where no source is named.
_LEVELS = 16  # OpenStreetMap's layers run from -5 to 5
_NEAR_MISS_M = 0.25  # no real gap is so small; a hand without snapping misses by about as much
_TOUCHING_M = 1e-4


class _Vertices(NamedTuple):
    """Those of all roads in one row, each with its road, that road's level, and its own place."""

    points: np.ndarray
    road: np.ndarray
    level: np.ndarray
    place: np.ndarray

    @classmethod
    def of(cls, network: RoadNetwork, within_m: float = 0.0) -> _Vertices:
        points = np.concatenate(network.lines)
        road = np.repeat(np.arange(len(network)), [len(line) for line in network.lines])
        level = np.array([each.way.level % _LEVELS for each in network])[road]
        distinct, place = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        if within_m:
            place = group_points(np.c_[distinct.real, distinct.imag], within_m)[place]
        return cls(points, road, level, place.astype(np.int64))

    def segments(self) -> tuple[np.ndarray, np.ndarray]:
        """The first vertex of each segment, and a number that only its repeats share."""
        first, second = self.place[:-1], self.place[1:]
        starts = np.flatnonzero((self.road[:-1] == self.road[1:]) & (first != second))
        pair = np.minimum(first, second) * len(self.place) + np.maximum(first, second)
        return starts, pair[starts] * _LEVELS + self.level[starts]


def without_repeats(network: RoadNetwork) -> RoadNetwork:
    """Keep one of each stretch that is stored twice, as routing graphs store a two-way street.

    Roads that have stations must be in a metric frame.
    """
    if len(network) < 2:
        return network
    vertices = _Vertices.of(network)
    starts, numbers = vertices.segments()
    poorer = np.array([2 * (road.way.kind == "path") + (road.width_m is None) for road in network])
    order = np.argsort(poorer[vertices.road[starts]], kind="stable")
    repeated = np.zeros(len(vertices.road), bool)
    repeated[starts] = True
    repeated[starts[order[np.unique(numbers[order], return_index=True)[1]]]] = False
    if not repeated.any():
        return network
    roads = []
    limits = np.cumsum([len(line) for line in network.lines])[:-1]
    for road, flags in zip(network, np.split(repeated, limits)):
        if not flags.any():
            roads.append(road)
            continue
        pieces = (road.coords[start : end + 1] for start, end in runs_of(~flags[:-1]))
        roads += [road.with_coords(piece) for piece in pieces if (piece != piece[0]).any()]
    return network.with_roads(roads)


def _junctions(vertices: _Vertices, is_end: np.ndarray) -> tuple[np.ndarray, int]:
    """Which vertices their road must end at, and the number of places where three roads meet."""
    starts, numbers = vertices.segments()
    starts = starts[np.unique(numbers, return_index=True)[1]]
    arms = np.concatenate([starts, starts + 1])
    spots = np.unique(vertices.place * _LEVELS + vertices.level, return_inverse=True)[1]
    arms_at_place = np.bincount(vertices.place[arms], minlength=len(spots))
    own_level = np.bincount(spots[arms], minlength=len(spots))[spots]
    other_levels = arms_at_place[vertices.place] - own_level
    ends_here = np.bincount(spots[is_end], minlength=len(spots))[spots] > 0
    # One arm on another level is a ramp or the end of a bridge. Two pass over or under.
    joins = (own_level > 2) | (other_levels == 1) | ends_here
    return joins, int(np.count_nonzero(arms_at_place > 2))


def as_noded(network: RoadNetwork) -> RoadNetwork:
    """The same roads, which then never join where they merely cross."""
    return network.with_roads(
        road if road.way.noded else replace(road, way=road.way._replace(noded=True))
        for road in network
    )


def _without_near_misses(network: RoadNetwork) -> RoadNetwork:
    """Move each loose end onto the end or the line that it all but touches."""
    ends = [arm for arm in network.dead_ends if network[arm[0]].length > 4 * _NEAR_MISS_M]
    if not ends:
        return network
    tips = np.array([network[index].node(first) for index, first in ends])
    owners, levels = np.array([index for index, _ in ends]), np.array([r.level for r in network])
    headings = np.array([network[index].heading_out(first, 2.0) for index, first in ends])
    probes = tips[:, None] + headings[:, None] * np.array([[-_NEAR_MISS_M], [_NEAR_MISS_M]])
    on_probe, on_road = LineIndex(list(probes)).crossings(LineIndex(network.lines))
    own, other = owners[on_probe.line], on_road.line
    joins = (own != other) & ((levels[other] == 0) | (levels[other] == levels[own]))
    misses = norms(on_road.point - tips[on_probe.line])
    places = tips.copy()
    for hit in np.flatnonzero(joins)[np.argsort(-misses[joins])]:  # the nearest comes last
        places[on_probe.line[hit]] = on_road.point[hit]
    groups = group_points(tips, _NEAR_MISS_M)
    places = places[np.unique(groups, return_index=True)[1][groups]]
    lines = network.lines
    for (index, first), place, moved_m in zip(ends, places, norms(places - tips)):
        if moved_m > _TOUCHING_M:
            lines[index] = lines[index].copy()
            lines[index][0 if first else -1] = place
    return network.with_lines(lines)


def join_lines(network: RoadNetwork) -> RoadNetwork:
    """Split a map's lines, in a metric frame, so that they meet only at their ends.

    They join at shared vertices, and where one ends on another or all but does. Lines on the ground
    also join where they merely cross, but not in a map that has a vertex at most of its junctions:
    there a crossing without one is an overpass.
    """
    if not len(network):
        return network
    network = _without_near_misses(without_standstills(network))
    vertices = _Vertices.of(network, 2 * SAME_PLACE_M)
    is_first = np.r_[True, np.diff(vertices.road) > 0]
    is_end = is_first | np.roll(is_first, -1)
    joins, junctions = _junctions(vertices, is_end)

    meetings = find_meetings(network)
    shared = np.bincount(vertices.place)[vertices.place] > 1
    if shared.any() and len(meetings.road):  # what happens at a shared vertex is settled above
        tree = cKDTree(np.c_[vertices.points, vertices.road][shared])
        meetings = meetings.where(
            tree.query(np.c_[meetings.point, meetings.road])[0] > 2 * SAME_PLACE_M
        )
    check_not_tangled(network, np.count_nonzero(meetings.is_crossing))
    crossings = len(np.unique(meetings.point[meetings.is_crossing].round(), axis=0))
    if 0 < crossings < junctions:
        network = as_noded(network)
        meetings = meetings.where(~meetings.is_crossing)

    run = np.r_[0, np.cumsum(norms(np.diff(vertices.points, axis=0)) * ~is_first[1:])]
    along = run - run[is_first][vertices.road]
    # Ends that are the same to the last bit need no cut.
    exact = np.unique(vertices.place, return_index=True)[1][vertices.place]
    inexact = np.bincount(vertices.place, (vertices.points != vertices.points[exact]).any(1)) > 0
    cuts = joins & (~is_end | inexact[vertices.place])
    return split_where(
        network,
        np.r_[vertices.road[cuts], meetings.road],
        np.r_[along[cuts], meetings.along],
        np.r_[vertices.points[cuts], meetings.point],
    )
