"""The road surface, rebuilt from centerlines and their widths."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point, Polygon
from shapely.ops import unary_union

from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection, is_in_degrees, world_width
from ..foundation.progress import SILENT, Progress
from ..imagery.shapes import parts_of, polygons_in
from ..network import Road, RoadNetwork
from ..network.joining import join_lines, without_repeats
from ..network.polyline import frames_at, left_of, resample

_TAPER_M_PER_M = 4.0
_FLAT_ENDS = 2
_SLIVER_M2 = 1e-3
_HALF_THE_WORLD_M = 2e7


def _taper(road: Road, first: bool, width_m: float, from_width_m: float) -> Any:
    """The wedge by which a road narrows from its wider neighbour's width to its own."""
    length = min(_TAPER_M_PER_M * (from_width_m - width_m), road.length / 2)
    points, headings = frames_at(road.leaving(first), np.linspace(0, length, 6), 0.5)
    sides = left_of(headings) * np.linspace(from_width_m, width_m, 6)[:, None] / 2
    return Polygon(np.vstack([points + sides, (points - sides)[::-1]])).buffer(0)


def _outlines(network: RoadNetwork, widths: list[float], progress: Progress) -> list[list[Any]]:
    shapes: list[list[Any]] = []
    for road, width in zip(network, widths):
        progress.report(len(shapes) / len(network))
        shapes.append([road.geometry.buffer(width / 2, 8, cap_style=_FLAT_ENDS)])
    for node, arms in network.nodes.items():
        if len(arms) < 2:
            continue
        widest, second = sorted((index for index, _ in arms), key=lambda index: -widths[index])[:2]
        # Fills the notch outside a bend, and is too small to bulge past a through road.
        shapes[widest].append(Point(node).buffer(widths[second] / 2, 8))
        for (wide, wide_first), (narrow, narrow_first) in permutations(arms, 2):
            if widths[wide] > widths[narrow] + 0.05:
                ahead = -np.dot(
                    network[wide].heading_out(wide_first), network[narrow].heading_out(narrow_first)
                )
                if ahead > 0.85 and (len(arms) == 2 or widths[wide] > widths[second]):
                    shapes[narrow].append(
                        _taper(network[narrow], narrow_first, widths[narrow], widths[wide])
                    )
    return shapes


def _neighbours(network: RoadNetwork, widest_m: float) -> dict[int, set[int]]:
    samples = [resample(road.coords, 15) for road in network]
    owner = np.repeat(np.arange(len(network)), [len(points) for points in samples])
    pairs = owner[
        cKDTree(np.concatenate(samples)).query_pairs(widest_m + 15, output_type="ndarray")
    ]
    near = defaultdict(set)
    for a, b in np.unique(pairs, axis=0).tolist():
        near[a].add(b)
        near[b].add(a)
    return near


def _beside(shape: Any, x: float, crs: str) -> Any:
    """Across 180 degrees, a polygon goes to the side that its road starts on, at `x`."""
    west, _, east, _ = shape.bounds
    if max(x - west, east - x) < (180 if is_in_degrees(crs) else _HALF_THE_WORLD_M):
        return shape
    turn = world_width(crs)
    return polygons_in(shape, lambda xy: xy + np.round((x - xy[:, :1]) / turn) * (turn, 0))


def road_surface(
    network: RoadNetwork, *, default_width_m: float | None = None, progress: Progress = SILENT
) -> list[tuple[Road, MultiPolygon]]:
    """Each road with its polygon, in the network's CRS.

    Polygons don't overlap: a junction belongs to its widest road. A road without a width is left
    out, unless `default_width_m` is given; its own `width_m` stays None. A road under the ground
    has no surface.
    """
    if default_width_m is not None and not default_width_m > 0:
        raise RoadlineError("The default width must be more than 0 m. Give one, or leave it out.")
    on_land = network.with_roads(road for road in network if not road.way.underground)
    metric = without_repeats(on_land).in_metres()
    pieces = metric.with_roads(
        replace(road, key=index) for index, road in enumerate(metric) if road.length
    )
    pieces = pieces.with_roads(
        road for road in join_lines(pieces) if road.width_m or default_width_m
    )
    if not len(pieces):
        return []
    widths = [road.width_m or default_width_m or 0.0 for road in pieces]
    outlines = [unary_union(shapes) for shapes in _outlines(pieces, widths, progress.part(0, 0.3))]
    ranks = [
        (-width, -metric[road.key].length, index)
        for index, (road, width) in enumerate(zip(pieces, widths))
    ]
    near, members = _neighbours(pieces, max(widths)), defaultdict(list)
    for index, road in enumerate(pieces):
        members[road.key].append(index)
    surfaces, back = [], Reprojection(metric.crs, network.crs)
    given = metric.to_crs_of(network)
    for number, (key, own) in enumerate(members.items()):
        progress.report(0.3 + 0.7 * number / len(members))
        shapes = []
        for index in own:
            stronger = [
                outlines[o] for o in near[index] if ranks[o] < ranks[index] and pieces[o].key != key
            ]
            shapes.append(
                outlines[index].difference(unary_union(stronger)) if stronger else outlines[index]
            )
        shape = MultiPolygon(
            [part for part in parts_of(unary_union(shapes), "Polygon") if part.area > _SLIVER_M2]
        )
        if not shape.is_empty:
            if metric.crs != network.crs:
                shape = _beside(polygons_in(shape, back), given[key].coords[0, 0], network.crs)
            surfaces.append((given[key], shape))
    return surfaces
