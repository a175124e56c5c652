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
    return np.ascontiguousarray(one.round(6).T, np.float32)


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
        """(pieces, ROWS, COLUMNS, 4) floats: colour, and validity from 0 to 255.

        In memory the pieces come last, as the edge model takes them.
        """
        grid = self._grid
        coarse = grid.pixel_m >= _COARSE_COLUMNS * COLUMN_M * zoom
        offsets = (OFFSETS_M.reshape(-1, 2).mean(1) if coarse else OFFSETS_M) * zoom / grid.pixel_m
        steps = offsets.astype(np.float32)[:, None]
        row, column = _planes(grid.to_pixels(pieces[:, :, 0]) + 1)
        east, north = _planes(pieces[:, :, 1])
        values = self._interpolated(
            np.clip(row - north * steps, 0, grid.rows + 1),
            np.clip(column + east * steps, 0, grid.columns + 1),
        )
        if coarse:
            values = matmul(_doubling(), values)
        return values.reshape(4, COLUMNS, ROWS, -1).transpose(3, 2, 1, 0)

    def _interpolated(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Four planes of the places' shape."""
        stride = self._grid.columns + 3
        top, left = np.floor(rows), np.floor(columns)
        corner = top.astype(np.intp) * stride + left.astype(np.intp)
        words = self._words.take(np.add.outer((0, 1, stride, stride + 1), corner))
        by_channel = np.moveaxis(words[..., None].view(np.uint8), -1, 1)
        corners = by_channel.astype(np.float32, order="C")
        upper, lower = _blend(corners[::2], corners[1::2], columns - left)
        return _blend(upper, lower, rows - top)


def _planes(points: np.ndarray) -> np.ndarray:
    """From (pieces, ROWS, 2) to (2, ROWS x pieces)."""
    return points.T.astype(np.float32, order="C").reshape(2, -1)


def _blend(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
    """From `first` towards `second`, which is overwritten."""
    second -= first
    second *= share
    second += first
    return second


def model_input(values: np.ndarray) -> np.ndarray:
    """Colour relative to the road's middle, and each column's position; zero on nodata."""
    planes = np.ascontiguousarray(values.T, np.float32)  # channels, columns, rows, pieces
    colours = planes[:3]
    valid = (planes[3] > VALID).astype(np.float32)
    near_the_middle = np.exp(-((OFFSETS_M / _MIDDLE_M) ** 2)).astype(np.float32)

    def weighted_sum(each: np.ndarray) -> np.ndarray:
        over_columns = matmul(near_the_middle[None], each.reshape(*each.shape[:-2], -1))
        return over_columns.reshape(*each.shape[:-3], ROWS, -1).sum(-2)

    def for_each_row(each: np.ndarray) -> np.ndarray:
        return np.repeat(each[..., None, None, :], ROWS, -2)

    total = weighted_sum(valid) + 1e-6
    result = np.empty_like(planes)
    mean = weighted_sum(np.multiply(colours, valid, out=result[:3])) / total
    centred = np.subtract(colours, for_each_row(mean), out=result[:3])
    centred *= valid
    variance = weighted_sum(centred * centred).mean(0) / total
    centred /= for_each_row(np.sqrt(variance) + _DEVIATION_FLOOR)
    result[3] = valid * (OFFSETS_M / _POSITION_UNIT_M).astype(np.float32)[:, None, None]
    return result.T
