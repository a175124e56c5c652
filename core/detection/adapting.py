"""Continuing a detector's training, on labelled blocks of the user's image."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..foundation.progress import Progress
from .architecture import CELL_PX, DIRECTION_CHANNELS, ROAD_CHANNELS, TYPE_CHANNELS
from .fitting import Block
from .gradients import LossGradient, fit
from .model import Model
from .reading import cells_to_pixels, pixels_to_cells, sigmoid, type_chances

# Guesses, where no source is named.
ADAPT_STEPS = 250
_RATE = 0.01  # relative to the weights' size
_CROP_PX = 128  # shows a road with its surroundings, and fits in a block
_CROPS = 2  # for each of a step's two batches
_CENTRE_RANGE = (0.15, 0.85)  # shares of a block's side
# Random changes to each crop, so that a few blocks are not learned by heart.
_SCALE_SIGMA = 0.15  # of the logarithm of the scale
_SATURATION_RANGE = (0.5, 1.5)  # factors
_CONTRAST_SIGMA = 0.15  # of the logarithm of a gain for all bands
_TINT_SIGMA = 0.06  # of the logarithm of a gain for each band
# The first layer only finds edges and colours, and is slow to learn.
_FROZEN = ("conv1", "pool")
# The weights of the loss's terms, as in the bundled detector's training.
_ENTROPY_WEIGHT = 2.0
_DICE_WEIGHT = 0.7
_TYPE_WEIGHT = 0.4
_DIRECTION_WEIGHT = 0.2


class Targets(NamedTuple):
    """`road` and `weight` for each pixel, and (images, rows, columns, extra planes) for each cell."""

    road: np.ndarray
    weight: np.ndarray
    extra_planes: np.ndarray


def loss_gradient(output: np.ndarray, targets: Targets) -> np.ndarray:
    """The gradient of cross entropy and Dice for the road, and of its type and direction errors."""
    road, weight, extra_planes = targets
    found = sigmoid(cells_to_pixels(output[..., ROAD_CHANNELS]))
    overlap = 2 * (found * road * weight).sum() + 1
    total = ((found + road) * weight).sum() + 1
    dice = (overlap / total**2 - 2 * road / total) * found * (1 - found)
    gradient = np.zeros_like(output)
    gradient[..., ROAD_CHANNELS] = pixels_to_cells(
        weight * (_ENTROPY_WEIGHT * (found - road) / found.size + _DICE_WEIGHT * dice)
    )
    if extra_planes.shape[-1]:
        on_road = pixels_to_cells(road * weight).mean(-1, keepdims=True)
        on_road /= on_road.sum() + 1
        types = np.concatenate(
            [1 - extra_planes[..., :2].sum(-1, keepdims=True), extra_planes[..., :2]], -1
        )
        type_error = type_chances(output[..., TYPE_CHANNELS]) - types
        direction_error = output[..., DIRECTION_CHANNELS] - extra_planes[..., 2:]
        gradient[..., TYPE_CHANNELS] = _TYPE_WEIGHT * on_road * type_error
        gradient[..., DIRECTION_CHANNELS] = 2 * _DIRECTION_WEIGHT * on_road * direction_error
    return gradient


def _recoloured(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    grey = image.mean(2, keepdims=True)
    image = grey + np.float32(rng.uniform(*_SATURATION_RANGE)) * (image - grey)
    log_gains = rng.normal(0, _CONTRAST_SIGMA) + rng.normal(0, _TINT_SIGMA, 3)
    image *= np.exp(log_gains).astype(np.float32)
    return image


def _extra_planes_at(block: Block, places: np.ndarray, angle: float, mirror: int) -> np.ndarray:
    """The extra planes of a crop's cells, with their directions rotated and mirrored like the crop."""
    middles = places[:, CELL_PX // 2 :: CELL_PX, CELL_PX // 2 :: CELL_PX] // CELL_PX
    rows, columns = (
        at.astype(int).clip(0, size - 1) for at, size in zip(middles, block.extra_planes.shape[1:])
    )
    extra_planes = np.moveaxis(block.extra_planes[:, rows, columns], 0, -1)
    if extra_planes.shape[-1]:
        # A direction is stored as the cosine and sine of twice its angle, scaled to 0 to 1.
        stored = 2 * extra_planes[..., 2] - 1 + 1j * (2 * extra_planes[..., 3] - 1)
        direction = stored * np.exp(-2j * angle)
        extra_planes[..., 2] = direction.real
        extra_planes[..., 3] = mirror * direction.imag
    return extra_planes


def _crop(block: Block, centre: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """A rotated, mirrored, rescaled and recoloured crop: the image, then its `Targets`."""
    angle = rng.uniform(0, 2 * np.pi)
    mirror = rng.choice([-1, 1])
    scale = np.exp(rng.normal(0, _SCALE_SIGMA))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * (1, mirror)
    offsets = np.mgrid[:_CROP_PX, :_CROP_PX] - _CROP_PX / 2
    places = centre[:, None, None] + np.tensordot(scale * turn, offsets, 1)

    def sample(plane: np.ndarray) -> np.ndarray:
        return ndimage.map_coordinates(plane, places, np.float32, order=1)

    image = np.dstack([sample(block.image[..., channel]) for channel in range(3)])
    extra_planes = _extra_planes_at(block, places, angle, mirror)
    return _recoloured(image, rng), sample(block.road), sample(block.weight), extra_planes


def adapt(model: Model, blocks: Sequence[Block], *, steps: int, progress: Progress) -> Model:
    """The blocks' extra planes are the model's own, which keeps it from forgetting types and directions."""
    rng = np.random.default_rng(len(blocks))

    def crop() -> tuple[np.ndarray, ...]:
        # Anywhere, and not just near roads, or the detector learns that roads are everywhere.
        block = blocks[rng.integers(len(blocks))]
        return _crop(block, rng.uniform(*_CENTRE_RANGE, 2) * block.road.shape, rng)

    def batch() -> tuple[np.ndarray, LossGradient]:
        crops = [crop() for _ in range(_CROPS)]
        images, *targets = (np.stack(part) for part in zip(*crops))
        return images, partial(loss_gradient, targets=Targets(*targets))

    return fit(
        model,
        lambda: [batch(), batch()],
        steps=steps,
        rate=_RATE,
        frozen=_FROZEN,
        progress=progress,
    )


def mean_model(models: Sequence[Model]) -> Model:
    """The mean of models that were adapted from the same one. It averages out their noise."""
    names = models[0].weights
    return replace(
        models[0], weights={n: np.mean([m.weights[n] for m in models], 0) for n in names}
    )
