"""Fitting the default detector's decoder to the user's image, on features that are read once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..foundation.progress import Progress
from .adapting import Targets, loss_gradient
from .architecture import CELL_PX, DIRECTION_CHANNELS, TRUST_IN_CNN
from .fitting import Block
from .gradients import LossGradient, fit
from .model import Model
from .reading import AS_IT_IS, View

# Other steps and rates did no better on the held-back scenes. The crops are guesses.
DECODER_STEPS = 250
# Features can't be turned as pixels can, so each block is read in several views.
STUDIED_VIEWS = (AS_IT_IS, View(True, True, False), View(False, True, True), View(True, True, True))
_RATE = 0.02  # relative to the weights' size
_CROP_CELLS = 24
_CROPS = 4  # for each of a step's two batches


def trusted_answer(features: np.ndarray) -> np.ndarray:
    """What the decoder's correction is added to. The CNN's answer is the last of its features."""
    return np.float32(TRUST_IN_CNN) * features[..., -DIRECTION_CHANNELS.stop :]


def _square(values: np.ndarray, corner: np.ndarray, side: int) -> np.ndarray:
    """Zero beyond a small block, where its labels then weigh nothing."""
    square = values[corner[0] : corner[0] + side, corner[1] : corner[1] + side]
    missing = [(0, side - size) for size in square.shape[:2]]
    return np.pad(square, missing + [(0, 0)] * (square.ndim - 2)).astype(np.float32)


def _crop(block: Block, rng: np.random.Generator) -> list[np.ndarray]:
    """A square of the block in one of the views: its features, then its `Targets`."""
    number = rng.integers(len(STUDIED_VIEWS))
    view, features = STUDIED_VIEWS[number], block.image[number]
    # Drawn beyond the ends too, or a block's edges would hardly ever be seen.
    last = np.maximum(np.array(features.shape[:2]) - _CROP_CELLS, 0)
    corner = rng.integers(-_CROP_CELLS // 4, last + _CROP_CELLS // 4 + 1).clip(0, last)
    extra_planes = _square(np.moveaxis(block.extra_planes, 0, -1), corner, _CROP_CELLS)
    extra_planes[..., 2:] = (2 * extra_planes[..., 2:] - 1) * view.direction_signs
    labels = (
        _square(x, corner * CELL_PX, _CROP_CELLS * CELL_PX) for x in (block.road, block.weight)
    )
    return [view.apply(x) for x in (_square(features, corner, _CROP_CELLS), *labels, extra_planes)]


def _corrected_loss_gradient(
    correction: np.ndarray, answer: np.ndarray, targets: Targets
) -> np.ndarray:
    return loss_gradient(answer + correction, targets)


def adapt_decoder(
    decoder: Model, blocks: Sequence[Block], *, steps: int, progress: Progress
) -> Model:
    """A block's `image` is (views, rows, columns, features), each view turned back."""
    rng = np.random.default_rng(len(blocks))

    def batch() -> tuple[np.ndarray, LossGradient]:
        crops = [_crop(blocks[index], rng) for index in rng.integers(len(blocks), size=_CROPS)]
        features, *targets = (np.stack(part) for part in zip(*crops))
        return features, partial(
            _corrected_loss_gradient, answer=trusted_answer(features), targets=Targets(*targets)
        )

    return fit(decoder, lambda: [batch(), batch()], steps=steps, rate=_RATE, progress=progress)
