"""Labelled blocks of the user's image, and training a patch CNN on them."""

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
from .model import Model, Weights
from .reading import sigmoid

# Guesses, where no source is named.
BLOCK_MULTIPLE_PX = 16  # of a block's sides, for the normalisation and the layers' strides
PATCH_STEPS = 1500
_RATE = 0.03  # relative to the weights' size
_PATCHES = 96  # for each of a step's two batches
_PATCH_STRIDE_PX = 2  # patches that are closer together are almost the same
_ROAD_SHARE = 0.25  # of its pixels make a patch road, as in the paper
_MIN_LABEL_WEIGHT = 0.9  # a patch's mean; below it, too many of its labels are uncertain
_MAX_PATCHES = 100_000  # of each class
_MIN_PATCHES = 50  # of each class: about what one batch takes


class Block(NamedTuple):
    """What a detector keeps of an image, its road labels, and how much each label counts."""

    image: np.ndarray
    road: np.ndarray
    weight: np.ndarray
    extra_planes: np.ndarray = np.zeros((0, 1, 1), np.float32)  # as in a `Reading`


def class_loss_gradient(scores: np.ndarray, is_road: np.ndarray) -> np.ndarray:
    """The gradient of the cross entropy of a softmax over (not road, road)."""
    error = (sigmoid(scores[..., 1] - scores[..., 0]) - is_road[:, None, None]) / len(scores)
    return np.stack([-error, error], -1).astype(scores.dtype)


def _sample_patches(blocks: list[Block], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Patches without any road, and patches of road."""
    others: list[np.ndarray] = []
    roads: list[np.ndarray] = []
    for block in blocks:
        if min(block.road.shape) < PATCH_PX:
            continue
        share = sliding_windows(block.road, PATCH_PX, _PATCH_STRIDE_PX).mean((2, 3))
        weight = sliding_windows(block.weight, PATCH_PX, _PATCH_STRIDE_PX).mean((2, 3))
        patches = sliding_windows(block.image, PATCH_PX, _PATCH_STRIDE_PX)
        for found, chosen in ((others, share == 0), (roads, share >= _ROAD_SHARE)):
            places = rng.permutation(np.argwhere(chosen & (weight > _MIN_LABEL_WEIGHT)))
            rows, columns = places[: _MAX_PATCHES // len(blocks)].T
            found.append(patches[rows, columns])
    if any(sum(map(len, found)) < _MIN_PATCHES for found in (others, roads)):
        raise RoadlineError(
            tr(
                "There is too little road to learn from: too few patches show a road. Use a "
                "larger extent or a more complete map."
            )
        )
    return np.concatenate(others), np.concatenate(roads)


def _initial_weights(rng: np.random.Generator) -> Weights:
    """He's initialisation for kernels, and zeros for biases."""
    weights = {}
    for name, shape in weight_shapes(PATCH_CNN).items():
        values = rng.normal(0, np.sqrt(2 / np.prod(shape[:3])), shape)
        is_kernel = len(shape) == 4
        weights[name] = (values * is_kernel).astype(np.float32)
    return weights


def train_patch_cnn(
    blocks: list[Block], pixel_m: float, *, steps: int, progress: Progress
) -> Model:
    """Manandhar et al.: as many road patches as others, turned by right angles.

    A patch is road if at least a quarter of it is. Patches with some road, but less, are left out.
    """
    rng = np.random.default_rng(0)
    others, roads = _sample_patches(blocks, rng)
    is_road = np.repeat([0.0, 1.0], _PATCHES // 2)

    def batch() -> tuple[np.ndarray, LossGradient]:
        patches = np.concatenate(
            [kind[rng.integers(len(kind), size=_PATCHES // 2)] for kind in (others, roads)]
        )
        turned = np.rot90(patches, int(rng.integers(4)), (1, 2)).copy()
        return turned, partial(class_loss_gradient, is_road=is_road)

    model = Model("patch-cnn", _initial_weights(rng), pixel_m)
    return fit(model, lambda: [batch(), batch()], steps=steps, rate=_RATE, progress=progress)
