"""3 x 3 convolution with a quarter of the multiplications: Lavin and Gray's F(4x4, 3x3)."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..foundation.blas import matmul
from .architecture import Layer
from .layers import finish, pad

_INPUT = np.array(
    [[4, 0, -5, 0, 1, 0], [0, -4, -4, 1, 1, 0], [0, 4, -4, -1, 1, 0],
     [0, -2, -1, 2, 1, 0], [0, 2, -1, -2, 1, 0], [0, 4, 0, -5, 0, 1]], np.float32
)  # fmt: skip
_KERNEL = (
    np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]], np.float32)
    / 24
)
_OUTPUT = np.array(
    [[1, 1, 1, 1, 1, 0], [0, 1, -1, 2, -2, 0], [0, 1, 1, 4, 4, 0], [0, 1, -1, 8, -8, 1]], np.float32
)
# Both directions of a transform as one matrix, so that BLAS does it in one pass over memory.
INPUT_2D, KERNEL_2D, OUTPUT_2D = (np.kron(m, m) for m in (_INPUT, _KERNEL, _OUTPUT))
_ALL_ONES_COLUMN = 7  # of OUTPUT_2D: what is added there reaches all 16 outputs
# Fewer blocks spend their time on reading the kernels, and more fall out of the cache.
_BLOCKS_AT_ONCE = 256
_FEWEST_CHANNELS = 32  # below it, the transforms cost more than they save


def suits(layer: Layer) -> bool:
    plain = layer.kernel == (3, 3) and layer.stride == (1, 1) and layer.dilation == 1
    return layer.op == "conv" and plain and layer.padded and layer.channels[0] >= _FEWEST_CHANNELS


def transform_kernel(kernel: np.ndarray) -> np.ndarray:
    return matmul(KERNEL_2D, kernel.reshape(9, -1)).reshape(36, *kernel.shape[2:])


def convolve(
    x: np.ndarray, layer: Layer, transformed: np.ndarray, bias: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """`x` is one image, (1, rows, columns, channels)."""
    _, rows, columns, channels = x.shape
    outputs = len(bias)
    down, across = -(-rows // 4), -(-columns // 4)
    step = -(-down // max(1, round(down * across / _BLOCKS_AT_ONCE)))
    padded = np.zeros((4 * step + 2, 4 * across + 2, channels), np.float32)
    row, column, channel = padded.strides
    blocks = as_strided(
        padded, (6, 6, step, across, channels), (row, column, 4 * row, 4 * column, channel)
    )
    result = np.empty((down, 4, across, 4, outputs), np.float32)
    image = result.reshape(1, 4 * down, 4 * across, outputs)[:, :rows, :columns]
    # Each step reads one of these and writes the other, so that both stay in the cache.
    one, other = np.empty((2, 36 * step * across * max(channels, outputs)), np.float32)
    for top in range(0, down, step):
        count = min(step, down - top)
        _fill_strip(padded, x[0], 4 * top)
        gathered = _front(one, 6, 6, count, across, channels)
        gathered[:] = blocks[:, :, :count]
        spectra = _front(other, 36, count * across, channels)
        matmul(INPUT_2D, gathered.reshape(36, -1), spectra.reshape(36, -1))
        products = matmul(spectra, transformed, _front(one, 36, count * across, outputs))
        products[_ALL_ONES_COLUMN] += bias
        pixels = _front(other, 4, 4, count, across, outputs)
        matmul(OUTPUT_2D, products.reshape(36, -1), pixels.reshape(16, -1))
        result[top : top + step] = pixels.transpose(2, 0, 3, 1, 4)
        strip = slice(None), slice(4 * top, 4 * (top + step))
        finish(image[strip], None, None if added is None else added[strip], layer.relu)
    return image


def convolve_many(
    x: np.ndarray, layer: Layer, transformed: np.ndarray, bias: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """For (images, rows, columns, channels) that are so small that several fit in the cache."""
    count, rows, columns, channels = x.shape
    down, across = -(-rows // 4), -(-columns // 4)
    result = np.empty((count, down, 4, across, 4, len(bias)), np.float32)
    step = max(1, _BLOCKS_AT_ONCE // (2 * down * across))
    for first in range(0, count, step):
        padded = pad(
            x[first : first + step], (1, 4 * down + 1 - rows), (1, 4 * across + 1 - columns)
        )
        image, row, column, channel = padded.strides
        blocks = as_strided(
            padded,
            (6, 6, len(padded), down, across, channels),
            (row, column, image, 4 * row, 4 * column, channel),
        )
        spectra = matmul(INPUT_2D, blocks.reshape(36, -1)).reshape(36, -1, channels)
        products = matmul(spectra, transformed)
        products[_ALL_ONES_COLUMN] += bias
        pixels = matmul(OUTPUT_2D, products.reshape(36, -1)).reshape(
            4, 4, -1, down, across, len(bias)
        )
        result[first : first + step] = pixels.transpose(2, 3, 0, 4, 1, 5)
    images = result.reshape(count, 4 * down, 4 * across, -1)[:, :rows, :columns]
    return finish(images, None, added, layer.relu)


def _front(buffer: np.ndarray, *shape: int) -> np.ndarray:
    return buffer[: math.prod(shape)].reshape(shape)


def _fill_strip(padded: np.ndarray, image: np.ndarray, top: int) -> None:
    """Copy the rows from the one above `top`. The border, and rows off the image, are zeros."""
    rows = image[max(0, top - 1) : top - 1 + len(padded)]
    first = 0 if top else 1
    padded[first : first + len(rows), 1 : 1 + image.shape[1]] = rows
    padded[first + len(rows) :] = 0
