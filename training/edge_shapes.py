"""Pieces cut from strips, and reshaped into what few labelled sections show.

Moving the verge across the road gives pinches, changes of width, medians and turning circles that
have real textures and exact edges. Coordinates are metres along and across.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.widths.profiles import OFFSETS_M, ROW_M, ROWS, STEPS

_ALONG = ((np.arange(ROWS) - (ROWS - 1) / 2) * ROW_M)[:, None]
_LABELLED_M = 12.0  # a section holds for about this far to either side
_PARKING_LANE_M = 2.4


class Shape(NamedTuple):
    """Where in its strip each pixel of a piece comes from, and the piece's true edges."""

    along: np.ndarray
    across: np.ndarray
    edges: np.ndarray  # (STEPS, 2): right and left; NaN past the road's end
    built_out: np.ndarray  # the pixels of a pinch


def _folded(along: np.ndarray) -> np.ndarray:
    return np.abs((along - _LABELLED_M) % (4 * _LABELLED_M) - 2 * _LABELLED_M) - _LABELLED_M


def _changed_halves(half: float, rng: np.random.Generator) -> np.ndarray:
    """(2, ROWS, 1): each edge's distance from the middle, with a pinch or a lasting change."""
    taper, middle = rng.choice([0.3, 0.3, 0.3, 1.5, 4]), rng.uniform(-11, 11)
    if rng.random() < 0.8:
        inside = rng.uniform(3, 6) - np.abs(_ALONG - middle)
        left_m = rng.uniform(2.6, 4 if rng.random() < 0.5 else 2 * half - 1.6)
        change = min(left_m - 2 * half, -1.6)
    else:
        inside = (_ALONG - middle) * rng.choice([-1, 1])
        change = max(rng.choice([-1, 1]) * rng.uniform(1.5, 5), 2.8 - 2 * half)
    share = rng.choice([0, 0.5, 0.5, 0.5, 1])
    return half + np.multiply.outer(
        [share, 1 - share], change * np.clip(inside / taper + 0.5, 0, 1)
    )


def _turning_circle(
    along: np.ndarray, across: np.ndarray, x: np.ndarray, half: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The road ends in one. Gives `along` and `across` anew, and the halves."""
    radius = half + rng.uniform(3, 8)
    y = _ALONG * rng.choice([-1, 1]) - rng.uniform(-8, 12)
    aside = rng.uniform(-1, 1) * (radius - half) * (rng.random() < 0.3)
    outside = np.hypot(x - aside, y) - radius
    nearer = (outside < np.abs(x) - half) | (y > 0)
    round_it = _folded(np.arctan2(y, np.abs(x - aside)) * radius)
    verge = np.sign(x - aside) * (half + outside)
    at_kerb = outside > -1
    along = np.where(nearer & at_kerb, round_it, along)
    across = np.where(nearer, np.where(at_kerb, verge, (x - aside) * 0.5 * half / radius), across)
    chord = np.sqrt(np.maximum(radius**2 - y**2, 0))
    halves = np.stack([chord - aside, chord + aside])
    halves = np.where(y < 0, np.where(chord > 0, np.maximum(halves, half), half), halves)
    return along, across, np.where(y < radius - 0.5, halves, np.nan)


def draw_shape(width_m: float, rng: np.random.Generator) -> Shape:
    """As along a map's line, which is off the middle, a little turned, and bent."""
    zoom = float(np.exp(rng.normal(0, 0.11)))
    half = source_half = max(width_m, 0) / 2 * zoom
    chance = rng.random() if width_m > 0 else 1
    if half > 3 and rng.random() < 0.3:
        half = max(half, min(half + rng.uniform(0.5, 4), 14))
    most = min(5.5, half + 2, max(0, 17.5 - half))
    middle = np.clip(rng.normal(0, rng.choice([0.6, 1.2, 2.6])), -most, most)
    middle += _ALONG * rng.normal(0, rng.choice([0.015, 0.04, 0.09]))
    middle += rng.normal(0, 0.3) * np.sin(_ALONG / rng.uniform(3, 9) + rng.uniform(0, 7))
    x = OFFSETS_M - middle
    along = _ALONG / zoom * rng.uniform(0.8, 1.1) + rng.uniform(-2, 2) + x * rng.normal(0, 0.08)

    halves = np.full((2, ROWS, 1), half)
    if chance < 0.2 and half > 2.4:
        halves = _changed_halves(half, rng)
    elif 0.2 < chance < 0.24 and half > 2.7:  # the other carriageway, beyond a median
        side, mirror = rng.choice([-1, 1]), half + rng.uniform(0.8, 3)
        along = along + (side * x > mirror) * rng.uniform(-9, 9)
        x = side * (mirror - np.abs(side * x - mirror))
    edge = np.where(x < 0, *halves)
    # Only the lanes in the middle are stretched, so that parked cars keep their size.
    wide, kept = np.maximum(edge, half), min(_PARKING_LANE_M, 0.6 * source_half)
    stretched = np.abs(x) * (source_half - kept) / np.maximum(wide - kept, 1e-6)
    inner = np.maximum(stretched, np.abs(x) - wide + source_half)
    across = np.sign(x) * np.where(np.abs(x) > edge, np.abs(x) - edge + source_half, inner)
    built_out = (np.abs(x) > edge) & (np.abs(x) < half + rng.uniform(0, 2)) & (edge < half)
    if 0.24 < chance < 0.29 and 2.2 < half < 6.5 and half == source_half:
        along, across, halves = _turning_circle(along, across, x, half, rng)
    edges = (middle + halves * np.array([-1, 1])[:, None, None]).reshape(2, STEPS, -1)
    along, across = _folded(along) * rng.choice([-1, 1]), across / zoom * rng.choice([-1, 1])
    return Shape(along, across, np.median(edges, 2).T, built_out)
