"""Farmland from above: plots, crop rows, tractor lines and banks, none of which is a road."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PIL import ImageDraw

from .canvas import Canvas, ink, rectangle

_CROPS = ("grass", "grass", "dry", "soil", "sand", "tree")
_TRACTOR_GAUGE_M = 2.0


def paint_fields(
    canvas: Canvas, draw: ImageDraw.ImageDraw, heading: np.ndarray, base: np.ndarray
) -> None:
    """Cover the ground with plots that lie roughly along `heading`."""
    rng, size = canvas.rng, canvas.size_m
    largest_m = rng.choice([35, 60, 120, 220])
    variety = rng.uniform(0.15, 1)
    bank = base * rng.uniform(0.55, 1.35)
    bank_px = max(1, round(rng.uniform(0.4, 1.8) / canvas.pixel_m))
    whole = rectangle(np.full(2, size / 2), heading, 1.5 * size, 1.5 * size)
    for plot in _plots(whole, largest_m, rng):
        colour = base + (canvas.colour(rng.choice(_CROPS)) - base) * variety
        draw.polygon(canvas.pixels(plot), fill=ink(colour))
        plot = np.roll(plot, rng.integers(2), 0)
        if rng.random() < 0.5:
            shade = colour * rng.uniform(0.7, 1.25)
            _stripes(canvas, draw, plot, rng.uniform(1.5, 7), [0], shade)
        if largest_m > 100 and rng.random() < 0.6:
            bare = colour * rng.uniform(0.6, 1.3) * 0.7 + canvas.colour("soil") * 0.3
            _stripes(canvas, draw, plot, rng.uniform(12, 32), [0, _TRACTOR_GAUGE_M], bare)
        if rng.random() < 0.7:
            draw.line(canvas.pixels(plot[[0, 1, 2, 3, 0]]), ink(bank), bank_px)


def _plots(corners: np.ndarray, largest_m: float, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Halve a quadrilateral across its longer side until the parts are small enough."""
    sides = np.hypot(*(corners[[1, 2]] - corners[[0, 1]]).T)
    if sides.max() < largest_m * rng.uniform(0.6, 1.6):
        yield corners
        return
    a, b, c, d = corners if sides[0] > sides[1] * rng.uniform(0.5, 2) else np.roll(corners, -1, 0)
    share = rng.uniform(0.3, 0.7)
    near = a + (b - a) * share
    far = d + (c - d) * (share + rng.normal(0, 0.03))
    yield from _plots(np.array([a, near, far, d]), largest_m, rng)
    yield from _plots(np.array([near, b, c, far]), largest_m, rng)


def _stripes(
    canvas: Canvas,
    draw: ImageDraw.ImageDraw,
    plot: np.ndarray,
    spacing_m: float,
    offsets_m: list[float],
    colour: np.ndarray,
) -> None:
    breadth = float(np.hypot(*(plot[1] - plot[0])))
    width_px = max(1, round(canvas.rng.uniform(0.3, 1.1) / canvas.pixel_m))
    for start in np.arange(spacing_m / 2, breadth - max(offsets_m), spacing_m):
        for share in (start + np.array(offsets_m)) / breadth:
            ends = plot[[0, 3]] * (1 - share) + plot[[1, 2]] * share
            draw.line(canvas.pixels(ends), ink(colour), width_px)
