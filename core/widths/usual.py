"""How wide each type of road usually is, which settles what the image leaves in doubt."""

from __future__ import annotations

import math

import numpy as np

# The median in metres, and the deviation of the logarithm.
_USUAL = {"street": (6.5, 0.5), "service": (4.8, 0.35), "unpaved": (4.0, 0.3)}
# So that clear edges win, however unusual the width between them.
_HIGHEST_COST = 3.0
# The relative error of a measurement that no part of the road agrees with.
_WORST_ERROR = 0.6
_MOST_PULL = 0.3  # in the logarithm, so that a width stays a measurement


def unusualness(widths_m: np.ndarray, road_type: str | None) -> np.ndarray:
    """A cost for choosing between pairs of edges, as a negative log likelihood."""
    if road_type is None:
        return np.zeros_like(widths_m)
    median, spread = _USUAL[road_type]
    return np.minimum(0.5 * (np.log(widths_m.clip(1) / median) / spread) ** 2, _HIGHEST_COST)


def settled(width_m: float, confidence: float, road_type: str | None) -> float:
    """The likeliest width, given the measurement's own error. A sure one stays as it is."""
    if road_type is None:
        return width_m
    median, spread = _USUAL[road_type]
    error = _WORST_ERROR * (1 - confidence) ** 2
    pull = math.log(median / width_m) * error**2 / (error**2 + spread**2)
    return width_m * math.exp(min(max(pull, -_MOST_PULL), _MOST_PULL))
