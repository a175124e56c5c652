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

# These numbers are guesses.
MAX_WIDTH_M = 35.0  # edges further apart belong to two roads, or to a car park
_MIN_WIDTH_M = 2.5  # one narrow lane
_PIXEL_M = 0.4  # finer pixels take more time and show mostly texture
_TILE_PX = 512

# Segments.
_NODATA_FILTER_PX = 7
_MIN_SEGMENT_M = 2  # shorter ones are often parts of cars
_MIN_CONTRAST = 6.0  # grey levels across an edge
_COLOUR_POSITIONS = np.linspace(0.1, 0.9, 9)  # shares of a segment's length, without its ends
# Colours are read at the larger of these distances from a segment, beyond the edge's blur.
_COLOUR_OFFSET_M = 0.8
_COLOUR_OFFSET_PX = 1.3
_END_ERROR_PX = 1.5  # in a segment's ends, which makes a short segment's direction uncertain

# The segments that may be the road's edges at a site.
_REACH_M = 14.0  # along the road
_MAX_ANGLE_SINE = 0.25  # between a segment and the road: about 15 degrees
_SURFACE_POSITIONS_M = np.linspace(-12, 12, 13)  # along the road, so that a car is outvoted
_MARKING_OFFSET_M = 0.7  # to the left and right in turn, to miss the centre marking
# These four are shares of the surface's brightness.
_SAME_COLOUR = 0.25  # a colour this near is the surface's
_SHADED = 0.45  # a darker side may be a shadow
_GREY = 0.08  # a surface whose bands differ less is asphalt or concrete
# On a grey surface, an edge with less contrast may be a wheel track or a seam. A dirt road's own
# edges are often that faint.
_WEAR = 0.16

# Choosing a pair.
_ACROSS_POSITIONS = np.linspace(0.08, 0.92, 15)  # shares of the width, without the blurred edges
_ALONG_POSITIONS_M = np.linspace(-3, 3, 5)  # a little longer than a car
_MIN_PAVED_ALONG = 0.3  # the share of those that must have the surface's colour
_MIN_PAVED_ACROSS = 0.9  # the share of the width that must be paved
# A tree that hangs over the road narrows it from one side, so a centred pair is preferred.
_MAX_OFF_CENTRE_M = 4.0
_OFF_CENTRE_PENALTY = 3.0  # metres of width for each metre off centre
_FAINT = 0.2  # a pair with less than this share of the best contrast is a lane, not the road


@dataclass(frozen=True)
class EdgeSettings:
    """Xia et al.'s `smoothness`, `parallel_degrees` and `min_overlap`."""

    smoothness: float = 0.5  # epsilon: how strongly the graph cut makes neighbours agree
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
    clear_of_nodata = ndimage.minimum_filter(patch.valid, _NODATA_FILTER_PX)
    segments = patch.grid.to_map(detect_segments(patch.pixels, near & clear_of_nodata))
    steps = segments[:, 1] - segments[:, 0]
    along = segments[:, None, 0] + _COLOUR_POSITIONS[:, None] * steps[:, None]
    offset_m = max(_COLOUR_OFFSET_M, _COLOUR_OFFSET_PX * patch.grid.pixel_m)
    aside = left_of(unit(steps))[:, None] * offset_m
    left, right = (np.median(_colours(patch, along + side * aside), 1) for side in (1, -1))
    colours = np.stack([left, right], 1)
    kept = (np.abs(left - right).max(1) > _MIN_CONTRAST) & (norms(steps) > _MIN_SEGMENT_M)
    return segments[kept], colours[kept]


def match_segments(
    first: np.ndarray, second: np.ndarray, settings: EdgeSettings, end_error_m: float = 0.0
) -> np.ndarray:
    """The distances between (..., 2 ends, 2) segments; NaN where they are not a parallel pair."""
    first, second = np.broadcast_arrays(first, second)
    lengths = [norms(each[..., 1, :] - each[..., 0, :]) for each in (first, second)]
    swap = (lengths[0] < lengths[1])[..., None, None]
    longer, shorter = np.where(swap, second, first), np.where(swap, first, second)
    heading, other = (unit(each[..., 1, :] - each[..., 0, :]) for each in (longer, shorter))
    offsets = shorter - longer[..., :1, :]
    shortest = np.minimum(*lengths)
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
        """The road's edges at a site: two segment numbers, the width, and whether they are faint."""
        surface = self._surface_colour(point, heading)
        near, contrast = self._bounding(point, heading, surface, near)
        middles = self.segments[near].mean(1)
        on_left = cross(heading, middles - point) > 0
        left, right = (a.ravel() for a in np.meshgrid(*map(np.flatnonzero, (on_left, ~on_left))))
        first, second = self.segments[near[left]], self.segments[near[right]]
        error_m = _END_ERROR_PX * self.patch.grid.pixel_m
        widths = np.nan_to_num(match_segments(first, second, self.settings, error_m))
        off_centre = np.abs(cross(heading, (first.mean(1) + second.mean(1)) / 2 - point))
        good = (widths >= self.min_width_m) & (widths <= MAX_WIDTH_M)
        good &= off_centre < _MAX_OFF_CENTRE_M
        good[good] = self._is_paved_between(first[good], second[good], heading, surface)
        if not good.any():
            return -1, -1, np.nan, False
        # The innermost of the clear pairs: fainter ones are lanes, wider ones include sidewalks.
        clarity = np.minimum(contrast[left], contrast[right]) * good
        is_grey = np.ptp(surface) < _GREY * surface.mean()
        strong = clarity > _WEAR * surface.mean() * is_grey
        clear = (strong if strong.any() else good) & (clarity >= _FAINT * clarity.max())
        best = np.where(clear, widths + _OFF_CENTRE_PENALTY * off_centre, np.inf).argmin()
        return near[left[best]], near[right[best]], widths[best], not strong.any()

    def _surface_colour(self, point: np.ndarray, heading: np.ndarray) -> np.ndarray:
        along = point + _SURFACE_POSITIONS_M[:, None] * heading
        offsets_m = np.resize([-_MARKING_OFFSET_M, _MARKING_OFFSET_M], len(along))
        return np.median(_colours(self.patch, along + offsets_m[:, None] * left_of(heading)), 0)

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
        in_reach = (low < _REACH_M) & (high > -_REACH_M)
        parallel = np.abs(cross(directions, heading)) < _MAX_ANGLE_SINE
        road_inside = (inner < outer) & (inner < _SAME_COLOUR * surface.mean())
        chosen = in_reach & parallel & road_inside & ~shaded
        return near[chosen], outer[chosen]

    def _is_paved_between(
        self, first: np.ndarray, second: np.ndarray, heading: np.ndarray, surface: np.ndarray
    ) -> np.ndarray:
        """A roof beyond a lawn has parallel edges and the road's colour too."""
        starts = first.mean(1)
        across = left_of(heading)
        steps = ((second.mean(1) - starts) @ across)[:, None] * across
        shift = ((second.mean(1) - starts) @ heading / 2)[:, None] * heading
        points = (starts + shift)[:, None] + _ACROSS_POSITIONS[:, None] * steps[:, None]
        colours = _colours(self.patch, points[:, :, None] + _ALONG_POSITIONS_M[:, None] * heading)
        alike = np.abs(colours - surface).max(-1) < _SAME_COLOUR * surface.mean()
        paved = alike.mean(2) > _MIN_PAVED_ALONG
        return paved.mean(1) >= _MIN_PAVED_ACROSS


def find_pairs(
    imagery: Imagery,
    points: np.ndarray,
    headings: np.ndarray,
    settings: EdgeSettings,
    progress: Progress,
) -> Pairs:
    grid = imagery.grid_no_finer_than(_PIXEL_M)
    groups = [members for _, members in Tiling(grid, _TILE_PX).group(grid.to_cells(points))]
    min_width_m = max(_MIN_WIDTH_M, MIN_WIDTH_PX * imagery.pixel_m)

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

    segments = [np.empty((0, 2, 2))]
    count = 0
    of_site = np.full((len(points), 2), -1)
    widths = np.full(len(points), np.nan)
    faint = np.zeros(len(points), bool)
    for members, (of_tile, found) in zip(groups, map_in_order(match_tile, groups, progress)):
        of_site[members] = np.where(found[:, :2] < 0, -1, found[:, :2] + count)
        widths[members], faint[members] = found[:, 2:].T
        segments.append(of_tile)
        count += len(of_tile)
    return Pairs(np.concatenate(segments), of_site, widths, faint)
