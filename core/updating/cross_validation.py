"""Training a detector on some blocks of an image, and testing it on those that were held back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..detection import AdaptableDetector, Detector
from ..detection.patch_cnn import PatchCnn
from ..foundation.errors import RoadlineError
from ..foundation.parallel import map_in_order
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence
from .block_scores import qualities
from .labels import Segmenter
from .training_blocks import MOST_TEST_BLOCKS, TrainingBlocks, ribbon_block, segment_block

# These numbers are guesses.
_FOLDS = 3  # each takes a full training, and holds back a third of the blocks
_PATCH_CNN_FOLDS = 6  # the patch CNN is trained once, with a sixth of the blocks held back
PATCH_PIXEL_M = 1.0  # a patch of 8 x 8 pixels is then about as wide as a street
_THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85)  # the probabilities that are tried
_THRESHOLD_SIGMA = 1  # in steps of that list; a small map's scores are noisy, so they are smoothed
# Gains in quality, which runs from 0 to 1. Smaller ones may be chance.
_MIN_GAIN = 0.015  # for new weights
_MIN_GAIN_BY_THRESHOLD = 0.03


@dataclass(frozen=True)
class Training:
    """The qualities are against the map, on blocks that were held back."""

    detector: Detector
    quality_before: float
    quality_after: float


class Choice(NamedTuple):
    """What to keep from adapting. A `threshold` of None means the starting one."""

    new_weights: bool
    threshold: float | None
    quality: float


def _best_threshold(quality: np.ndarray) -> int:
    """The index in `_THRESHOLDS` of the best quality, after smoothing."""
    return int(ndimage.gaussian_filter1d(quality, _THRESHOLD_SIGMA, mode="nearest").argmax())


def choose_result(before: float, unadapted: np.ndarray, adapted: np.ndarray) -> Choice:
    """Take new weights, or else a new threshold, only if that is clearly better.

    `before` is the starting detector's quality at its own threshold. `unadapted` and `adapted` are
    the qualities of the old and the new weights at each of `_THRESHOLDS`.
    """
    best_new, best_old = _best_threshold(adapted), _best_threshold(unadapted)
    if adapted[best_new] >= max(before + _MIN_GAIN, unadapted[best_old]):
        return Choice(True, _THRESHOLDS[best_new], float(adapted[best_new]))
    if unadapted[best_old] >= before + _MIN_GAIN_BY_THRESHOLD:
        return Choice(False, _THRESHOLDS[best_old], float(unadapted[best_old]))
    return Choice(False, None, before)


def _cross_validate(
    material: TrainingBlocks, start: AdaptableDetector, steps: int, progress: Progress
) -> tuple[list[AdaptableDetector], np.ndarray]:
    """A detector for each fold, and their joint quality on the held-back blocks at each threshold."""
    blocks = map_in_order(partial(ribbon_block, start), material.blocks, progress.part(0, 0.03))
    folds = min(_FOLDS, len(blocks))
    detectors = []
    scores = []
    for fold in range(folds):
        part = progress.part(0.03, 1).part(fold / folds, (fold + 1) / folds)
        training, held_back = material.split(blocks, fold, folds)
        detector = start.adapted(training, steps, part.part(0, 0.9))
        scores += material.scorer.scores(detector, held_back, _THRESHOLDS, part.part(0.9, 1))
        detectors.append(detector)
    return detectors, qualities(scores)


def _provenance(material: TrainingBlocks) -> str:
    """Stored in the detector file, so not translated."""
    return f"Trained on {material.road_m / 1000:.1f} km of a user's map."


def adapt_detector(
    material: TrainingBlocks, start: AdaptableDetector, steps: int, progress: Progress
) -> Training:
    """Adapt several times, each with other blocks held back, so that every block is tested on."""
    detectors, adapted = _cross_validate(material, start, steps, progress.part(0, 0.95))
    test_blocks = material.windows[:MOST_TEST_BLOCKS]
    thresholds = (start.threshold, *_THRESHOLDS)
    scores = material.scorer.scores(start, test_blocks, thresholds, progress.part(0.95, 1))
    unadapted = qualities(scores)
    before = float(unadapted[0])
    choice = choose_result(before, unadapted[1:], adapted)
    if choice.threshold is None:
        progress.warn(
            tr(
                "Adapting did not improve the result on the test blocks, so the file keeps the "
                "starting weights. A larger or more complete map may help."
            )
        )
        return Training(start, before, before)
    if choice.new_weights:
        kept = start.mean_of(detectors, _provenance(material))
    else:
        kept = start
        progress.warn(
            tr(
                "Adapting did not improve the result on the test blocks, so the file keeps the "
                "starting weights. It has a new threshold that suits this image better."
            )
        )
    return Training(kept.with_threshold(choice.threshold), before, choice.quality)


def learn_patch_cnn(
    material: TrainingBlocks,
    start: Detector,
    labels: Evidence | Segmenter,
    steps: int,
    progress: Progress,
) -> Training:
    """`labels` is a road mask, or else what cuts the image into segments to label from the map."""
    label = partial(segment_block, start, material.scorer.imagery, labels)
    blocks = map_in_order(label, material.blocks, progress.part(0, 0.05))
    if isinstance(labels, Evidence) and not any(block.road.any() for block in blocks):
        raise RoadlineError(
            tr(
                "The labels have no road near the map's roads. Give a mask of this image in "
                "which roads have the high value, or leave the labels out."
            )
        )
    training, held_back = material.split(blocks, 0, _PATCH_CNN_FOLDS)
    trained = PatchCnn.trained(
        training, PATCH_PIXEL_M, steps, _provenance(material), progress.part(0.05, 0.95)
    )

    def quality(detector: Detector, part: Progress) -> float:
        scores = material.scorer.scores(detector, held_back, [detector.threshold], part)
        return float(qualities(scores)[0])

    before = quality(start, progress.part(0.95, 0.98))
    return Training(trained, before, quality(trained, progress.part(0.98, 1)))
