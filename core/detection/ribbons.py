"""Strengthening what runs on in a line, which a classifier of 8 x 8 patches cannot see."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

_DIRECTIONS = 16
_LENGTH_M, _ASIDE_M = 48.0, 10.0


def ribbon_strength(probability: np.ndarray, pixel_m: float) -> np.ndarray:
    """The mean along the best direction, less half of that to its sides: a roof or yard scores low."""
    coarse, step_m = probability[::2, ::2], 2 * pixel_m
    reach = round((_LENGTH_M / 2 + _ASIDE_M) / step_m) + 1
    rows, columns = coarse.shape

    def shifted(padded: np.ndarray, offset_m: np.ndarray) -> np.ndarray:
        top, left = np.round(offset_m / step_m).astype(int) + reach
        return padded[top : top + rows, left : left + columns]

    padded, best = np.pad(coarse, reach), np.zeros_like(coarse)
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        along, aside = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        line = np.mean(
            [shifted(padded, along * at) for at in np.linspace(-0.5, 0.5, 13) * _LENGTH_M], 0
        )
        sides = [shifted(np.pad(line, reach), aside * side * _ASIDE_M) for side in (-1, 1)]
        np.maximum(best, line - 0.25 * (sides[0] + sides[1]), out=best)
    return ndimage.map_coordinates(best, np.indices(probability.shape) / 2, order=1, mode="nearest")
