"""Filling the hairlines of nodata between the sheets of a mosaic, which would cut every road."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

# A guess.
_WIDEST_SEAM_PX = 4  # a seam of two pixels, after resampling


def without_seams(pixels: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nodata that has data close by on both sides gets the colour of the nearer side."""
    if valid.all() or not valid.any():
        return pixels, valid
    for axis in (0, 1):
        closed = valid
        for spread in (ndimage.maximum_filter1d, ndimage.minimum_filter1d):
            closed = spread(closed, _WIDEST_SEAM_PX + 1, axis, mode="constant")
        seam = np.argwhere(closed & ~valid)
        given, valid = valid, valid | closed
        for distance in range(_WIDEST_SEAM_PX // 2, 0, -1):
            for step in (distance, -distance):
                beside = seam.copy()
                beside[:, axis] += step
                known = given[tuple(beside.T)]
                pixels[tuple(seam[known].T)] = pixels[tuple(beside[known].T)]
    return pixels, valid
