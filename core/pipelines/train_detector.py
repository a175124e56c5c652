"""Learning what roads look like here from the roads that are already mapped."""

from __future__ import annotations

import os
from typing import Literal

from ..detection import DetectorSource, load_detector
from ..detection.adapting import ADAPT_STEPS
from ..detection.fitting import PATCH_STEPS
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, open_imagery, open_mask
from ..network import RoadNetwork
from ..segmentation.region_merging import merge_regions
from ..updating.alignment import check_overlap
from ..updating.learning import PATCH_PIXEL_M, Training, adapt_detector, learn_patch_cnn
from ..updating.lesson import prepare_lesson


def train_detector(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["adapt", "patch-cnn"] = "adapt",
    detector: DetectorSource = None,
    steps: int | None = None,
    labels: str | os.PathLike[str] | None = None,
    labels_crs: str | None = None,
    progress: Progress = SILENT,
) -> Training:
    """Adapt `detector` to an image, or train Manandhar et al.'s patch CNN on it, from a map.

    An adapted detector carries the threshold that scored best. Where adapting gains nothing,
    `progress.warn` says so, and the result has the starting weights. The patch CNN learns from the
    mask `labels`, or else from what `labels_from_map` would give.
    """
    if labels and method == "adapt":
        raise RoadlineError(
            tr("Only the patch CNN learns from labels. Choose it, or leave them out.")
        )
    imagery, start = open_imagery(image), load_detector(detector)
    if method == "adapt" and start.is_patch_cnn:
        raise RoadlineError(
            tr(
                "A patch CNN can't be adapted. Start from the bundled detector, or from one "
                "adapted from it."
            )
        )
    check_overlap(roads, imagery)
    warn_once_if_slow(progress)
    grid = start.grid(imagery) if method == "adapt" else imagery.grid(PATCH_PIXEL_M)
    lesson = prepare_lesson(imagery, roads, start, grid, progress.part(0, 0.06))
    if method == "adapt":
        return adapt_detector(lesson, start, steps or ADAPT_STEPS, progress.part(0.06, 1))
    mask = open_mask(labels, crs=labels_crs, grid=grid, on_disk=False) if labels else None
    return learn_patch_cnn(
        lesson, start, mask or merge_regions, steps or PATCH_STEPS, progress.part(0.06, 1)
    )
