"""Running a small network on many small images, held as (channels, rows, columns, images).

With the images last, every copy and every sum is over long runs of memory, however few the
channels and the columns are.
"""

from __future__ import annotations

import numpy as np

from ..foundation.blas import matmul
from .architecture import Layer
from .layers import finish


def kernel_matrix(kernel: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """(outputs, window + 1): the bias is the weight of a last input that is always 1."""
    return np.ascontiguousarray(np.vstack([kernel.reshape(-1, len(bias)), bias]).T)


def _overlap(tap: int, layer: Layer, inputs: int, outputs: int) -> tuple[slice, slice]:
    """The output columns for which a kernel's column lies on the image, and what it lies on."""
    stride = layer.stride[1]
    offset = tap * layer.dilation - layer.padding[1]
    first = max(0, -(offset // stride))
    end = max(first, min(outputs, (inputs - 1 - offset) // stride + 1))
    return slice(first, end), slice(first * stride + offset, end * stride + offset, stride)


def convolve(
    x: np.ndarray, layer: Layer, matrix: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """One matrix product for each row of the result."""
    channels, height, width, count = x.shape
    rows, columns = (
        (size + 2 * padding - (kernel - 1) * layer.dilation - 1) // stride + 1
        for size, padding, kernel, stride in zip(
            x.shape[1:], layer.padding, layer.kernel, layer.stride
        )
    )
    unrolled = np.empty((matrix.shape[1], columns * count), x.dtype)
    unrolled[-1] = 1
    taps = unrolled[:-1].reshape(*layer.kernel, channels, columns, count)
    result = np.empty((rows, len(matrix), columns, count), x.dtype)
    for row in range(rows):
        for down, across in np.ndindex(*layer.kernel):
            source = row * layer.stride[0] + down * layer.dilation - layer.padding[0]
            to, of = _overlap(across, layer, width if 0 <= source < height else 0, columns)
            tap = taps[down, across]
            tap[:, : to.start] = tap[:, to.stop :] = 0
            if to.stop > to.start:
                tap[:, to] = x[:, source, of]
        matmul(matrix, unrolled, result[row].reshape(len(matrix), -1))
        finish(result[row], None, None if added is None else added[:, row], layer.relu)
    return result.swapaxes(0, 1)


def pool_rows(x: np.ndarray) -> np.ndarray:
    """The mean and the maximum over the rows, as twice the channels."""
    return np.concatenate([x.mean(1, keepdims=True), x.max(1, keepdims=True)])
