"""The classifier of 8 x 8 patches of Manandhar et al., as a detector."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np
from scipy import ndimage

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Patch
from .architecture import PATCH_PX
from .fitting import Block, train_patch_cnn
from .layers import sliding_windows
from .normalise import normalise
from .reading import ROAD_PLANE, Reading, View, sigmoid
from .ribbons import ribbon_strength
from .table_detector import TableDetector

# These numbers are guesses.
_STEP_PX = 4  # so that patches overlap by half
# Its score is put on the other detectors' scale: 0.515 becomes a half, and 0.6 becomes 0.8.
_EVEN_SCORE = 0.515
_STEEPNESS = 16


def _as_probability(score: np.ndarray) -> np.ndarray:
    return sigmoid(_STEEPNESS * (score - _EVEN_SCORE))


def patch_block(patch: Patch, road: np.ndarray, weight: np.ndarray) -> Block:
    return Block(normalise(patch.pixels, patch.valid), road, weight)


class PatchCnn(TableDetector):
    can_align = False  # its roads are blocky, and it learned from a map that was already aligned
    is_patch_cnn = True
    reads_views = False

    @classmethod
    def trained(
        cls, blocks: list[Block], pixel_m: float, steps: int, note: str, progress: Progress
    ) -> PatchCnn:
        """From blocks that `patch_block` made. `note` goes into its provenance."""
        model = train_patch_cnn(blocks, pixel_m, steps=steps, progress=progress)
        return cls(replace(model, provenance=f"{note} A patch CNN."))

    @property
    def planes(self) -> tuple[str, ...]:
        return ROAD_PLANE

    def adaptable(self) -> NoReturn:
        raise RoadlineError(
            tr(
                "A patch CNN can't be adapted. Start from the bundled detector, or from one "
                "adapted from it."
            )
        )

    def probability_of(self, score: float) -> float:
        return float(_as_probability(np.array(score)))

    def _read_normalised(self, x: np.ndarray, views: Sequence[View]) -> Reading:
        margin = (PATCH_PX - _STEP_PX) // 2
        padded = np.pad(x, ((margin, margin), (margin, margin), (0, 0)), "edge")
        patches = sliding_windows(padded, PATCH_PX, _STEP_PX)
        scores = np.stack([self.model.run(row)[:, 0, 0] for row in patches])
        road = sigmoid(scores[..., 1] - scores[..., 0])
        places = (np.indices(x.shape[:2], np.float32) + 0.5) / _STEP_PX - 0.5
        road = ndimage.map_coordinates(road, places, order=1, mode="nearest")
        return Reading.without_extra_planes(
            _as_probability(ribbon_strength(road, self.model.pixel_m))
        )
