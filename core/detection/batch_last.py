"""Running a small network on many small images, held as (channels, rows, columns, images).

With the images last, every copy and every sum is over long runs of memory, however few the
channels and the columns are.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product

import numpy as np

from ..foundation.blas import matmul
from .architecture import Layer
from .layers import finish


def kernel_matrix(kernel: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """(outputs, window + 1): the bias is the weight of a last input that is always 1."""
    return np.ascontiguousarray(np.vstack([kernel.reshape(-1, len(bias)), bias]).T)


@lru_cache(maxsize=64)
def _taps(layer: Layer, axis: int, size: int) -> tuple[int, list[tuple[slice, slice]]]:
    """Along one axis: the result's size, and for each tap the outputs that it reaches and its inputs."""
    stride, padding = layer.stride[axis], layer.padding[axis]
    outputs = (size + 2 * padding - (layer.kernel[axis] - 1) * layer.dilation - 1) // stride + 1
    taps = []
    for tap in range(layer.kernel[axis]):
        offset = tap * layer.dilation - padding
        first = max(0, -(offset // stride))
        end = max(first, min(outputs, (size - 1 - offset) // stride + 1))
        taps.append(
            (slice(first, end), slice(first * stride + offset, end * stride + offset, stride))
        )
    return outputs, taps


def convolve(
    x: np.ndarray, layer: Layer, matrix: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    channels, height, width, count = x.shape
    rows, row_taps = _taps(layer, 0, height)
    columns, column_taps = _taps(layer, 1, width)
    unrolled = np.empty((matrix.shape[1], rows * columns * count), x.dtype)
    unrolled[-1] = 1
    taps = unrolled[:-1].reshape(-1, channels, rows, columns, count)
    for tap, ((down, from_rows), (across, from_columns)) in zip(
        taps, product(row_taps, column_taps)
    ):
        tap[:, down, across] = x[:, from_rows, from_columns]
        if down.stop - down.start < rows:
            tap[:, : down.start] = tap[:, down.stop :] = 0
        if across.stop - across.start < columns:
            tap[:, :, : across.start] = tap[:, :, across.stop :] = 0
    result = matmul(matrix, unrolled).reshape(-1, rows, columns, count)
    return finish(result, None, added, layer.relu)


def pool_rows(x: np.ndarray) -> np.ndarray:
    """The mean and the maximum over the rows, as twice the channels."""
    return np.concatenate([x.mean(1, keepdims=True), x.max(1, keepdims=True)])
