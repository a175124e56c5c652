"""The road surface, rebuilt from centerlines and their widths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point, Polygon
from shapely.ops import unary_union

from ..foundation.frame import HALF_THE_WORLD_M, Reprojection, is_in_degrees, world_width
from ..foundation.libraries import box_of
from ..foundation.progress import Progress
from ..imagery.shapes import local_parts, parts_of, polygons_in
from ..network import Road, RoadNetwork
from ..network.polyline import frames_at, left_of, resample
from ..network.roads import Arm

_TAPER_M_PER_M = 4.0  # of length for each metre of width, as at a street's lane drop
_TAPER_STEPS = 6  # so that it follows a bend
_TAPER_REACH_M = 0.5  # over which its direction is taken
_LEAST_TAPER_M = 0.05  # a smaller step in width doesn't show
_STRAIGHT_ON_COSINE = 0.85  # about 30 degrees
_FLAT_ENDS = 2  # shapely's cap style
_QUARTER_CIRCLE_SEGMENTS = 8
_SLIVER_M2 = 1e-3  # what rounding leaves when one polygon is cut from another
_MANY_NEIGHBOURS = 30  # more than a road between two junctions has
_NEIGHBOUR_STEP_M = 15  # between the points by which nearby roads are found


def _taper(road: Road, first: bool, width_m: float, from_width_m: float) -> Any:
    """The wedge by which a road narrows from its wider neighbour's width to its own."""
    length = min(_TAPER_M_PER_M * (from_width_m - width_m), road.length / 2)
    points, headings = frames_at(
        road.leaving(first), np.linspace(0, length, _TAPER_STEPS), _TAPER_REACH_M
    )
    sides = left_of(headings) * np.linspace(from_width_m, width_m, _TAPER_STEPS)[:, None] / 2
    return Polygon(np.vstack([points + sides, (points - sides)[::-1]])).buffer(0)


def _tapers(
    network: RoadNetwork, arms: Sequence[Arm], widths: Sequence[float], second_m: float
) -> Iterator[tuple[int, Any]]:
    """For each road at a node that goes on from the one widest road, its index and its wedge."""
    for (wide, wide_first), (narrow, narrow_first) in permutations(arms, 2):
        is_widest = len(arms) == 2 or widths[wide] > second_m
        if is_widest and widths[wide] > widths[narrow] + _LEAST_TAPER_M:
            road = network[narrow]
            ahead = -np.dot(network[wide].heading_out(wide_first), road.heading_out(narrow_first))
            if ahead > _STRAIGHT_ON_COSINE:
                yield narrow, _taper(road, narrow_first, widths[narrow], widths[wide])


def _union(shapes: Sequence[Any]) -> Any:
    return shapes[0] if len(shapes) == 1 else unary_union(shapes)


def _outlines(network: RoadNetwork, widths: Sequence[float], progress: Progress) -> list[Any]:
    """Each road's surface, where it still overlaps its neighbours'."""
    extras = defaultdict(list)
    for node, arms in network.nodes.items():
        progress.check()
        if len(arms) > 1:
            widest, second = sorted((index for index, _ in arms), key=lambda i: -widths[i])[:2]
            # Fills the notch outside a bend, and is too small to bulge past a through road.
            extras[widest].append(Point(node).buffer(widths[second] / 2, _QUARTER_CIRCLE_SEGMENTS))
            for index, wedge in _tapers(network, arms, widths, widths[second]):
                extras[index].append(wedge)
    outlines = []
    for index, (road, width) in enumerate(zip(network, widths)):
        progress.report(index / len(network))
        band = road.geometry.buffer(width / 2, _QUARTER_CIRCLE_SEGMENTS, cap_style=_FLAT_ENDS)
        outlines.append(_union([band, *extras.pop(index, ())]))
    return outlines


def _neighbours(network: RoadNetwork, widths: Sequence[float]) -> dict[int, set[int]]:
    """The roads whose surfaces may touch each road's."""
    samples = [resample(road.coords, _NEIGHBOUR_STEP_M) for road in network]
    owner = np.repeat(np.arange(len(network)), [len(points) for points in samples])
    tree = cKDTree(np.concatenate(samples))
    first, second = owner[
        tree.query_pairs(max(widths) + _NEIGHBOUR_STEP_M, output_type="ndarray")
    ].T
    near = defaultdict(set)
    for pair in np.unique(first.astype(np.int64) * len(network) + second).tolist():
        a, b = divmod(pair, len(network))
        near[a].add(b)
        near[b].add(a)
    return near


def _nearby_parts(
    outlines: Sequence[Any], stronger: Sequence[Sequence[int]]
) -> dict[tuple[int, int], Any]:
    """For a long road that many others give way to: by both indices, its part near each of them."""
    weaker = defaultdict(list)
    for index, others in enumerate(stronger):
        for other in others:
            weaker[other].append(index)
    parts = {}
    for index, others in weaker.items():
        if len(others) > _MANY_NEIGHBOURS:
            boxes = np.array([box_of(outlines[other]) for other in others])
            for group, part in local_parts(outlines[index], boxes):
                parts.update({(index, others[number]): part for number in group})
    return parts


def surfaces(
    roads: RoadNetwork, pieces: RoadNetwork, widths: Sequence[float], progress: Progress
) -> Iterator[tuple[int, MultiPolygon]]:
    """The index and surface of each road that has one. Where two overlap, the wider one wins.

    `pieces` are the roads cut at their junctions, each with its road's index as its key.
    """
    outlines = _outlines(pieces, widths, progress.part(0, 0.4))
    near = _neighbours(pieces, widths)
    ranks = [(-widths[n], -roads[piece.key].length, n) for n, piece in enumerate(pieces)]
    members = defaultdict(list)
    for index, piece in enumerate(pieces):
        members[piece.key].append(index)

    stronger = [
        [n for n in near[index] if ranks[n] < ranks[index] and pieces[n].key != piece.key]
        for index, piece in enumerate(pieces)
    ]
    nearby = _nearby_parts(outlines, stronger)

    def own_part(index: int) -> Any:
        others = [nearby.get((other, index), outlines[other]) for other in stronger[index]]
        others = [shape for shape in others if not shape.is_empty] if nearby else others
        return outlines[index].difference(_union(others)) if others else outlines[index]

    for number, (key, own) in enumerate(members.items()):
        progress.report(0.4 + 0.6 * number / len(members))
        shape = _union([own_part(index) for index in own])
        if parts := [part for part in parts_of(shape, "Polygon") if part.area > _SLIVER_M2]:
            yield key, MultiPolygon(parts)


def in_crs(shape: Any, move: Reprojection, crs: str, start_x: float) -> MultiPolygon:
    """Moved into `crs`. Across 180 degrees, it goes to the side that its road starts on."""
    shape = polygons_in(shape, move)
    west, _, east, _ = shape.bounds
    reach = max(start_x - west, east - start_x)
    if reach < (180 if is_in_degrees(crs) else HALF_THE_WORLD_M):
        return shape
    turn = world_width(crs)
    return polygons_in(shape, lambda xy: xy + np.round((start_x - xy[:, :1]) / turn) * (turn, 0))
