"""Miao et al., "Use of colour transformation and the geodesic method for road centreline extraction"."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..foundation.packages import require
from ..imagery import Patch
from ..network.geodesic import march_between
from ..network.polyline import frames_at, left_of, run_lengths, smooth
from .support import colour_under, ribbon_contrast, sample

_EPSILON = 0.04
_CONTOUR_WEIGHT = 0.4
_BUFFER_M = 16.0
_GREY = 0.02


def saturation(pixels: np.ndarray) -> np.ndarray:
    """HSV saturation, which a shadow or a change of surface hardly alters; on grey images, value."""
    channels = np.moveaxis(pixels, 2, 0).astype(np.float32)
    value = channels.max(0)
    result = (value - channels.min(0)) / np.maximum(value, 1)
    return result if np.percentile(result[::3, ::3], 95) > _GREY else value / 255


class ColourGeodesic:
    """The paper's three steps for one pair of seeds, given as (row, column)."""

    def __init__(self, patch: Patch, seeds: np.ndarray, snap_m: float) -> None:
        self._valid, self._pixel_m, self._reach = (
            patch.valid,
            patch.grid.pixel_m,
            snap_m / patch.grid.pixel_m,
        )
        image = ndimage.gaussian_filter(saturation(patch.pixels), 0.8)
        levels = [
            colour_under(image[..., None], seed, self._pixel_m, self._reach / 2)[0]
            for seed in seeds
        ]
        self._difference = np.abs(image - np.clip(image, min(levels), max(levels)))
        self.seeds = seeds
        self.cost = np.where(patch.valid, self._difference + _EPSILON, 1e3)

    def path(self) -> np.ndarray:
        first = self._geodesic(self.cost, self.seeds)
        density = self._road_density(first)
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
        return options[np.argmax(sample(density, options) * (1 - 0.1 * aside**2))]

    def _road_density(self, path: np.ndarray) -> np.ndarray:
        """Chan-Vese in the straightened buffer, then the kernel density of its road pixels."""
        guide = smooth(path, 8 / self._pixel_m, 0.2)
        points, headings = frames_at(guide, np.arange(0, run_lengths(guide)[-1] + 3))
        aside = np.arange(-round(_BUFFER_M / self._pixel_m), round(_BUFFER_M / self._pixel_m) + 1)
        places = points[:, None] + aside[:, None] * left_of(headings)[:, None]
        strip = sample(self._difference, places)
        strip = np.minimum(strip, np.percentile(strip, 70)).astype(float)
        start = np.tile(np.clip(2.5 - np.abs(aside) * self._pixel_m, -1, 1) * 0.3, (len(points), 1))
        chan_vese = require("skimage.segmentation").chan_vese
        road = chan_vese(strip, _CONTOUR_WEIGHT / 2, 1, 1, 1e-3, 60, 2.0, start)
        if road.any() and not road.all() and strip[road].mean() > strip[~road].mean():
            road = ~road
        labels = ndimage.label(road)[0]
        road &= np.isin(labels, labels[:, np.abs(aside) * self._pixel_m <= 2])
        # The bandwidth follows the width of the road: a narrower kernel leaves a flat top.
        width = max(float(np.median(road.sum(1))), 3.0)
        bandwidth = width / 3
        cells = np.clip(np.round(places), 0, np.array(self._valid.shape) - 1).astype(int)
        mask = np.zeros(self._valid.shape, np.float32)
        mask[tuple(cells[road].T)] = 1
        density = ndimage.gaussian_filter(ndimage.grey_closing(mask, 2), bandwidth)
        return density / max(float(density.max()), 1e-9)
