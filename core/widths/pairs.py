"""The pair of parallel line segments that bounds a road, at sites along it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..foundation.parallel import map_in_order
from ..foundation.progress import Progress
from ..imagery import Imagery, Patch
from ..imagery.grid import Tiling
from ..network.polyline import cross, left_of, norms, unit
from .edges import MIN_WIDTH_PX
from .segments import detect_segments

MAX_WIDTH_M = 35.0
_PIXEL_M, _NARROWEST_M = 0.4, 2.5
_REACH_M = 14.0  # along the road, from a site to its segments
_ASKEW = 0.25  # the sine of the widest angle between a segment and the road
_END_ERROR_PX = 1.5  # which makes a short segment's direction unsure
_LEAST_STEP = 6.0  # grey levels across an edge
# A colour is the surface's if it is this near, as a share of the surface's brightness.
_ALIKE, _LEAST_ALIKE_SHARE = 0.25, 0.9
# On a grey surface, an edge of less contrast may be a wheel track or a seam. A dirt road's own
# edges are often that faint. Both are shares of the surface's brightness.
_WEAR, _GREY = 0.16, 0.08
_SHADED = 0.45  # of the surface's brightness
# A crown that hangs over the road narrows it from one side, so a centred pair is preferred.
_OFF_CENTRE_M, _PER_OFF_CENTRE = 4.0, 3.0
_FAINT = 0.2  # of the clearest pair's contrast


@dataclass(frozen=True)
class EdgeSettings:
    """Xia et al.'s parameters."""

    smoothness: float = 0.5  # epsilon: the weight of neighbours' agreeing in the graph cut
    parallel_degrees: float = 3.0  # sigma: the widest angle between the segments of a pair
    min_overlap: float = 0.2  # lambda: the share of the shorter one that faces the other


class Pairs(NamedTuple):
    """All (n, 2 ends, 2) segments, and each site's two of them and its width, or -1 and NaN.

    A `faint` pair may be no more than wheel tracks or seams.
    """

    segments: np.ndarray
    of_site: np.ndarray
    widths: np.ndarray
    faint: np.ndarray


def _colours(patch: Patch, points: np.ndarray) -> np.ndarray:
    cells = np.clip(patch.grid.to_cells(points), 0, np.array(patch.valid.shape) - 1)
    return patch.pixels[cells[..., 0], cells[..., 1]].astype(np.float32)


def _surface_edges(patch: Patch, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Segments near the points, and the colours to the left and the right of each.

    Only those between two different surfaces count, which leaves out lane markings.
    """
    near = np.zeros(patch.valid.shape, bool)
    near[tuple(patch.grid.to_cells(points).T)] = True
    near = ndimage.maximum_filter(near, int((MAX_WIDTH_M + _REACH_M) / patch.grid.pixel_m))
    segments = patch.grid.to_map(
        detect_segments(patch.pixels, near & ndimage.minimum_filter(patch.valid, 7))
    )
    steps = segments[:, 1] - segments[:, 0]
    along = segments[:, None, 0] + np.linspace(0.1, 0.9, 9)[:, None] * steps[:, None]
    aside = left_of(unit(steps))[:, None] * max(0.8, 1.3 * patch.grid.pixel_m)
    colours = np.stack([np.median(_colours(patch, along + side * aside), 1) for side in (1, -1)], 1)
    kept = (np.abs(colours[:, 0] - colours[:, 1]).max(1) > _LEAST_STEP) & (norms(steps) > 2)
    return segments[kept], colours[kept]


def match_segments(
    first: np.ndarray, second: np.ndarray, settings: EdgeSettings, end_error_m: float = 0.0
) -> np.ndarray:
    """The distances between (..., 2 ends, 2) segments; NaN where they are no parallel pair."""
    first, second = np.broadcast_arrays(first, second)
    lengths = [norms(each[..., 1, :] - each[..., 0, :]) for each in (first, second)]
    swap = (lengths[0] < lengths[1])[..., None, None]
    longer, shorter = np.where(swap, second, first), np.where(swap, first, second)
    heading, other = (unit(each[..., 1, :] - each[..., 0, :]) for each in (longer, shorter))
    offsets, shortest = shorter - longer[..., :1, :], np.minimum(*lengths)
    feet = (offsets * heading[..., None, :]).sum(-1)
    facing = np.clip(feet, 0, np.maximum(*lengths)[..., None])
    overlap = np.ptp(facing, axis=-1) / np.maximum(np.ptp(feet, axis=-1), 1e-9)
    tolerance = np.sin(np.radians(settings.parallel_degrees)) + end_error_m / shortest
    matched = (np.abs(cross(heading, other)) <= tolerance) & (overlap >= settings.min_overlap)
    return np.where(matched, np.abs(cross(heading, offsets.mean(-2))), np.nan)


class _Matcher(NamedTuple):
    patch: Patch
    segments: np.ndarray
    colours: np.ndarray
    settings: EdgeSettings
    min_width_m: float

    def pair_at(
        self, point: np.ndarray, heading: np.ndarray, near: np.ndarray
    ) -> tuple[float, ...]:
        """The numbers of the two segments that bound the surface at a site, their distance, and if faint."""
        along = point + np.linspace(-12, 12, 13)[:, None] * heading
        off_the_marking = np.resize([-0.7, 0.7], 13)[:, None] * left_of(heading)
        surface = np.median(_colours(self.patch, along + off_the_marking), 0)
        near, contrast = self._bounding(point, heading, surface, near)
        middles = self.segments[near].mean(1)
        on_left = cross(heading, middles - point) > 0
        left, right = (a.ravel() for a in np.meshgrid(*map(np.flatnonzero, (on_left, ~on_left))))
        first, second = self.segments[near[left]], self.segments[near[right]]
        error_m = _END_ERROR_PX * self.patch.grid.pixel_m
        widths = np.nan_to_num(match_segments(first, second, self.settings, error_m))
        off_centre = np.abs(cross(heading, (first.mean(1) + second.mean(1)) / 2 - point))
        good = (widths >= self.min_width_m) & (widths <= MAX_WIDTH_M) & (off_centre < _OFF_CENTRE_M)
        good[good] = self._is_paved_between(first[good], second[good], heading, surface)
        if not good.any():
            return -1, -1, np.nan, False
        # The innermost of the clear pairs: fainter ones are lanes, wider ones pavements.
        clarity = np.minimum(contrast[left], contrast[right]) * good
        is_grey = np.ptp(surface) < _GREY * surface.mean()
        plain = clarity > _WEAR * surface.mean() * is_grey
        clear = (plain if plain.any() else good) & (clarity >= _FAINT * clarity.max())
        best = np.where(clear, widths + _PER_OFF_CENTRE * off_centre, np.inf).argmin()
        return near[left[best]], near[right[best]], widths[best], not plain.any()

    def _bounding(
        self, point: np.ndarray, heading: np.ndarray, surface: np.ndarray, near: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The segments along the road that have its surface on their inner side, and their contrast."""
        segments, colours = self.segments[near], self.colours[near]
        directions = unit(segments[:, 1] - segments[:, 0])
        low, high = np.sort((segments - point) @ heading, 1).T
        faces_left = (cross(directions, point - segments.mean(1)) > 0)[:, None]
        inside, outside = (np.where(faces_left, colours[:, s], colours[:, 1 - s]) for s in (0, 1))
        inner, outer = (np.abs(side - surface).max(1) for side in (inside, outside))
        # A shadow that falls on the road has an edge too. It is dark and, unlike a hedge, bluish.
        shaded = (outside.mean(1) < _SHADED * surface.mean()) & (outside[:, 2] >= outside[:, 1])
        chosen = (
            (low < _REACH_M) & (high > -_REACH_M) & (np.abs(cross(directions, heading)) < _ASKEW)
        )
        chosen &= (inner < outer) & (inner < _ALIKE * surface.mean()) & ~shaded
        return near[chosen], outer[chosen]

    def _is_paved_between(
        self, first: np.ndarray, second: np.ndarray, heading: np.ndarray, surface: np.ndarray
    ) -> np.ndarray:
        """A roof beyond a lawn has parallel edges and the road's colour too."""
        starts, across = first.mean(1), left_of(heading)
        steps = ((second.mean(1) - starts) @ across)[:, None] * across
        shift = ((second.mean(1) - starts) @ heading / 2)[:, None] * heading
        points = (starts + shift)[:, None] + np.linspace(0.08, 0.92, 15)[:, None] * steps[:, None]
        colours = _colours(
            self.patch, points[:, :, None] + np.linspace(-3, 3, 5)[:, None] * heading
        )
        alike = np.abs(colours - surface).max(-1) < _ALIKE * surface.mean()
        return (alike.mean(2) > 0.3).mean(1) >= _LEAST_ALIKE_SHARE


def find_pairs(
    imagery: Imagery,
    points: np.ndarray,
    headings: np.ndarray,
    settings: EdgeSettings,
    progress: Progress,
) -> Pairs:
    grid = imagery.grid_no_finer_than(_PIXEL_M)
    groups = [members for _, members in Tiling(grid, 512).group(grid.to_cells(points))]
    min_width_m = max(_NARROWEST_M, MIN_WIDTH_PX * imagery.pixel_m)

    def match_tile(members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        window = grid.window_around(points[members], MAX_WIDTH_M).clipped(grid.window)
        patch = imagery.read(grid, window)
        matcher = _Matcher(patch, *_surface_edges(patch, points[members]), settings, min_width_m)
        near = cKDTree(matcher.segments.mean(1)).query_ball_point(points[members], MAX_WIDTH_M)
        found = [
            matcher.pair_at(points[site], headings[site], np.array(each, int))
            for site, each in zip(members, near)
        ]
        return matcher.segments, np.array(found)

    segments, count = [np.empty((0, 2, 2))], 0
    of_site, widths = np.full((len(points), 2), -1), np.full(len(points), np.nan)
    faint = np.zeros(len(points), bool)
    for members, (of_tile, found) in zip(groups, map_in_order(match_tile, groups, progress)):
        of_site[members] = np.where(found[:, :2] < 0, -1, found[:, :2] + count)
        widths[members], faint[members] = found[:, 2:].T
        segments.append(of_tile)
        count += len(of_tile)
    return Pairs(np.concatenate(segments), of_site, widths, faint)
