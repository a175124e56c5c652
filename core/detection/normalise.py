"""Local contrast normalisation, which makes the detector blind to exposure and colour casts."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..imagery import Patch, Window

# These numbers are guesses.
DEVIATION_FLOOR = 0.02  # keeps the noise of water and sand from being blown up
# The mean and deviation are those of 9 x 9 blocks of 16 pixels, about the size of a training crop.
_BLOCK = 16
_BLOCKS_A_SIDE = 9
REACH_PX = _BLOCKS_A_SIDE // 2 * _BLOCK


def normalise(pixels: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Subtract each channel's local mean and divide by the local deviation; zero where invalid.

    `pixels` is (rows, columns, 3) bytes, and both sizes are multiples of 16.
    """
    rows, columns = valid.shape[0] // _BLOCK, valid.shape[1] // _BLOCK
    weight = valid[::2, ::2].astype(np.float32)
    values = [pixels[::2, ::2, channel] * weight for channel in range(3)]
    sums = np.stack([weight, *values, sum(value * value for value in values)])
    sums = sums.reshape(5, rows, _BLOCK // 2, -1).sum(2).reshape(5, rows, columns, -1).sum(3)
    sums = ndimage.uniform_filter(
        sums.astype(float), (1, _BLOCKS_A_SIDE, _BLOCKS_A_SIDE), mode="constant"
    )
    means = sums[1:] / np.maximum(sums[0], 1e-3)
    variance = np.maximum(means[3] - (means[:3] ** 2).sum(0), 0) / 3
    gain = 1 / (np.sqrt(variance) + 255 * DEVIATION_FLOOR)
    result = pixels.astype(np.float32)
    # A step between neighbouring blocks is a fraction of a grey level, so none is interpolated.
    strips = result.reshape(rows, _BLOCK, -1)
    strips -= (
        np.repeat(means[:3].transpose(1, 2, 0), _BLOCK, 1).reshape(rows, 1, -1).astype(np.float32)
    )
    strips *= np.repeat(gain, 3 * _BLOCK, 1)[:, None].astype(np.float32)
    if not valid.all():
        result[~valid] = 0
    return result


def normalised_around(patch: Patch, part: Window, margin_px: int) -> tuple[np.ndarray, Window]:
    """A part of a patch with a margin, and the window of that. Its sizes are multiples of 16."""
    extra = [(0, -size % _BLOCK) for size in patch.valid.shape]
    x = normalise(np.pad(patch.pixels, (*extra, (0, 0))), np.pad(patch.valid, extra))
    whole = Window(0, 0, *x.shape[:2])
    top, left, bottom, right = part.grown(margin_px)
    seen = Window(top, left, bottom + -bottom % _BLOCK, right + -right % _BLOCK).clipped(whole)
    return x[seen.within(whole)], seen
