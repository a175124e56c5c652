"""What a detector's last layer says of an image, seen as it is or mirrored."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..imagery import Grid
from ..imagery.evidence import NO_DATA, encode
from .architecture import CELL_PX, DIRECTION_CHANNELS, ROAD_CHANNELS, TYPE_CHANNELS

ROAD_PLANE = ("road",)
# Those after the first are the extra planes, each from 0 to 1: the chances of two road types, and the
# cosine and sine of twice the road's angle.
TYPED_PLANES = (*ROAD_PLANE, "service", "unpaved", "cosine", "sine")


def sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def cells_to_pixels(cells: np.ndarray) -> np.ndarray:
    """(..., rows, columns, 16) to (..., 4 rows, 4 columns)."""
    *images, rows, columns, _ = cells.shape
    blocks = cells.reshape(*images, rows, columns, CELL_PX, CELL_PX).swapaxes(-3, -2)
    return blocks.reshape(*images, rows * CELL_PX, columns * CELL_PX)


def pixels_to_cells(pixels: np.ndarray) -> np.ndarray:
    *images, rows, columns = pixels.shape
    blocks = pixels.reshape(*images, rows // CELL_PX, CELL_PX, columns // CELL_PX, CELL_PX)
    return blocks.swapaxes(-3, -2).reshape(*images, rows // CELL_PX, columns // CELL_PX, -1)


class View(NamedTuple):
    """One of the eight ways to turn or mirror an image."""

    transposed: bool
    upside_down: bool
    mirrored: bool

    def _flipped(self, x: np.ndarray) -> np.ndarray:
        return x[:: -1 if self.upside_down else 1, :: -1 if self.mirrored else 1]

    def apply(self, x: np.ndarray) -> np.ndarray:
        return self._flipped(x.swapaxes(0, 1) if self.transposed else x)

    def undo(self, x: np.ndarray) -> np.ndarray:
        return self._flipped(x).swapaxes(0, 1) if self.transposed else self._flipped(x)

    @property
    def direction_signs(self) -> np.ndarray:
        """What it does to the cosine and sine of twice a road's angle."""
        return 1 - 2 * np.array([self.transposed, self.upside_down != self.mirrored], np.float32)


AS_IT_IS = View(False, False, False)


class Reading(NamedTuple):
    """Road probability for each pixel, and (extra planes, rows, columns) for each cell of 4 x 4."""

    probability: np.ndarray
    extra_planes: np.ndarray

    @classmethod
    def without_extra_planes(cls, probability: np.ndarray) -> Reading:
        cells = (math.ceil(size / CELL_PX) for size in probability.shape)
        return cls(probability, np.zeros((0, *cells), np.float32))

    @classmethod
    def mean(cls, readings: Sequence[Reading]) -> Reading:
        if len(readings) == 1:
            return readings[0]
        return cls(*(np.mean(parts, 0) for parts in zip(*readings)))

    def cut(self, rows: slice, columns: slice) -> Reading:
        """Both slices start on a cell's first pixel."""
        down, across = (
            slice(s.start // CELL_PX, math.ceil(s.stop / CELL_PX)) for s in (rows, columns)
        )
        return Reading(self.probability[rows, columns], self.extra_planes[:, down, across])

    def resampled(self, source: Grid, target: Grid) -> Reading:
        """From one grid onto another in the same frame."""
        return Reading(
            _interpolated(self.probability, source, target, 1),
            _interpolated(self.extra_planes, source, target, CELL_PX),
        )

    def encoded(self, valid: np.ndarray) -> np.ndarray:
        """The planes of an `Evidence` tile."""
        planes = np.empty((1 + len(self.extra_planes), *valid.shape), np.uint8)
        planes[0] = encode(self.probability, valid)
        cells = encode(self.extra_planes, np.ones(self.extra_planes.shape, bool))
        planes[1:] = cells.repeat(CELL_PX, 2).repeat(CELL_PX, 1)[:, : len(valid), : valid.shape[1]]
        if not valid.all():
            planes[1:, ~valid] = NO_DATA
        return planes


def _interpolated(values: np.ndarray, source: Grid, target: Grid, cell_px: int) -> np.ndarray:
    for axis, start_m, size in (
        (-2, source.north - target.north, target.rows),
        (-1, target.west - source.west, target.columns),
    ):
        middles_m = (
            start_m + (np.arange(math.ceil(size / cell_px)) + 0.5) * cell_px * target.pixel_m
        )
        places = np.clip(middles_m / (cell_px * source.pixel_m) - 0.5, 0, values.shape[axis] - 1)
        before, after = (
            values.take(whole(places).astype(int), axis) for whole in (np.floor, np.ceil)
        )
        share = (places % 1).astype(np.float32)
        values = before + (after - before) * (share[:, None] if axis == -2 else share)
    return values


def type_chances(logits: np.ndarray) -> np.ndarray:
    chances = np.exp(logits - logits.max(-1, keepdims=True))
    return chances / chances.sum(-1, keepdims=True)


def reading_of(output: np.ndarray, view: View = AS_IT_IS) -> Reading:
    """From a last layer's (rows, columns, channels) for an image that was seen in that view."""
    probability = view.undo(cells_to_pixels(sigmoid(output[..., ROAD_CHANNELS])))
    extra_planes = output[..., :0]
    if output.shape[-1] > ROAD_CHANNELS.stop:
        direction = np.clip(output[..., DIRECTION_CHANNELS] * view.direction_signs, -1, 1)
        extra_planes = np.dstack(
            [type_chances(output[..., TYPE_CHANNELS])[..., 1:], direction / 2 + 0.5]
        )
    return Reading(probability, np.moveaxis(view.undo(extra_planes), -1, 0))
