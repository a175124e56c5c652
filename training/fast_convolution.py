"""The plugin's Winograd convolution in PyTorch, whose own is direct and so slower on a CPU."""

from __future__ import annotations

from functools import lru_cache

import torch
from torch.nn import functional

from ..core.detection import winograd

_INPUT, _KERNEL, _OUTPUT = (
    torch.from_numpy(matrix)
    for matrix in (winograd.INPUT_2D, winograd.KERNEL_2D, winograd.OUTPUT_2D)
)


@lru_cache(maxsize=32)
def _block_pixels(count: int, rows: int, columns: int) -> torch.Tensor:
    """For each of the 36 places in a block, its pixel in every block of the padded images."""
    numbers = torch.arange(count * (rows + 2) * (columns + 2)).view(count, rows + 2, columns + 2)
    return numbers.unfold(1, 6, 4).unfold(2, 6, 4).permute(3, 4, 0, 1, 2).flatten()


def convolve(x: torch.Tensor, kernel: torch.Tensor) -> torch.Tensor:
    """A padded 3 x 3 convolution of images whose sizes are multiples of four."""
    count, channels, rows, columns = x.shape
    padded = functional.pad(x.permute(0, 2, 3, 1), (0, 0, 1, 1, 1, 1)).reshape(-1, channels)
    blocks = padded.index_select(0, _block_pixels(count, rows, columns))
    spectra = (_INPUT @ blocks.view(36, -1)).view(36, -1, channels)
    kernels = (_KERNEL @ kernel.permute(2, 3, 0, 1).reshape(9, -1)).view(36, -1, channels)
    pixels = _OUTPUT @ (spectra @ kernels.transpose(1, 2)).view(36, -1)
    pixels = pixels.view(4, 4, count, rows // 4, columns // 4, -1).permute(2, 3, 0, 4, 1, 5)
    return pixels.reshape(count, rows, columns, -1).permute(0, 3, 1, 2)
