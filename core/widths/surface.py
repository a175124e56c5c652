"""The road surface, rebuilt from centerlines and their widths."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon

from ..foundation.frame import is_in_degrees, world_width
from ..foundation.progress import Progress
from ..imagery.shapes import polygons_in
from ..network import Road, RoadNetwork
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
