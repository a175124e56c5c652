"""From widths measured along a road to the road's own figures."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..network import Road

# These numbers are guesses.
# Junctions, driveways and lay-bys only ever widen a road, so its own width lies below the median.
_TYPICAL_QUANTILE = 1 / 3
# A road is measured if a little of it is clear, or much of it can be trusted a little.
_CLEAR = 0.3
_MIN_CLEAR_SHARE = 0.1
_TRUSTED = 0.2
_MIN_TRUSTED_SHARE = 1 / 3
_LOW_QUANTILE = 0.1  # `width_min` and `width_max` leave out the odd wrong piece
_HIGH_QUANTILE = 0.9
# A piece agrees with the typical width within this much, plus this share of it.
_AGREEING_M = 0.5
_AGREEING_SHARE = 0.08
# A road is split where it changes by half a lane, and by a fifth, over more than a lay-by's length.
_LEAST_CHANGE_M = 1.5
_LEAST_CHANGE_SHARE = 0.2
_MIN_STRETCH_M = 30.0
_ERROR_SHARE = 0.8  # of the widths along a road, which lie within its `width_err`
_LEAST_ERROR_M = 0.3


class WidthProfile(NamedTuple):
    """Widths at even steps along a road, and how far each can be trusted, from 0 to 1."""

    widths: np.ndarray
    weights: np.ndarray

    def part(self, start: int, end: int) -> WidthProfile:
        return WidthProfile(self.widths[start:end], self.weights[start:end])


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, shares: Any) -> np.ndarray:
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return values[order][np.searchsorted(running, np.multiply(shares, running[-1]))]


def without_width(road: Road) -> Road:
    return replace(road.with_stations(None), confidence=0.0)


class _Measurement(NamedTuple):
    width_m: float
    low_m: float
    high_m: float
    error_m: float
    confidence: float


def _summarised(profile: WidthProfile) -> _Measurement | None:
    """None where too little was seen."""
    trusted = profile.weights >= _TRUSTED
    steps = len(trusted)
    is_partly_clear = np.count_nonzero(profile.weights >= _CLEAR) / steps >= _MIN_CLEAR_SHARE
    if not is_partly_clear and np.count_nonzero(trusted) / steps < _MIN_TRUSTED_SHARE:
        return None
    widths, weights = (values[trusted].astype(float) for values in profile)
    shares = _LOW_QUANTILE, _TYPICAL_QUANTILE, _HIGH_QUANTILE
    low, typical, high = weighted_quantiles(widths, weights, shares).tolist()
    agreeing = weights * (np.abs(widths - typical) <= _AGREEING_M + _AGREEING_SHARE * typical)
    total = float(agreeing.sum())
    width = float((widths * agreeing).sum()) / total
    error = float(weighted_quantiles(np.abs(widths - width), weights, _ERROR_SHARE))
    return _Measurement(width, low, high, max(error, _LEAST_ERROR_M), total / steps)


def with_width(road: Road, profile: WidthProfile) -> Road:
    """The road with its width and that width's confidence; None where too little was seen."""
    if (found := _summarised(profile)) is None:
        return without_width(road)
    width = found.width_m
    return replace(
        road,
        width_m=round(width, 2),
        width_min=round(min(found.low_m, width), 2),
        width_max=round(max(found.high_m, width), 2),
        width_err=round(found.error_m, 2),
        confidence=found.confidence,
    )


def width_changes(profile: WidthProfile, step_m: float) -> list[int]:
    """The steps at which a road gets wider or narrower for good, not for a lay-by."""
    trusted = np.flatnonzero(profile.weights >= _CLEAR)
    widths = profile.widths[trusted]
    count, least = len(trusted), math.ceil(_MIN_STRETCH_M / step_m)
    if count < 2 * least:
        return []
    before = np.arange(least, count - least + 1)
    drift = np.cumsum(widths - widths.mean())[before - 1]
    cut = before[np.argmax(drift**2 / (before * (count - before)))]
    (low1, first, high1), (low2, second, high2) = (
        np.percentile(w, (25, 50, 75)) for w in (widths[:cut], widths[cut:])
    )
    is_small = abs(first - second) < max(_LEAST_CHANGE_M, _LEAST_CHANGE_SHARE * min(first, second))
    quartiles_overlap = min(high1, high2) > max(low1, low2)
    if is_small or quartiles_overlap:
        return []
    at = int(trusted[cut - 1] + trusted[cut] + 1) // 2
    later = width_changes(profile.part(at, len(profile.widths)), step_m)
    return [*width_changes(profile.part(0, at), step_m), at, *(at + step for step in later)]
