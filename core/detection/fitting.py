"""Teaching a network from labelled blocks of the user's image."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ..errors import RoadlineError
from ..progress import Progress
from .architecture import PATCH_CNN, PATCH_PX, weight_shapes
from .detector import sigmoid
from .gradients import LossGradient, fit
from .model import Model

ADAPT_STEPS, PATCH_STEPS = 600, 1500
_CROP_PX, _CROPS, _PATCHES = 112, 3, 96  # for each of a step's two batches


class Block(NamedTuple):
    """A normalised image, its road labels, and how much each label counts."""

    image: np.ndarray
    road: np.ndarray
    weight: np.ndarray


def road_loss_gradient(logits: np.ndarray, road: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Of weighted cross entropy plus Dice."""
    found = sigmoid(logits)
    overlap, total = 2 * (found * road * weight).sum() + 1, ((found + road) * weight).sum() + 1
    dice = (overlap / total**2 - 2 * road / total) * found * (1 - found)
    return (weight * ((found - road) / logits.size + dice)).astype(logits.dtype)


def class_loss_gradient(scores: np.ndarray, is_road: np.ndarray) -> np.ndarray:
    """Of the cross entropy of a softmax over (not road, road)."""
    error = (sigmoid(scores[..., 1] - scores[..., 0]) - is_road[:, None, None]) / len(scores)
    return np.stack([-error, error], -1).astype(scores.dtype)


def adapt(model: Model, blocks: list[Block], *, steps: int, progress: Progress) -> Model:
    """Go on training every layer of a detector, on turned, mirrored and rescaled crops."""
    rng = np.random.default_rng(0)
    stacks = [np.dstack(block).astype(np.float32) for block in blocks]
    spots = [np.argwhere(block.road[::4, ::4]) * 4 for block in blocks]
    chances = np.array([len(places) for places in spots], float)
    offsets = np.mgrid[:_CROP_PX, :_CROP_PX].reshape(2, -1) - _CROP_PX / 2

    def crop() -> np.ndarray:
        index = rng.choice(len(blocks), p=chances / chances.sum())
        angle, zoom = rng.uniform(0, 2 * np.pi), rng.uniform(0.85, 1.15)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * (
            1,
            rng.choice([-1, 1]),
        )
        places = (rng.choice(spots[index]) + rng.uniform(-35, 35, 2))[
            :, None
        ] + zoom * turn @ offsets
        planes = [ndimage.map_coordinates(stacks[index][..., c], places, order=1) for c in range(5)]
        gains = np.r_[np.exp(rng.normal(0, 0.12) + rng.normal(0, 0.05, 3)), 1, 1].astype(np.float32)
        return (np.stack(planes, -1) * gains).reshape(_CROP_PX, _CROP_PX, 5)

    def batch() -> tuple[np.ndarray, LossGradient]:
        crops = np.stack([crop() for _ in range(_CROPS)])
        return crops[..., :3].copy(), partial(
            road_loss_gradient, road=crops[..., 3:4], weight=crops[..., 4:]
        )

    return fit(model, lambda: [batch(), batch()], steps=steps, rate=0.006, progress=progress)


def train_patch_cnn(
    blocks: list[Block], pixel_m: float, *, steps: int, progress: Progress
) -> Model:
    """Manandhar et al.: as many road patches as others, turned by right angles.

    A patch is road from a quarter of its pixels on; one with less, but some, is left out.
    """
    rng = np.random.default_rng(0)
    kinds: list[list[np.ndarray]] = [[], []]
    for block in blocks:
        if min(block.road.shape) < PATCH_PX:
            continue
        share, weight = (
            sliding_window_view(v, (PATCH_PX, PATCH_PX))[::2, ::2].mean((2, 3)) for v in block[1:]
        )
        patches = sliding_window_view(block.image, (PATCH_PX, PATCH_PX, 3))[::2, ::2, 0]
        for found, chosen in zip(kinds, (share == 0, share >= 0.25)):
            places = rng.permutation(np.argwhere(chosen & (weight > 0.9)))[: 100_000 // len(blocks)]
            found.append(patches[tuple(places.T)])
    if not all(sum(map(len, found)) >= 50 for found in kinds):
        raise RoadlineError(
            "There is too little road to learn from: too few patches show one. Use a larger "
            "extent or a fuller map."
        )
    others, roads = (np.concatenate(found) for found in kinds)
    is_road = np.repeat([0.0, 1.0], _PATCHES // 2)

    def batch() -> tuple[np.ndarray, LossGradient]:
        patches = np.concatenate(
            [kind[rng.integers(len(kind), size=_PATCHES // 2)] for kind in (others, roads)]
        )
        return np.rot90(patches, int(rng.integers(4)), (1, 2)).copy(), partial(
            class_loss_gradient, is_road=is_road
        )

    weights = {
        name: (rng.normal(0, np.sqrt(2 / np.prod(shape[:3])), shape) * (len(shape) == 4)).astype(
            np.float32
        )
        for name, shape in weight_shapes(PATCH_CNN).items()
    }
    return fit(
        Model("patch-cnn", weights, pixel_m),
        lambda: [batch(), batch()],
        steps=steps,
        rate=0.03,
        progress=progress,
    )
