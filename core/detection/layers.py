"""The operations of a layer table on (images, rows, columns, channels) arrays."""

from __future__ import annotations

from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..foundation.blas import matmul
from .architecture import Layer

# These numbers are guesses.
_ROWS_PER_OUTPUT = 4  # at least, in one product, to pay for reading a wide kernel
_STRIP_VALUES = 160_000  # a strip's unrolled windows stay in the second-level cache
# Local response normalisation, which divides by the neighbouring channels' energy.
RESPONSE_ALPHA = 1e-2
_RESPONSE_REACH = 2  # channels


def pad(
    x: np.ndarray, rows: tuple[int, int], columns: tuple[int, int], value: float = 0
) -> np.ndarray:
    if not any(rows + columns):
        return x
    count, height, width, channels = x.shape
    padded = np.empty((count, height + sum(rows), width + sum(columns), channels), x.dtype)
    padded[:, : rows[0]] = padded[:, rows[0] + height :] = value
    padded[:, :, : columns[0]] = padded[:, :, columns[0] + width :] = value
    padded[:, rows[0] : rows[0] + height, columns[0] : columns[0] + width] = x
    return padded


def pad_for(layer: Layer, x: np.ndarray, value: float = 0) -> np.ndarray:
    rows, columns = layer.padding
    return pad(x, (rows, rows), (columns, columns), value)


def windows(padded: np.ndarray, layer: Layer) -> np.ndarray:
    """A view (images, rows, columns, kernel rows, kernel columns, channels)."""
    image, row, column, channel = padded.strides
    sizes = [
        (size - (kernel - 1) * layer.dilation - 1) // stride + 1
        for size, kernel, stride in zip(padded.shape[1:3], layer.kernel, layer.stride)
    ]
    steps = (
        row * layer.stride[0],
        column * layer.stride[1],
        row * layer.dilation,
        column * layer.dilation,
    )
    return as_strided(
        padded, (len(padded), *sizes, *layer.kernel, padded.shape[3]), (image, *steps, channel)
    )


def sliding_windows(image: np.ndarray, size: int, step: int) -> np.ndarray:
    """A view (rows, columns, size, size, ...) of an image's squares, `step` pixels apart."""
    counts = [(length - size) // step + 1 for length in image.shape[:2]]
    steps = [step * stride for stride in image.strides[:2]]
    return as_strided(image, (*counts, size, size, *image.shape[2:]), (*steps, *image.strides))


def finish(
    x: np.ndarray, bias: np.ndarray | None, added: np.ndarray | None, relu: bool
) -> np.ndarray:
    """Bias, residual and ReLU, in place."""
    if bias is not None:
        x += bias
    if added is not None:
        x += added
    if relu:  # against a row of zeros, which NumPy does four times as fast as against the number
        np.maximum(x, np.zeros(x.shape[-2:], x.dtype), out=x)
    return x


def convolve(
    x: np.ndarray, layer: Layer, kernel: np.ndarray, bias: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """One matrix product for each strip of rows, or for each run of small images."""
    view = windows(pad_for(layer, x), layer)
    count, rows, columns = view.shape[:3]
    matrix = kernel.reshape(-1, kernel.shape[3])
    result = np.empty((count, rows, columns, len(bias)), x.dtype)
    added = None if added is None else np.broadcast_to(added, result.shape)
    row_bias = np.tile(bias, (columns, 1))
    step = max(1, max(_STRIP_VALUES // len(matrix), _ROWS_PER_OUTPUT * len(bias)) // columns)
    images = max(1, step // rows)
    for first in range(0, count, images):
        for top in range(0, rows, step):
            strip = slice(first, first + images), slice(top, top + step)
            matmul(
                view[strip].reshape(-1, len(matrix)),
                matrix,
                out=result[strip].reshape(-1, len(bias)),
            )
            finish(result[strip], row_bias, None if added is None else added[strip], layer.relu)
    return result


def max_pool(x: np.ndarray, layer: Layer) -> np.ndarray:
    """Halve both sizes, which are even, with 2 x 2 or padded 3 x 3 windows."""
    for axis in (1, 2):
        even, odd = np.moveaxis(x, axis, 0)[::2], np.moveaxis(x, axis, 0)[1::2]
        pooled = np.maximum(even, odd)
        if layer.kernel[0] == 3:
            np.maximum(pooled[1:], odd[:-1], out=pooled[1:])
        x = np.moveaxis(pooled, 0, axis)
    return x


def sum_neighbour_channels(x: np.ndarray) -> np.ndarray:
    order = np.arange(x.shape[3])
    band = (np.abs(order[:, None] - order) <= _RESPONSE_REACH).astype(x.dtype)
    return matmul(x.reshape(-1, len(order)), band).reshape(x.shape)


def column_marks(columns: int) -> np.ndarray:
    """(columns, 2): each column's offset from the middle, and its distance from there."""
    offsets = np.linspace(-2, 2, columns, dtype=np.float32)
    return np.stack([offsets, np.abs(offsets)], 1)


def apply_fixed(x: np.ndarray, layer: Layer) -> np.ndarray:
    """The layers that have no weights."""
    count, rows, columns, channels = x.shape
    if layer.op == "maxpool":
        return max_pool(x, layer)
    if layer.op == "upsample":
        doubled = np.broadcast_to(x[:, :, None, :, None], (count, rows, 2, columns, 2, channels))
        return doubled.copy().reshape(count, 2 * rows, 2 * columns, channels)
    if layer.op == "widen":
        return x.repeat(2, 2)
    if layer.op == "mark_columns":
        return np.concatenate([x, np.broadcast_to(column_marks(columns), (*x.shape[:3], 2))], 3)
    if layer.op == "pool_rows":
        return np.concatenate([x.mean(1), reduce(np.maximum, x.swapaxes(0, 1))], -1)[:, None]
    return x / np.sqrt(1 + RESPONSE_ALPHA * sum_neighbour_channels(x * x))
