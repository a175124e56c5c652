"""Widths and classes after Xia et al., "Road Width Measurement from Remote Sensing Images"."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..imagery import Imagery, Patch
from ..imagery.grid import Tiling
from ..network import Road, RoadNetwork
from ..network.polyline import cross, frames_at, left_of, midpoints, norms, unit
from ..parallel import map_tiles
from ..progress import Progress
from .classes import class_centres, nearest_class
from .edges import MIN_WIDTH_PX
from .graph_cut import ordered_labels
from .segments import detect_segments
from .summary import WidthProfile, split_road

MAX_WIDTH_M = 35.0
_SITE_M, _REACH_M = 4.0, 8.0
_PARALLEL_DEGREES, _MIN_OVERLAP = 3.0, 0.2
_SMOOTHNESS, _FARTHEST_M = 20.0, 40.0
_LEAST_STEP = 10.0  # grey levels


def _colours(patch: Patch, points: np.ndarray) -> np.ndarray:
    cells = np.clip(patch.grid.to_cells(points), 0, np.array(patch.valid.shape) - 1)
    return patch.pixels[cells[..., 0], cells[..., 1]].astype(np.float32)


def _surface_edges(patch: Patch, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Segments near the points, and the colours to the left and the right of each.

    Only those between two different surfaces count, which leaves out lane markings.
    """
    near = np.zeros(patch.valid.shape, bool)
    near[tuple(patch.grid.to_cells(points).T)] = True
    near = ndimage.maximum_filter(near, int((MAX_WIDTH_M + 8) / patch.grid.pixel_m))
    segments = patch.grid.to_map(
        detect_segments(patch.pixels, near & ndimage.minimum_filter(patch.valid, 7))
    )
    steps = segments[:, 1] - segments[:, 0]
    along = segments[:, None, 0] + np.linspace(0.1, 0.9, 9)[:, None] * steps[:, None]
    aside = left_of(unit(steps))[:, None] * max(0.8, 1.3 * patch.grid.pixel_m)
    colours = np.stack([np.median(_colours(patch, along + side * aside), 1) for side in (1, -1)], 1)
    kept = (np.abs(colours[:, 0] - colours[:, 1]).max(1) > _LEAST_STEP) & (norms(steps) > 2)
    return segments[kept], colours[kept]


def _pair_width(
    segments: np.ndarray,
    colours: np.ndarray,
    site: np.ndarray,
    surface: np.ndarray,
    min_width_m: float,
) -> float:
    """The width of the parallel pair that bounds the `surface` at a (point, heading), or NaN."""
    point, heading = site
    middles, directions = segments.mean(1), unit(segments[:, 1] - segments[:, 0])
    low, high = np.sort((segments - point) @ heading, 1).T
    faces_left = (cross(directions, point - middles) > 0)[:, None]
    inner, outer = (
        np.abs(np.where(faces_left, colours[:, s], colours[:, 1 - s]) - surface).max(1)
        for s in (0, 1)
    )
    bounding = (low < _REACH_M) & (high > -_REACH_M) & (np.abs(cross(directions, heading)) < 0.25)
    bounding &= (inner < outer) & (inner < 0.3 * surface.mean())
    on_left = cross(heading, middles - point) > 0
    left, right = np.flatnonzero(bounding & on_left)[:, None], np.flatnonzero(bounding & ~on_left)
    lengths = high - low
    shared = np.minimum(high[left], high[right]) - np.maximum(low[left], low[right])
    # From the middle of the shorter segment to the line of the longer.
    longer = np.where(
        (lengths[left] > lengths[right])[..., None], directions[left], directions[right]
    )
    widths = np.abs(cross(longer, middles[left] - middles[right]))
    good = np.abs(cross(directions[left], directions[right])) <= np.sin(
        np.radians(_PARALLEL_DEGREES)
    )
    good &= shared >= _MIN_OVERLAP * np.minimum(lengths[left], lengths[right])
    good &= (widths >= min_width_m) & (widths <= MAX_WIDTH_M)
    # The innermost of the clear pairs: fainter ones are lanes, wider ones pavements.
    clarity = np.minimum(outer[left], outer[right]) * good
    return float(widths[good & (clarity >= 0.4 * clarity.max())].min()) if good.any() else np.nan


def _pair_widths(
    imagery: Imagery, points: np.ndarray, headings: np.ndarray, progress: Progress
) -> np.ndarray:
    grid = imagery.grid_no_finer_than(0.4)
    groups = [members for _, members in Tiling(grid, 512).group(grid.to_cells(points))]
    min_width_m = max(2.5, MIN_WIDTH_PX * imagery.pixel_m)

    def measure_tile(members: np.ndarray) -> list[float]:
        patch = imagery.read(
            grid, grid.window_around(points[members], MAX_WIDTH_M).clipped(grid.window)
        )
        segments, colours = _surface_edges(patch, points[members])
        sites = np.stack([points[members], headings[members]], 1)
        along = sites[:, :1] + np.linspace(-12, 12, 13)[:, None] * sites[:, 1:]
        aside = left_of(sites[:, 1:]) * np.resize([-0.7, 0.7], 13)[:, None]  # off the centre line
        surfaces = np.median(_colours(patch, along + aside), 1)
        near = cKDTree(segments.mean(1)).query_ball_point(points[members], MAX_WIDTH_M)
        return [
            _pair_width(segments[found], colours[found], site, surface, min_width_m)
            for found, site, surface in zip(near, sites, surfaces)
        ]

    widths = np.full(len(points), np.nan)
    for number, result in map_tiles(measure_tile, groups, progress):
        widths[groups[number]] = result
    return widths


def _neighbours(network: RoadNetwork, firsts: np.ndarray) -> np.ndarray:
    """Successive sites of a road, and of the road that continues it straight on."""
    inner = np.setdiff1d(np.arange(1, firsts[-1]), firsts)
    links = [np.c_[inner - 1, inner]]
    for arms in network.nodes.values():
        for pair in combinations(arms, 2):
            if np.dot(*(network[index].heading_out(first) for index, first in pair)) < -0.9:
                links.append(
                    np.array([[firsts[i] if first else firsts[i + 1] - 1 for i, first in pair]])
                )
    return np.concatenate(links)


def measure_by_parallel_edges(
    imagery: Imagery, network: RoadNetwork, *, split: bool, progress: Progress
) -> list[Road]:
    if not len(network):
        return []
    frames = [frames_at(road.coords, midpoints(road.length, _SITE_M)) for road in network]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    firsts = np.cumsum([0, *(len(frame[0]) for frame in frames)])
    widths = _pair_widths(imagery, points, headings, progress.part(0, 0.9))
    paired, labels, classes = (
        ~np.isnan(widths),
        np.zeros(len(points), int),
        np.full(len(points), -1),
    )
    if paired.any():
        # Pairs that their neighbours bear out make the classes; a roof's edge here and there
        # doesn't.
        steady = paired.copy()
        steady[paired] = np.abs(widths[paired] - ndimage.median_filter(widths[paired], 9)) < 0.5
        steady = steady if steady.any() else paired
        centres = class_centres(widths[steady], np.ones(steady.sum()))
        classes[paired] = nearest_class(widths[paired], centres)
        costs = np.stack(
            [
                cKDTree(points[steady & (classes == c)]).query(points)[0]
                for c in range(len(centres))
            ],
            1,
        )
        steps = _SMOOTHNESS * np.diff(centres)
        labels = ordered_labels(np.minimum(costs, _FARTHEST_M), _neighbours(network, firsts), steps)
    roads = []
    for road, start, end in zip(network, firsts, firsts[1:]):
        own = labels[start:end]
        if not split:
            own = np.full_like(own, np.bincount(own).argmax())
        profile = WidthProfile(
            np.nan_to_num(widths[start:end]), (classes[start:end] == own).astype(float)
        )
        cuts = (np.flatnonzero(np.diff(own)) + 1).tolist()
        for piece, first in zip(split_road(road, profile, cuts), [0, *cuts]):
            roads.append(
                piece if piece.width_m is None else replace(piece, width_cls=int(own[first]) + 1)
            )
    ranks = {
        number: rank
        for rank, number in enumerate(sorted({road.width_cls or 0 for road in roads} - {0}), 1)
    }
    return [replace(road, width_cls=ranks.get(road.width_cls or 0)) for road in roads]
