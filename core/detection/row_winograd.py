"""Winograd's method down the rows alone, for layers with few channels.

There, transforming in both directions costs more than it saves. Along a row, a window is one run
of memory, so BLAS reads the windows where they lie, and nothing is unrolled.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..foundation.blas import matmul
from .architecture import Layer
from .layers import finish

# Where the polynomials are evaluated, beside infinity. More points would lose float32's precision.
_POINTS = np.array([0, 1, -1, 2, -2, 0.5, -0.5])
_SIZE = len(_POINTS) + 1  # the rows that one block reads
_BLOCKS_AT_ONCE = 2  # which stay in the cache, and give the even number of rows that pooling needs
_MOST_OUTPUTS = 64  # wider layers are faster with the transform in both directions


def suits(layer: Layer) -> bool:
    is_plain = layer.op == "conv" and layer.padded and layer.dilation == 1
    is_tall = layer.kernel[0] >= 3 and layer.stride[0] == layer.stride[1]
    return is_plain and is_tall and layer.channels[1] <= _MOST_OUTPUTS


def _evaluation(terms: int) -> np.ndarray:
    """From a polynomial's coefficients to its values at the points and at infinity."""
    return np.vstack([np.vander(_POINTS, terms, increasing=True), np.eye(terms)[-1]])


@lru_cache(maxsize=4)
def _transforms(taps: int) -> tuple[np.ndarray, np.ndarray]:
    """Of a block's input rows, and to its output rows (Toom and Cook)."""
    to_spectrum = np.linalg.inv(_evaluation(_SIZE)).T
    to_rows = _evaluation(_SIZE + 1 - taps).T
    return np.ascontiguousarray(to_spectrum, np.float32), np.ascontiguousarray(to_rows, np.float32)


def transform_kernel(kernel: np.ndarray, layer: Layer) -> np.ndarray:
    """(8, 1, window, outputs). With a stride, that many rows count as one with more channels."""
    stride = layer.stride[0]
    kernel = np.pad(kernel, ((0, -len(kernel) % stride), (0, 0), (0, 0), (0, 0)))
    taps = kernel.reshape(-1, stride, *kernel.shape[1:]).swapaxes(1, 2)
    spectrum = _evaluation(len(taps)) @ taps.reshape(len(taps), -1)
    return spectrum.reshape(_SIZE, 1, -1, kernel.shape[3]).astype(np.float32)


def _fill(strip: np.ndarray, image: np.ndarray, top: int, left: int) -> None:
    """Copy the image's rows from `top` to (rows, columns, stride, channels). The rest is zeros."""
    stride = strip.shape[2]
    for part in range(stride):
        first = max(0, -((top + part) // stride))
        rows = image[top + part + first * stride :: stride][: len(strip) - first]
        strip[first : first + len(rows), left : left + image.shape[1], part] = rows
        strip[first + len(rows) :, :, part] = 0


def _strips(
    image: np.ndarray, layer: Layer, transformed: np.ndarray
) -> Iterator[tuple[int, np.ndarray]]:
    """The convolution's (rows, columns, outputs) without bias, a few rows at a time, each with its top."""
    stride = layer.stride[0]
    inputs, outputs = layer.channels
    rows, columns = (-(-size // stride) for size in image.shape[:2])
    taps, phases = (-(-size // stride) for size in layer.kernel)
    to_spectrum, to_rows = _transforms(taps)
    block = len(to_rows)
    # Windows that are `phases` apart don't overlap, so each such set is a matrix as it lies.
    width = -(-(columns + phases - 1) // phases) * phases
    strip = np.zeros(
        (_BLOCKS_AT_ONCE * block + taps - 1, stride * width, stride, inputs), np.float32
    )
    row_size = strip[0].size
    blocks = _view(strip, (_BLOCKS_AT_ONCE, _SIZE, row_size), (block * row_size, row_size, 1))
    # The last windows of a row run into the next, and their results are dropped. One row is spare.
    spectra = np.zeros((_SIZE * _BLOCKS_AT_ONCE + 1, row_size), np.float32)
    column_size = row_size // width
    windows = _view(
        spectra,
        (_SIZE, phases, _BLOCKS_AT_ONCE * width // phases, transformed.shape[2]),
        (_BLOCKS_AT_ONCE * row_size, column_size, phases * column_size, 1),
    )
    products = np.empty((_SIZE, _BLOCKS_AT_ONCE * width // phases, phases, outputs), np.float32)
    for top in range(0, rows, _BLOCKS_AT_ONCE * block):
        _fill(strip, image, stride * top - layer.padding[0], layer.padding[1])
        matmul(to_spectrum, blocks, _by_block(spectra[:-1]))
        matmul(windows, transformed, products.swapaxes(1, 2))
        result = matmul(to_rows, _by_block(products)).reshape(-1, width, outputs)
        yield top, result[: rows - top, :columns]


def _view(array: np.ndarray, shape: tuple[int, ...], steps: tuple[int, ...]) -> np.ndarray:
    return as_strided(array, shape, [step * array.itemsize for step in steps], writeable=False)


def _by_block(spectra: np.ndarray) -> np.ndarray:
    return spectra.reshape(_SIZE, _BLOCKS_AT_ONCE, -1).swapaxes(0, 1)


def convolve(
    x: np.ndarray, layer: Layer, transformed: np.ndarray, bias: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """`x` is one image, (1, rows, columns, channels)."""
    rows, columns = (-(-size // layer.stride[0]) for size in x.shape[1:3])
    result = np.empty((rows, columns, len(bias)), np.float32)
    row_bias = np.tile(bias, (columns, 1))
    for top, strip in _strips(x[0], layer, transformed):
        part = slice(top, top + len(strip))
        np.add(strip, row_bias, out=result[part])
        finish(result[part], None, None if added is None else added[0, part], layer.relu)
    return result[None]


def convolve_and_pool(
    x: np.ndarray, layer: Layer, transformed: np.ndarray, bias: np.ndarray
) -> np.ndarray:
    """As `convolve`, which must give even sizes, and then a padded 3 x 3 `max_pool`.

    The large image between the two never exists, and only the pooled values need bias and ReLU.
    """
    rows, columns = (size // layer.stride[0] for size in x.shape[1:3])
    result = np.empty((rows // 2, columns // 2, len(bias)), np.float32)
    row_bias = np.tile(bias, (columns // 2, 1))
    above = np.full((columns, len(bias)), -np.inf, np.float32)
    for top, strip in _strips(x[0], layer, transformed):
        tall = np.maximum(strip[::2], strip[1::2])
        np.maximum(tall[0], above, out=tall[0])
        np.maximum(tall[1:], strip[1:-1:2], out=tall[1:])
        above = strip[-1]
        # Even and odd columns apart, so that NumPy works on long runs.
        pairs = tall.reshape(len(tall), -1, 2, len(bias))
        even, odd = np.ascontiguousarray(pairs.transpose(2, 0, 1, 3))
        pooled = np.maximum(even, odd, out=result[top // 2 : (top + len(strip)) // 2])
        np.maximum(pooled[:, 1:], odd[:, :-1], out=pooled[:, 1:])
        finish(pooled, row_bias, None, layer.relu)
    return result[None]
