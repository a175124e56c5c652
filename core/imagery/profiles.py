"""Reading an image along lines that may run in any direction."""

from __future__ import annotations

import numpy as np

from .image import Patch

# A guess.
VALID = 240  # of 255: a value that is blended with more nodata counts as none


class PieceReader:
    """Samples a patch along (..., 2, 2) profiles: each a point, and the direction of its offsets."""

    def __init__(self, patch: Patch) -> None:
        self._grid = patch.grid
        height, width = patch.valid.shape
        # Four bytes as one word make each corner a single gather. The border reads as nodata.
        packed = np.zeros((height + 3, width + 3, 4), np.uint8)
        for channel in range(3):
            packed[1:-2, 1:-2, channel] = patch.pixels[..., channel]
        packed[1:-2, 1:-2, 3] = patch.valid * np.uint8(255)
        self._words = packed.view(np.uint32).ravel()

    def read(self, profiles: np.ndarray, offsets_m: np.ndarray) -> np.ndarray:
        """(4, ..., offsets) floats: three colours, and validity from 0 to 255."""
        grid = self._grid
        places = grid.to_pixels(profiles[..., 0, :]) + 1
        steps = offsets_m / grid.pixel_m
        rows = np.clip(places[..., :1] - profiles[..., 1, 1:] * steps, 0, grid.rows + 1)
        columns = np.clip(places[..., 1:] + profiles[..., 1, :1] * steps, 0, grid.columns + 1)
        stride = grid.columns + 3
        top, left = rows.astype(np.intp), columns.astype(np.intp)
        words = self._words.take(np.add.outer((0, 1, stride, stride + 1), top * stride + left))
        corners = np.moveaxis(words[..., None].view(np.uint8), -1, 1).astype(np.float32, order="C")
        upper, lower = _blend(corners[::2], corners[1::2], columns - left)
        return _blend(upper, lower, rows - top)


def _blend(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
    """From `first` towards `second`, which is overwritten."""
    second -= first
    second *= share.astype(np.float32)
    second += first
    return second
