"""Other seasons, shadows and sensors for a (3, size, size) image with values from 0 to 1."""

from __future__ import annotations

import numpy as np
import torch
from PIL import Image, ImageDraw
from torch.nn import functional

from .scenes.canvas import rectangle


def _per_channel(values: np.ndarray) -> torch.Tensor:
    return torch.tensor(values).float()[:, None, None]


def _blotches(size_px: int, cell_px: float) -> torch.Tensor:
    cells = int(size_px / cell_px) + 2
    noise = torch.randn(1, 1, cells, cells)
    return functional.interpolate(noise, (size_px, size_px), mode="bilinear")[0]


def _shaded(
    image: torch.Tensor, shade: torch.Tensor, depth: float, rng: np.random.Generator
) -> torch.Tensor:
    """Only the blue sky lights a shadow."""
    return image * (1 - shade * depth * _per_channel(np.array([1, 0.93, rng.uniform(0.6, 0.95)])))


def under_canopy(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    size = image.shape[-1]
    leaves = _blotches(size, rng.uniform(2, 4))
    canopy = _blotches(size, rng.uniform(8, 20)) + 0.25 * leaves > rng.uniform(0.3, 1.0)
    shade = canopy.roll(rng.integers(-9, 10, 2).tolist(), (1, 2))
    green = np.array([0.27, 0.37, 0.22]) * np.exp(rng.normal(0, 0.2) + rng.normal(0, 0.08, 3))
    crowns = _per_channel(green) * (1 + 0.3 * leaves + 0.2 * _blotches(size, 8))
    ground = _shaded(image, shade, rng.uniform(0.35, 0.7), rng)
    return torch.where(canopy, crowns, ground).clamp(0, 1)


def among_towers(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    """Long, deep shadows with straight edges."""
    size, angle = image.shape[-1], rng.uniform(0, np.pi)
    sheet, sun = Image.new("L", (size, size)), np.array([np.cos(angle), np.sin(angle)])
    for _ in range(rng.integers(2, 7)):
        corners = rectangle(rng.uniform(0, size, 2), sun, rng.uniform(40, 160), rng.uniform(15, 70))
        ImageDraw.Draw(sheet).polygon(corners.ravel().tolist(), fill=1)
    shade = functional.avg_pool2d(torch.from_numpy(np.asarray(sheet, np.float32))[None], 3, 1, 1)
    return _shaded(image, shade, rng.uniform(0.45, 0.8), rng)


def in_drought(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    """Green turns to straw and earth, so that a road is not merely whatever isn't green."""
    green = (image[1] - (image[0] + image[2]) / 2).clamp(min=0)
    shift = np.array([rng.uniform(0.8, 2.4), rng.uniform(0, 0.9), rng.uniform(0, 0.8)])
    return (image + green * _per_channel(shift)).clamp(0, 1)


def from_another_sensor(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    grey = image.mean(0, keepdim=True)
    saturation = 0.0 if rng.random() < 0.06 else rng.uniform(0.55, 1.5)
    image = (grey + saturation * (image - grey)).clamp(1e-3, 1)
    if rng.random() < 0.04:
        image = image[rng.permutation(3).tolist()]
    gamma = np.exp(rng.normal(0, 0.28) + rng.normal(0, 0.04, 3))
    gain = np.exp(rng.uniform(-0.6, 0.25) + rng.normal(0, 0.06, 3))
    image = (image ** _per_channel(gamma) * _per_channel(gain)).clamp(0, 1)
    soft = functional.avg_pool2d(image[None], 3, 1, 1, count_include_pad=False)[0]
    sharpness = rng.uniform(0, 1) if rng.random() < 0.2 else rng.uniform(1, 2.2)
    return soft + (image - soft) * sharpness + torch.randn_like(image) * rng.uniform(0, 0.015)


def augmented(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    for change, chance in ((in_drought, 0.2), (under_canopy, 0.1), (among_towers, 0.12)):
        if rng.random() < chance:
            image = change(image, rng)
    return from_another_sensor(image, rng).clamp(0, 1)
