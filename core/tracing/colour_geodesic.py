"""Miao et al., "Use of colour transformation and the geodesic method for road centreline extraction"."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..centerlines.geodesic import march_between
from ..foundation.packages import require
from ..imagery import Patch
from ..network.polyline import frames_at, left_of, run_lengths, smooth
from .road_likeness import LAND_RADIUS_M, colour_under, colours_around, ribbon_contrast, sample

# Guesses, where no source is named.
# Colours. Their differences are in units of saturation, which runs from 0 to 1.
_SIN_60 = 0.866
_NOISE_SIGMA_PX = 0.8  # saturation is noisy in single pixels
_GREY = 0.02  # an image is grey if nearly all of it is less saturated than this
_GREY_PERCENTILE = 95  # "nearly all"
_GREY_STEP_PX = 3
_VALUE_WEIGHT = 0.08
_VALUE_WEIGHT_ON_GREY = 0.4
_VALUE_OFFSET = 10.0  # grey levels
_SEED_RADIUS_M = 2.0  # within the narrowest road
_LIKE_THE_LAND = 0.03  # a seed this close to the land's colour is beside the road
_CONFIDENCE_SCALE = 0.08  # the difference at which a pixel counts as about one third road

# The first path.
# All larger differences from the road cost the same, or one tree would cause a long detour.
_MAX_DIFFERENCE = 0.12
_BLUR_M = 1.0
_NODATA_COST = 1e3  # more than any detour

# Chan-Vese, in a straightened buffer around the first path.
_GUIDE_SMOOTHING_M = 8
_GUIDE_TOLERANCE_PX = 0.2  # well under a pixel
_END_EXTENSION_PX = 3
_CLIP_PERCENTILE = 70  # all that is clearly not road gets one value, and so forms one region
_START_HALF_WIDTH_M = 2.5  # the contour starts as a narrow street along the path
_START_LEVEL = 0.3  # a shallow level set moves in few iterations
_OUTLINE_SHARE = 0.5  # at the full lambda, the contour stops short of a wide road's edges
_CONTOUR_TOLERANCE = 1e-3  # scikit-image's default
_CONTOUR_ITERATIONS = 60
_CONTOUR_TIME_STEP = 2.0
_TOUCHING_M = 2  # a piece is the road only if it comes this near the path

# The second path, on the density of the road pixels.
_MIN_WIDTH_PX = 3.0  # gives a bandwidth of at least one pixel
_BANDWIDTHS_PER_WIDTH = 3  # a narrower kernel gives a flat top, with no middle to follow
_CLOSING_PX = 2  # fills the holes that come from bending the buffer back
_DENSITY_FLOOR = 0.05
_END_HEADING_AT_M = 10  # a path's direction is taken here, past its turn from the seed
_END_HEADING_REACH_M = 8  # to either side of that point
_END_POSITIONS = 25  # tried across the road: half a metre apart at the default snapping distance
_END_MOVE_PENALTY = 0.1  # at the full snapping distance


@dataclass(frozen=True)
class GeodesicSettings:
    """Miao et al.'s `epsilon`, `contour_weight` (their lambda) and `buffer_m`."""

    epsilon: float = 0.04  # the cost of a pixel of exactly the road's saturation
    contour_weight: float = 0.4  # lambda: the weight of the road's outline in Chan-Vese
    buffer_m: float = 16.0  # to either side of the first path


def colour_coordinates(pixels: np.ndarray) -> np.ndarray:
    """(rows, columns, 3): saturation as a vector in the direction of the hue, and a little value.

    A shadow or a change of surface hardly alters the first two. On a grey image, only value is left.
    """
    red, green, blue = np.moveaxis(pixels, 2, 0).astype(np.float32)
    value = np.maximum(np.maximum(red, green), blue) + 1
    towards_red = (red - (green + blue) / 2) / value
    towards_green = _SIN_60 * (green - blue) / value
    saturation = np.hypot(towards_red, towards_green)[::_GREY_STEP_PX, ::_GREY_STEP_PX]
    is_grey = np.percentile(saturation, _GREY_PERCENTILE) <= _GREY
    weight = _VALUE_WEIGHT_ON_GREY if is_grey else _VALUE_WEIGHT
    return np.dstack([towards_red, towards_green, weight * np.log(value + _VALUE_OFFSET)])


def kernel_density(road: np.ndarray, bandwidth_px: float) -> np.ndarray:
    """The sum of a Gaussian on each road pixel, scaled to a highest value of 1."""
    density = ndimage.gaussian_filter(road, bandwidth_px)
    return density / max(float(density.max()), 1e-9)


def _colour_at(image: np.ndarray, seed: np.ndarray, pixel_m: float, snap_m: float) -> np.ndarray:
    """The colour under a seed, unless it is that of the land and something else lies within reach."""
    here = np.median(colours_around(image, seed, _SEED_RADIUS_M / pixel_m), 0)
    land = np.median(colours_around(image, seed, LAND_RADIUS_M / pixel_m), 0)
    if np.linalg.norm(here - land) > _LIKE_THE_LAND:
        return here
    return colour_under(image, seed, pixel_m, snap_m / 2 / pixel_m)


class ColourGeodesic:
    """The paper's three steps for one pair of seeds, given as (row, column)."""

    def __init__(
        self, patch: Patch, seeds: np.ndarray, snap_m: float, settings: GeodesicSettings
    ) -> None:
        self.seeds = seeds
        self._settings = settings
        self._valid = patch.valid
        self._pixel_m = patch.grid.pixel_m
        self._reach = snap_m / self._pixel_m
        sigmas = (_NOISE_SIGMA_PX, _NOISE_SIGMA_PX, 0)
        image = colour_coordinates(ndimage.gaussian_filter(patch.pixels.astype(np.float32), sigmas))
        colours = np.array([_colour_at(image, seed, self._pixel_m, snap_m) for seed in seeds])
        beyond = image - np.clip(image, colours.min(0), colours.max(0))
        self._difference = np.minimum(np.linalg.norm(beyond, axis=2), _MAX_DIFFERENCE)
        blurred = ndimage.gaussian_filter(self._difference, _BLUR_M / self._pixel_m)
        self.cost = np.where(patch.valid, blurred + settings.epsilon, _NODATA_COST)

    def path(self) -> np.ndarray:
        """The centerline. The intermediate results are kept in `first_path` and `density`."""
        self.first_path = first = self._geodesic(self.cost, self.seeds)
        self.density = density = self._road_density(first)
        ends = np.array(
            [self._centred_start(density, first), self._centred_start(density, first[::-1])]
        )
        cost = np.where(self._valid, 1 / (_DENSITY_FLOOR + density**2), _NODATA_COST)
        return self._geodesic(cost, ends)

    def confidence(self, path: np.ndarray) -> float:
        likeness = np.exp(-((self._difference / _CONFIDENCE_SCALE) ** 2))
        return ribbon_contrast(likeness, path, self._pixel_m)

    def _geodesic(self, cost: np.ndarray, ends: np.ndarray) -> np.ndarray:
        path = march_between(1 / cost, ends[0], ends[1])
        return ends if path is None else path

    def _centred_start(self, density: np.ndarray, path: np.ndarray) -> np.ndarray:
        """The path's start, moved across the road to where the density is highest."""
        along = np.array([_END_HEADING_AT_M / self._pixel_m])
        _, (heading,) = frames_at(path, along, _END_HEADING_REACH_M / self._pixel_m)
        aside = np.linspace(-1, 1, _END_POSITIONS)
        options = path[0] + aside[:, None] * self._reach * left_of(heading)
        on_image = ndimage.map_coordinates(self._valid.astype(np.float32), options.T, order=0)
        preference = sample(density, options) * on_image * (1 - _END_MOVE_PENALTY * aside**2)
        return options[np.argmax(preference)] if preference.any() else path[0]

    def _road_density(self, path: np.ndarray) -> np.ndarray:
        """Chan-Vese in the straightened buffer, then the kernel density of its road pixels."""
        places, aside_m = self._buffer(path)
        road = self._road_in_buffer(sample(self._difference, places), aside_m)
        width_px = max(float(np.median(road.sum(1))), _MIN_WIDTH_PX)
        road &= ndimage.map_coordinates(self._valid.astype(np.uint8), places.T, order=0).T > 0
        cells = np.clip(np.round(places), 0, np.array(self._valid.shape) - 1).astype(int)
        mask = np.zeros(self._valid.shape, np.float32)
        mask[tuple(cells[road].T)] = 1
        closed = ndimage.grey_closing(mask, _CLOSING_PX)
        return kernel_density(closed, width_px / _BANDWIDTHS_PER_WIDTH)

    def _buffer(self, path: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The buffer's (along, across, 2) positions, and each column's distance from the path."""
        guide = smooth(path, _GUIDE_SMOOTHING_M / self._pixel_m, _GUIDE_TOLERANCE_PX)
        along = np.arange(0, run_lengths(guide)[-1] + _END_EXTENSION_PX)
        points, headings = frames_at(guide, along)
        reach = max(2, round(self._settings.buffer_m / self._pixel_m))
        aside = np.arange(-reach, reach + 1)
        places = points[:, None] + aside[:, None] * left_of(headings)[:, None]
        return places, np.abs(aside) * self._pixel_m

    def _road_in_buffer(self, difference: np.ndarray, aside_m: np.ndarray) -> np.ndarray:
        """The Chan-Vese region that is more like the road, in the pieces that touch the path."""
        strip = np.minimum(difference, np.percentile(difference, _CLIP_PERCENTILE)).astype(float)
        start_row = np.clip(_START_HALF_WIDTH_M - aside_m, -1, 1) * _START_LEVEL
        start = np.tile(start_row, (len(strip), 1))
        weight = _OUTLINE_SHARE * self._settings.contour_weight
        chan_vese = require("skimage.segmentation").chan_vese
        # By position, since the name of the iteration limit differs between versions.
        road = chan_vese(
            strip, weight, 1, 1, _CONTOUR_TOLERANCE, _CONTOUR_ITERATIONS, _CONTOUR_TIME_STEP, start
        )
        if road.any() and not road.all() and strip[road].mean() > strip[~road].mean():
            road = ~road
        labels = ndimage.label(road)[0]
        return road & np.isin(labels, labels[:, aside_m <= _TOUCHING_M])
