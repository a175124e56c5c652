"""Straightened pieces of road: rows are cross profiles, from the road's right to its left."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import ndimage

from ..foundation.blas import matmul
from ..imagery import Patch
from ..network.polyline import frames_at, left_of, midpoints, run_lengths

# The edge models learned from pieces of this form, so changing it means training them again.
PIECE_M = 12.0
ROWS = 8
COLUMN_M = 0.3
COLUMNS = 128
_MIDDLE_M = 6  # colours are taken relative to those within about this distance of the line
_DEVIATION_FLOOR = 4  # grey levels
_POSITION_UNIT_M = 10
VALID = 240  # of 255: a value that is blended with more nodata counts as none
_COARSE_COLUMNS = 2.5  # with pixels this large, reading every second column loses nothing
OFFSETS_M = (np.arange(COLUMNS) - (COLUMNS - 1) / 2) * COLUMN_M


def cut_pieces(line: np.ndarray) -> np.ndarray:
    """(pieces, ROWS, 2, 2): the point and the unit normal of each profile along a line."""
    length = run_lengths(line)[-1]
    count = len(midpoints(length, PIECE_M)) * ROWS
    points, headings = frames_at(line, (np.arange(count) + 0.5) * (length / count))
    return np.stack([points, left_of(headings)], 1).reshape(-1, ROWS, 2, 2)


@lru_cache(maxsize=1)
def _doubling() -> np.ndarray:
    """Cubic interpolation from every second column to all, as a matrix."""
    margin = 12  # of repeated end values, past which a cubic spline feels nothing
    places = [(np.arange(COLUMNS) - 0.5) / 2 + margin]
    pulses = np.pad(np.eye(COLUMNS // 2), ((0, 0), (margin, margin)), "edge")
    one = np.array([ndimage.map_coordinates(pulse, places) for pulse in pulses])
    return np.kron(one.round(6), np.eye(4)).astype(np.float32)


class PieceReader:
    """Samples pieces from a patch, with bilinear interpolation."""

    def __init__(self, patch: Patch) -> None:
        self._grid = patch.grid
        height, width = patch.valid.shape
        # Four bytes as one word make each corner a single gather. The border reads as nodata.
        packed = np.zeros((height + 3, width + 3, 4), np.uint8)
        for channel in range(3):
            packed[1:-2, 1:-2, channel] = patch.pixels[..., channel]
        packed[1:-2, 1:-2, 3] = patch.valid * np.uint8(255)
        self._words = packed.view(np.uint32).ravel()

    def read(self, pieces: np.ndarray, zoom: float = 1.0) -> np.ndarray:
        """(pieces, ROWS, COLUMNS, 4) floats: colour, and validity from 0 to 255."""
        grid = self._grid
        stride = grid.columns + 3
        coarse = grid.pixel_m >= _COARSE_COLUMNS * COLUMN_M * zoom
        offsets = (OFFSETS_M.reshape(-1, 2).mean(1) if coarse else OFFSETS_M) * zoom / grid.pixel_m
        centres = (grid.to_pixels(pieces[:, :, 0]) + 1).astype(np.float32)
        normals = pieces[:, :, 1].astype(np.float32)
        steps = offsets.astype(np.float32)
        rows = np.clip(centres[..., :1] - normals[..., 1:] * steps, 0, grid.rows + 1)
        columns = np.clip(centres[..., 1:] + normals[..., :1] * steps, 0, grid.columns + 1)
        top, left = np.floor(rows), np.floor(columns)
        corner = top.astype(np.intp) * stride + left.astype(np.intp)
        down, across = np.repeat(rows - top, 4, -1), np.repeat(columns - left, 4, -1)
        a, b, c, d = (
            self._words.take(corner + step).view(np.uint8).astype(np.float32)
            for step in (0, 1, stride, stride + 1)
        )
        a += (b - a) * across
        c += (d - c) * across
        values = a + (c - a) * down
        if coarse:
            values = matmul(values.reshape(-1, 2 * COLUMNS), _doubling())
        return values.reshape(-1, ROWS, COLUMNS, 4)


def model_input(values: np.ndarray) -> np.ndarray:
    """Colour relative to the road's middle, and each column's position; zero on nodata."""
    flat = values.reshape(len(values), ROWS * COLUMNS, 4)
    valid = (flat[..., 3] > VALID).astype(np.float32)
    middle = valid * np.tile(np.exp(-((OFFSETS_M / _MIDDLE_M) ** 2)), ROWS).astype(np.float32)
    weights = (middle / (middle.sum(1, keepdims=True) + 1e-6))[:, None]
    mean = weights @ flat
    variance = (weights @ (flat * flat) - mean * mean)[..., :3].mean(-1).clip(0)
    result = flat.reshape(len(values), -1) - np.tile(mean[:, 0], ROWS * COLUMNS)
    result *= np.repeat(valid / (np.sqrt(variance) + _DEVIATION_FLOOR), 4, 1)
    result[:, 3::4] = valid * np.tile(OFFSETS_M / _POSITION_UNIT_M, ROWS).astype(np.float32)
    return result.reshape(values.shape)
