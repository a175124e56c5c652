"""Miao et al., "Use of colour transformation and the geodesic method for road centreline extraction"."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..foundation.packages import require
from ..imagery import Patch
from ..network.geodesic import march_between
from ..network.polyline import frames_at, left_of, run_lengths, smooth
from .support import colour_under, colours_around, ribbon_contrast, sample

_GREY = 0.02
_VALUE_WEIGHT, _VALUE_WEIGHT_ON_GREY, _DARKEST = 0.08, 0.4, 10.0
_SEED_M, _LAND_M, _LIKE_THE_LAND = 2.0, 30.0, 0.03
# Colours farther than this from the road's all cost the same, or one tree would cause a long detour.
_NO_ROAD = 0.12
_OUTLINE_SHARE = 0.5  # at the full lambda, the contour stops short of a wide road's edges
_BLUR_M = 1.0  # so that a thread of grey pixels is no road


@dataclass(frozen=True)
class GeodesicSettings:
    """Miao et al.'s parameters."""

    epsilon: float = 0.04  # the cost of a pixel of exactly the road's saturation
    contour_weight: float = 0.4  # lambda: the price of the road's outline in Chan-Vese
    buffer_m: float = 16.0  # to either side of the first path


def colour_coordinates(pixels: np.ndarray) -> np.ndarray:
    """(rows, columns, 3): saturation as a vector in the direction of the hue, and a little value.

    A shadow or a change of surface hardly alters the first two. On a grey image, value has to do.
    """
    red, green, blue = np.moveaxis(pixels, 2, 0).astype(np.float32)
    value = np.maximum(np.maximum(red, green), blue) + 1
    towards_red, towards_green = (red - (green + blue) / 2) / value, 0.866 * (green - blue) / value
    is_grey = np.percentile(np.hypot(towards_red, towards_green)[::3, ::3], 95) <= _GREY
    weight = _VALUE_WEIGHT_ON_GREY if is_grey else _VALUE_WEIGHT
    return np.dstack([towards_red, towards_green, weight * np.log(value + _DARKEST)])


def kernel_density(road: np.ndarray, bandwidth_px: float) -> np.ndarray:
    """The sum of a Gaussian on each road pixel, scaled to a highest value of 1."""
    density = ndimage.gaussian_filter(road, bandwidth_px)
    return density / max(float(density.max()), 1e-9)


def _colour_at(image: np.ndarray, seed: np.ndarray, pixel_m: float, snap_m: float) -> np.ndarray:
    """The colour under a seed, unless it is that of the land and something else lies within reach."""
    here = np.median(colours_around(image, seed, _SEED_M / pixel_m), 0)
    land = np.median(colours_around(image, seed, _LAND_M / pixel_m), 0)
    if np.linalg.norm(here - land) > _LIKE_THE_LAND:
        return here
    return colour_under(image, seed, pixel_m, snap_m / 2 / pixel_m)


class ColourGeodesic:
    """The paper's three steps for one pair of seeds, given as (row, column)."""

    def __init__(
        self, patch: Patch, seeds: np.ndarray, snap_m: float, settings: GeodesicSettings
    ) -> None:
        self.seeds, self._settings = seeds, settings
        self._valid, self._pixel_m = patch.valid, patch.grid.pixel_m
        self._reach = snap_m / self._pixel_m
        sharp = ndimage.gaussian_filter(patch.pixels.astype(np.float32), (0.8, 0.8, 0))
        image = colour_coordinates(sharp)
        colours = np.array([_colour_at(image, seed, self._pixel_m, snap_m) for seed in seeds])
        beyond = image - np.clip(image, colours.min(0), colours.max(0))
        self._difference = np.minimum(np.linalg.norm(beyond, axis=2), _NO_ROAD)
        blurred = ndimage.gaussian_filter(self._difference, _BLUR_M / self._pixel_m)
        self.cost = np.where(patch.valid, blurred + settings.epsilon, 1e3)

    def path(self) -> np.ndarray:
        """It leaves its steps in `first_path` and `density`."""
        self.first_path = first = self._geodesic(self.cost, self.seeds)
        self.density = density = self._road_density(first)
        ends = np.array([self._pulled(density, first), self._pulled(density, first[::-1])])
        return self._geodesic(np.where(self._valid, 1 / (0.05 + density**2), 1e3), ends)

    def confidence(self, path: np.ndarray) -> float:
        return ribbon_contrast(np.exp(-((self._difference / 0.08) ** 2)), path, self._pixel_m)

    def _geodesic(self, cost: np.ndarray, ends: np.ndarray) -> np.ndarray:
        path = march_between(1 / cost, ends[0], ends[1])
        return ends if path is None else path

    def _pulled(self, density: np.ndarray, path: np.ndarray) -> np.ndarray:
        """The path's start, moved across the road to the crest of the density."""
        heading = frames_at(path, np.array([10 / self._pixel_m]), 8 / self._pixel_m)[1][0]
        aside = np.linspace(-1, 1, 25)
        options = path[0] + aside[:, None] * self._reach * left_of(heading)
        on_image = ndimage.map_coordinates(self._valid.astype(np.float32), options.T, order=0)
        preference = sample(density, options) * on_image * (1 - 0.1 * aside**2)
        return options[np.argmax(preference)] if preference.any() else path[0]

    def _road_density(self, path: np.ndarray) -> np.ndarray:
        """Chan-Vese in the straightened buffer, then the kernel density of its road pixels."""
        guide = smooth(path, 8 / self._pixel_m, 0.2)
        points, headings = frames_at(guide, np.arange(0, run_lengths(guide)[-1] + 3))
        reach = max(2, round(self._settings.buffer_m / self._pixel_m))
        aside = np.arange(-reach, reach + 1)
        places = points[:, None] + aside[:, None] * left_of(headings)[:, None]
        strip = sample(self._difference, places)
        strip = np.minimum(strip, np.percentile(strip, 70)).astype(float)
        start = np.tile(np.clip(2.5 - np.abs(aside) * self._pixel_m, -1, 1) * 0.3, (len(points), 1))
        chan_vese = require("skimage.segmentation").chan_vese
        weight = _OUTLINE_SHARE * self._settings.contour_weight
        road = chan_vese(strip, weight, 1, 1, 1e-3, 60, 2.0, start)
        if road.any() and not road.all() and strip[road].mean() > strip[~road].mean():
            road = ~road
        labels = ndimage.label(road)[0]
        road &= np.isin(labels, labels[:, np.abs(aside) * self._pixel_m <= 2])
        # The bandwidth follows the width of the road: a narrower kernel leaves a flat top.
        width = max(float(np.median(road.sum(1))), 3.0)
        bandwidth = width / 3
        road &= ndimage.map_coordinates(self._valid.astype(np.uint8), places.T, order=0).T > 0
        cells = np.clip(np.round(places), 0, np.array(self._valid.shape) - 1).astype(int)
        mask = np.zeros(self._valid.shape, np.float32)
        mask[tuple(cells[road].T)] = 1
        return kernel_density(ndimage.grey_closing(mask, 2), bandwidth)
