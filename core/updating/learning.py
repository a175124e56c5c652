"""Training a detector on a lesson, and judging it on the blocks that were held back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from ..detection import Detector
from ..detection.adapting import adapt, mean_model
from ..detection.fitting import train_patch_cnn
from ..foundation.errors import RoadlineError
from ..foundation.parallel import map_in_order
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence
from .examination import qualities
from .labels import Segmenter
from .lesson import MAX_EXAMINED, Lesson, ribbon_block, segment_block

_FOLDS, _PATCH_CNN_FOLDS = 3, 6
PATCH_PIXEL_M = 1.0
_THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# Smaller gains in quality are chance. The best of several thresholds wins by chance more easily.
_LEAST_GAIN, _LEAST_GAIN_BY_THRESHOLD = 0.015, 0.03


@dataclass(frozen=True)
class Training:
    """The qualities are against the map, on blocks that were held back."""

    detector: Detector
    quality_before: float
    quality_after: float


def _best_threshold(quality: np.ndarray) -> int:
    """Its place in `_THRESHOLDS`. Neighbours count too, since a small map's scores are noisy."""
    return int(ndimage.gaussian_filter1d(quality, 1, mode="nearest").argmax())


def adapt_detector(lesson: Lesson, start: Detector, steps: int, progress: Progress) -> Training:
    """Adapt several times, each with other blocks held back, so that every block is a judge."""
    blocks = map_in_order(partial(ribbon_block, start), lesson.blocks, progress.part(0, 0.03))
    folds, models, scores = min(_FOLDS, len(blocks)), [], []
    for fold in range(folds):
        part = progress.part(0.03, 0.95).part(fold / folds, (fold + 1) / folds)
        taught, held_back = lesson.split(blocks, fold, folds)
        model = adapt(start.model, taught, steps=steps, progress=part.part(0, 0.9))
        scores += lesson.examination.scores(
            Detector(model), held_back, _THRESHOLDS, part.part(0.9, 1)
        )
        models.append(model)
    judges, tried = lesson.windows[:MAX_EXAMINED], (start.model.threshold, *_THRESHOLDS)
    unadapted = qualities(lesson.examination.scores(start, judges, tried, progress.part(0.95, 1)))
    before, retuned, adapted = float(unadapted[0]), unadapted[1:], qualities(scores)

    best, best_retuned = _best_threshold(adapted), _best_threshold(retuned)
    if adapted[best] >= max(before, retuned[best_retuned]) + _LEAST_GAIN:
        origin = f"Trained on {lesson.road_m / 1000:.1f} km of a user's map. Adapted from: "
        model = replace(
            mean_model(models),
            threshold=_THRESHOLDS[best],
            provenance=origin + start.model.provenance,
        )
        return Training(Detector(model), before, float(adapted[best]))
    kept = tr(
        "Adapting gained nothing on the held-back blocks, so the file keeps the starting weights"
    )
    if retuned[best_retuned] >= before + _LEAST_GAIN_BY_THRESHOLD:
        model = replace(start.model, threshold=_THRESHOLDS[best_retuned])
        progress.warn(tr("{kept}, with a threshold that suits this image better.", kept=kept))
        return Training(Detector(model), before, float(retuned[best_retuned]))
    progress.warn(tr("{kept}. A larger or more complete map may help.", kept=kept))
    return Training(start, before, before)


def learn_patch_cnn(
    lesson: Lesson, start: Detector, labels: Evidence | Segmenter, steps: int, progress: Progress
) -> Training:
    """`labels` is a road mask, or else what cuts the image into segments to label from the map."""
    label = partial(segment_block, start, labels)
    blocks = map_in_order(label, lesson.blocks, progress.part(0, 0.05))
    if isinstance(labels, Evidence) and not any(block.road.any() for block in blocks):
        raise RoadlineError(
            tr(
                "The labels have no road near the map's roads. Give a mask of this image in "
                "which roads have the high value, or leave the labels out."
            )
        )
    taught, held_back = lesson.split(blocks, 0, _PATCH_CNN_FOLDS)
    model = train_patch_cnn(taught, PATCH_PIXEL_M, steps=steps, progress=progress.part(0.05, 0.95))
    origin = f"Trained on {lesson.road_m / 1000:.1f} km of a user's map. A patch CNN."
    trained = Detector(replace(model, provenance=origin))

    def quality(detector: Detector, part: Progress) -> float:
        thresholds = [detector.model.threshold]
        return float(qualities(lesson.examination.scores(detector, held_back, thresholds, part))[0])

    before = quality(start, progress.part(0.95, 0.98))
    return Training(trained, before, quality(trained, progress.part(0.98, 1)))
