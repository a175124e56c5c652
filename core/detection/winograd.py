"""3 x 3 convolution with a quarter of the multiplications: Lavin and Gray's F(4x4, 3x3)."""

from __future__ import annotations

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


def suits(layer: Layer) -> bool:
    plain = layer.kernel == (3, 3) and layer.stride == (1, 1) and layer.dilation == 1
    return layer.op == "conv" and plain and layer.padded and layer.channels[0] >= 32


def transform_kernel(kernel: np.ndarray) -> np.ndarray:
    return matmul(KERNEL_2D, kernel.reshape(9, -1)).reshape(36, *kernel.shape[2:])


def convolve(
    x: np.ndarray, layer: Layer, transformed: np.ndarray, bias: np.ndarray, added: np.ndarray | None
) -> np.ndarray:
    """`x` is one image, (1, rows, columns, channels)."""
    _, rows, columns, channels = x.shape
    down, across, outputs = -(-rows // 4), -(-columns // 4), len(bias)
    padded = pad(x, (1, 4 * down + 1 - rows), (1, 4 * across + 1 - columns))[0]
    row, column, channel = padded.strides
    blocks = as_strided(
        padded, (6, 6, down, across, channels), (row, column, 4 * row, 4 * column, channel)
    )
    result = np.empty((down, 4, across, 4, outputs), np.float32)
    image = result.reshape(1, 4 * down, 4 * across, outputs)[:, :rows, :columns]
    # Wide layers need many blocks at once to pay for reading their kernels.
    step = max(1, max(64, channels) // across)
    for top in range(0, down, step):
        spectra = matmul(INPUT_2D, blocks[:, :, top : top + step].reshape(36, -1))
        products = matmul(spectra.reshape(36, -1, channels), transformed)
        products[_ALL_ONES_COLUMN] += bias
        pixels = matmul(OUTPUT_2D, products.reshape(36, -1)).reshape(4, 4, -1, across, outputs)
        result[top : top + step] = pixels.transpose(2, 0, 3, 1, 4)
        strip = slice(None), slice(4 * top, 4 * (top + step))
        finish(image[strip], None, None if added is None else added[strip], layer.relu)
    return image
