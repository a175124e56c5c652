"""Going on with a detector's training, on labelled blocks of the user's image."""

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

ADAPT_STEPS = 250
_RATE = 0.01
_CROP_PX, _CROPS = 128, 2  # for each of a step's two batches
# The first layer only finds edges and colours, and is slow to learn.
_FROZEN = ("conv1", "pool")
# The weights of the loss's terms, as in the bundled detector's training.
_ENTROPY, _DICE, _TYPES, _DIRECTION = 2.0, 0.7, 0.4, 0.2


class Targets(NamedTuple):
    """`road` and `weight` for each pixel, and (images, rows, columns, traits) for each cell."""

    road: np.ndarray
    weight: np.ndarray
    traits: np.ndarray


def loss_gradient(output: np.ndarray, targets: Targets) -> np.ndarray:
    """Of cross entropy and Dice for the road, and of the distance from the traits on it."""
    road, weight, traits = targets
    found = sigmoid(cells_to_pixels(output[..., ROAD_CHANNELS]))
    overlap, total = 2 * (found * road * weight).sum() + 1, ((found + road) * weight).sum() + 1
    dice = (overlap / total**2 - 2 * road / total) * found * (1 - found)
    gradient = np.zeros_like(output)
    gradient[..., ROAD_CHANNELS] = pixels_to_cells(
        weight * (_ENTROPY * (found - road) / found.size + _DICE * dice)
    )
    if traits.shape[-1]:
        on_road = pixels_to_cells(road * weight).mean(-1, keepdims=True)
        on_road /= on_road.sum() + 1
        types = np.concatenate([1 - traits[..., :2].sum(-1, keepdims=True), traits[..., :2]], -1)
        mistyped = type_chances(output[..., TYPE_CHANNELS]) - types
        turned = output[..., DIRECTION_CHANNELS] - traits[..., 2:]
        gradient[..., TYPE_CHANNELS] = _TYPES * on_road * mistyped
        gradient[..., DIRECTION_CHANNELS] = 2 * _DIRECTION * on_road * turned
    return gradient


def _crop(block: Block, centre: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Turned, mirrored, rescaled and recoloured: the image, then its `Targets`."""
    angle, mirror = rng.uniform(0, 2 * np.pi), rng.choice([-1, 1])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * (1, mirror)
    offsets = np.mgrid[:_CROP_PX, :_CROP_PX] - _CROP_PX / 2
    places = centre[:, None, None] + np.tensordot(np.exp(rng.normal(0, 0.15)) * turn, offsets, 1)

    def sample(plane: np.ndarray) -> np.ndarray:
        return ndimage.map_coordinates(plane, places, np.float32, order=1)

    image = np.dstack([sample(block.image[..., channel]) for channel in range(3)])
    grey = image.mean(2, keepdims=True)
    image = grey + np.float32(rng.uniform(0.5, 1.5)) * (image - grey)
    image *= np.exp(rng.normal(0, 0.15) + rng.normal(0, 0.06, 3)).astype(np.float32)

    middles = places[:, CELL_PX // 2 :: CELL_PX, CELL_PX // 2 :: CELL_PX] // CELL_PX
    rows, columns = (
        at.astype(int).clip(0, n - 1) for at, n in zip(middles, block.traits.shape[1:])
    )
    traits = np.moveaxis(block.traits[:, rows, columns], 0, -1)
    if traits.shape[-1]:
        direction = (2 * traits[..., 2] - 1 + 1j * (2 * traits[..., 3] - 1)) * np.exp(-2j * angle)
        traits[..., 2], traits[..., 3] = direction.real, mirror * direction.imag
    return image, sample(block.road), sample(block.weight), traits


def adapt(model: Model, blocks: Sequence[Block], *, steps: int, progress: Progress) -> Model:
    """The blocks' traits are the model's own, which keeps it from forgetting types and directions."""
    rng = np.random.default_rng(len(blocks))

    def crop() -> tuple[np.ndarray, ...]:
        # Anywhere, and not just near roads, or the detector learns that roads are everywhere.
        block = blocks[rng.integers(len(blocks))]
        return _crop(block, rng.uniform(0.15, 0.85, 2) * block.road.shape, rng)

    def batch() -> tuple[np.ndarray, LossGradient]:
        images, *targets = (np.stack(part) for part in zip(*(crop() for _ in range(_CROPS))))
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
    """Of models adapted from one start, which keeps what they share and evens out the rest."""
    names = models[0].weights
    return replace(
        models[0], weights={n: np.mean([m.weights[n] for m in models], 0) for n in names}
    )
