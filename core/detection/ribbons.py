"""Strengthening long, straight strips, which a classifier of 8 x 8 patches cannot see."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

# These numbers are guesses.
_DIRECTIONS = 16  # about 11 degrees apart
_LENGTH_M = 48.0  # longer than a house
_POINTS_ALONG = 13  # 4 m apart, which is half a patch
_ASIDE_M = 10.0  # beyond a street's edge
_SIDE_WEIGHT = 0.25  # of each side
_STEP_PX = 2


def ribbon_strength(probability: np.ndarray, pixel_m: float) -> np.ndarray:
    """The mean along the best direction, less half of that to its sides: a roof or yard scores low."""
    coarse = probability[::_STEP_PX, ::_STEP_PX]
    step_m = _STEP_PX * pixel_m
    reach = round((_LENGTH_M / 2 + _ASIDE_M) / step_m) + 1
    rows, columns = coarse.shape

    def shifted(padded: np.ndarray, offset_m: np.ndarray) -> np.ndarray:
        top, left = np.round(offset_m / step_m).astype(int) + reach
        return padded[top : top + rows, left : left + columns]

    padded = np.pad(coarse, reach)
    best = np.zeros_like(coarse)
    offsets_m = np.linspace(-0.5, 0.5, _POINTS_ALONG) * _LENGTH_M
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        along, aside = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        line = np.mean([shifted(padded, along * offset_m) for offset_m in offsets_m], 0)
        sides = [shifted(np.pad(line, reach), aside * side * _ASIDE_M) for side in (-1, 1)]
        np.maximum(best, line - _SIDE_WEIGHT * (sides[0] + sides[1]), out=best)
    places = np.indices(probability.shape) / _STEP_PX
    return ndimage.map_coordinates(best, places, order=1, mode="nearest")
