"""Training a patch CNN on labelled blocks of the user's image."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .architecture import PATCH_CNN, PATCH_PX, weight_shapes
from .gradients import LossGradient, fit
from .layers import sliding_windows
from .model import Model
from .reading import sigmoid

PATCH_STEPS = 1500
_PATCHES = 96  # for each of a step's two batches


class Block(NamedTuple):
    """A normalised image, its road labels, and how much each label counts."""

    image: np.ndarray
    road: np.ndarray
    weight: np.ndarray
    traits: np.ndarray = np.zeros((0, 1, 1), np.float32)  # as in a `Reading`


def class_loss_gradient(scores: np.ndarray, is_road: np.ndarray) -> np.ndarray:
    """Of the cross entropy of a softmax over (not road, road)."""
    error = (sigmoid(scores[..., 1] - scores[..., 0]) - is_road[:, None, None]) / len(scores)
    return np.stack([-error, error], -1).astype(scores.dtype)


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
            sliding_windows(v, PATCH_PX, 2).mean((2, 3)) for v in (block.road, block.weight)
        )
        patches = sliding_windows(block.image, PATCH_PX, 2)
        for found, chosen in zip(kinds, (share == 0, share >= 0.25)):
            places = rng.permutation(np.argwhere(chosen & (weight > 0.9)))[: 100_000 // len(blocks)]
            found.append(patches[tuple(places.T)])
    if not all(sum(map(len, found)) >= 50 for found in kinds):
        raise RoadlineError(
            tr(
                "There is too little road to learn from: too few patches show one. Use a "
                "larger extent or a fuller map."
            )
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
