"""Pixel values that stand for no data, beside the one that a file declares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Union

import numpy as np

Limit = Union[float, Sequence[float]]
# These numbers are guesses.
# No sensor gives these, and they are the usual fills: -9999, -32768, the ends of a float's range.
_LOWEST_REAL = -9998.0
_HIGHEST_REAL = 1e30
_RANGE_PERCENTILES = (0.1, 99.9)  # the range of the real values, without outliers
# A rarer outlier is noise, which the stretch leaves out in any case.
_MIN_FILL_SHARE = 2e-4


class NoData(NamedTuple):
    """A pixel is a hole if all its bands lie in one of the `ranges`.

    A range's limits are numbers, or one each for red, green and blue. With `declared` off, the
    file's own nodata value is a value like any other.
    """

    ranges: tuple[tuple[Limit, Limit], ...] = ()
    declared: bool = True

    def holes(self, raw: np.ndarray) -> np.ndarray:
        """For (bands, rows, columns) values."""
        found = np.zeros(raw.shape[1:], bool)
        if raw.dtype.kind in "fi" and raw.dtype.itemsize > 1:
            found |= ~((raw > _LOWEST_REAL) & (raw < _HIGHEST_REAL)).all(0)
        for limits in self.ranges:
            low, high = (np.reshape(limit, (-1, 1, 1)) for limit in limits)
            if raw.dtype.kind == "f":
                with np.errstate(over="ignore"):
                    low, high = low.astype(raw.dtype), high.astype(raw.dtype)
            values = raw if len(low) == 1 else raw[:3]
            if len(low) in (1, len(values)):
                found |= ((values >= low) & (values <= high)).all(0)
        return found

    def with_fills_of(self, sample: np.ndarray) -> NoData:
        """Add a lowest or highest value of (bands, n) that all bands share, far from all others."""
        ranges = list(self.ranges)
        for fill, beyond in ((sample.min(), -math.inf), (sample.max(), math.inf)):
            filled = (sample == fill).all(0)
            if filled.all() or filled.mean() < _MIN_FILL_SHARE:
                continue
            low, high = np.percentile(sample[:, ~filled], _RANGE_PERCENTILES)
            nearest = float(low if beyond < 0 else high)
            # Zeros far below the rest are a black border, which is found by its shape.
            if fill and abs(fill - nearest) > high - low > 0:
                # Averaged pixels at the fill's edge lie in between.
                edge = nearest + math.copysign((high - low) / 2, beyond)
                ranges.append((min(edge, beyond), max(edge, beyond)))
        return self._replace(ranges=tuple(ranges))


AS_DECLARED = NoData()
