"""Learning what roads look like here from the roads that are already mapped."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy import ndimage

from ..detection import Detector, DetectorSource, load_detector
from ..detection.adapting import ADAPT_STEPS, adapt, mean_model
from ..detection.architecture import DETECTOR_STRIDE
from ..detection.fitting import PATCH_STEPS, Block, train_patch_cnn
from ..detection.normalise import normalise
from ..detection.targets import ribbon
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.parallel import map_in_order
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, Grid, Imagery, ImageSource, Patch, Window, open_imagery, open_mask
from ..imagery.evidence import encode
from ..imagery.grid import Tiling
from ..imagery.shapes import Shapes
from ..network import RoadNetwork
from ..updating.alignment import (
    check_overlap,
    find_offset,
    offset_in_words,
    points_on_image,
    shifted,
)
from ..updating.examination import Examination, qualities
from ..updating.labels import CORRIDOR_M, distance_to, segment_labels

MIN_ROAD_M = 400.0
_BLOCK_PX = 208
# So that neither memory nor time grows with the scene.
_MAX_BLOCKS, _MAX_EXAMINED = 150, 60
_FOLDS, _PATCH_CNN_FOLDS = 3, 6
_PATCH_PIXEL_M = 1.0
_UNMAPPED_WEIGHT = 0.3
_THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# Smaller gains in quality are chance. The best of several thresholds wins by chance more easily.
_LEAST_GAIN, _LEAST_GAIN_BY_THRESHOLD = 0.015, 0.03


@dataclass(frozen=True)
class Training:
    """The qualities are against the map, on blocks that were held back."""

    detector: Detector
    quality_before: float
    quality_after: float


def _road_blocks(network: RoadNetwork, grid: Grid) -> list[Window]:
    """A sample of the blocks that hold roads, so that work doesn't grow with the scene."""
    points = points_on_image(network, grid, 5.0)
    groups = Tiling(grid, _BLOCK_PX).group(grid.to_cells(points))
    return [
        groups[index][0]
        for index in np.random.default_rng(0).permutation(len(groups))[:_MAX_BLOCKS]
    ]


def _aligned_lines(
    imagery: Imagery, network: RoadNetwork, detector: Detector, progress: Progress
) -> Shapes:
    evidence = detector.evidence(imagery, tile_px=512, on_disk=False)
    offset = find_offset(network, evidence, progress)
    progress.info(f"The map lies {offset_in_words(offset.tolist())} of the image.")
    return Shapes(road.geometry for road in shifted(network, -offset))


def labels_from_map(
    image: ImageSource, roads: RoadNetwork, *, progress: Progress = SILENT
) -> Evidence:
    """A mask of the image segments that the map's roads run through; `save` writes it."""
    imagery, roads = open_imagery(image), roads.of_kinds("road")
    if not len(roads):
        raise RoadlineError(
            "The map has no roads to make labels from. Choose a layer that has some."
        )
    check_overlap(roads, imagery)
    lines = _aligned_lines(imagery, roads.in_frame(imagery.frame), load_detector(), progress)
    grid = imagery.grid_no_finer_than(1.0)

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(48)
        patch = imagery.read(grid, window)
        return encode(segment_labels(patch, distance_to(lines, patch)), patch.valid)[
            tile.within(window)
        ]

    return Evidence(grid, compute)


@dataclass(frozen=True)
class _Lesson:
    """The blocks of an image that hold mapped roads, each with its distances to them."""

    windows: list[Bounds]
    blocks: list[tuple[Patch, np.ndarray]]
    examination: Examination
    road_m: float

    def split(self, blocks: list[Block], fold: int, folds: int) -> tuple[list[Block], list[Bounds]]:
        """The blocks to teach, and the places of those held back."""
        taught = [block for number, block in enumerate(blocks) if number % folds != fold]
        return taught, self.windows[:_MAX_EXAMINED][fold::folds]


def _prepare_lesson(
    imagery: Imagery, roads: RoadNetwork, start: Detector, grid: Grid, progress: Progress
) -> _Lesson:
    network = roads.of_kinds("road").in_frame(imagery.frame)
    lines = _aligned_lines(imagery, network, start, progress.part(0, 0.7))

    def read(window: Window) -> tuple[Patch, np.ndarray]:
        rows, columns = (size + -size % DETECTOR_STRIDE for size in window.shape)
        patch = imagery.read(
            grid, window._replace(bottom=window.top + rows, right=window.left + columns)
        )
        return patch, distance_to(lines, patch)

    blocks = map_in_order(read, _road_blocks(network, grid), progress.part(0.7, 1))
    lengths = [np.count_nonzero(p.valid & (distance == 0)) * grid.pixel_m for p, distance in blocks]
    blocks = [block for block, length in zip(blocks, lengths) if length]
    if sum(lengths) < MIN_ROAD_M or len(blocks) < 2:
        raise RoadlineError(
            f"There is too little road to learn from: {sum(lengths):.0f} m lie on the image. At "
            f"least {MIN_ROAD_M:.0f} m are needed, over more than {_BLOCK_PX * grid.pixel_m:.0f} m "
            "of image. Use a larger extent or a fuller map."
        )
    windows = [patch.grid.bounds for patch, _ in blocks]
    return _Lesson(windows, blocks, Examination(imagery, lines), sum(lengths))


def _unmapped_roads(start: Detector, probability: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """A clear road far from any mapped one is likelier missing from the map than a mistake."""
    return ndimage.maximum_filter((probability > start.sure_threshold) & (distance > CORRIDOR_M), 5)


def _ribbon_block(start: Detector, block: tuple[Patch, np.ndarray]) -> Block:
    patch, distance = block
    reading = start.read(patch.pixels, patch.valid, patch.grid.window)
    unmapped = _unmapped_roads(start, reading.probability, distance)
    weight = patch.valid * np.where(unmapped, _UNMAPPED_WEIGHT, 1)
    road = ribbon(distance, patch.grid.pixel_m)
    return Block(normalise(patch.pixels, patch.valid), road, weight, reading.traits)


def _segment_block(
    start: Detector, labels: Evidence | None, block: tuple[Patch, np.ndarray]
) -> Block:
    patch, distance = block
    if labels is None:
        road = segment_labels(patch, distance)
    else:
        top, left = labels.grid.to_cells(patch.grid.to_map(np.zeros(2))).tolist()
        road = (
            labels.read(Window(top, left, top + patch.grid.rows, left + patch.grid.columns)) > 0.5
        )
    # Where a mapped road gave no segment, it is hidden, which teaches nothing.
    unsure = (distance <= CORRIDOR_M / 2) & ~ndimage.maximum_filter(road, 7)
    # Taught as no road, the very roads that the map lacks would never be found.
    unsure |= _unmapped_roads(start, start.probability(patch.pixels, patch.valid), distance) & ~road
    return Block(normalise(patch.pixels, patch.valid), road, patch.valid & ~unsure)


def _best_threshold(quality: np.ndarray) -> int:
    """Its place in `_THRESHOLDS`. Neighbours count too, since a small map's scores are noisy."""
    return int(ndimage.gaussian_filter1d(quality, 1, mode="nearest").argmax())


def _adapted(lesson: _Lesson, start: Detector, steps: int, progress: Progress) -> Training:
    """Adapt several times, each with other blocks held back, so that every block is a judge."""
    blocks = map_in_order(partial(_ribbon_block, start), lesson.blocks, progress.part(0, 0.03))
    folds, models, scores = min(_FOLDS, len(blocks)), [], []
    for fold in range(folds):
        part = progress.part(0.03, 0.95).part(fold / folds, (fold + 1) / folds)
        taught, held_back = lesson.split(blocks, fold, folds)
        model = adapt(start.model, taught, steps=steps, progress=part.part(0, 0.9))
        scores += lesson.examination.scores(
            Detector(model), held_back, _THRESHOLDS, part.part(0.9, 1)
        )
        models.append(model)
    judges, tried = lesson.windows[:_MAX_EXAMINED], (start.model.threshold, *_THRESHOLDS)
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
    kept = "Adapting gained nothing on the held-back blocks, so the file keeps the starting weights"
    if retuned[best_retuned] >= before + _LEAST_GAIN_BY_THRESHOLD:
        model = replace(start.model, threshold=_THRESHOLDS[best_retuned])
        progress.warn(f"{kept}, with a threshold that suits this image better.")
        return Training(Detector(model), before, float(retuned[best_retuned]))
    progress.warn(f"{kept}. A larger or more complete map may help.")
    return Training(start, before, before)


def _patch_cnn(
    lesson: _Lesson, start: Detector, labels: Evidence | None, steps: int, progress: Progress
) -> Training:
    label = partial(_segment_block, start, labels)
    blocks = map_in_order(label, lesson.blocks, progress.part(0, 0.05))
    if labels is not None and not any(block.road.any() for block in blocks):
        raise RoadlineError(
            "The labels have no road near the map's roads. Give a mask of this image in which roads "
            "have the high value, or leave the labels out."
        )
    taught, held_back = lesson.split(blocks, 0, _PATCH_CNN_FOLDS)
    model = train_patch_cnn(taught, _PATCH_PIXEL_M, steps=steps, progress=progress.part(0.05, 0.95))
    origin = f"Trained on {lesson.road_m / 1000:.1f} km of a user's map. A patch CNN."
    trained = Detector(replace(model, provenance=origin))

    def quality(detector: Detector, part: Progress) -> float:
        thresholds = [detector.model.threshold]
        return float(qualities(lesson.examination.scores(detector, held_back, thresholds, part))[0])

    before = quality(start, progress.part(0.95, 0.98))
    return Training(trained, before, quality(trained, progress.part(0.98, 1)))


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
        raise RoadlineError("Only the patch CNN learns from labels. Choose it, or leave them out.")
    imagery, start = open_imagery(image), load_detector(detector)
    if method == "adapt" and start.is_patch_cnn:
        raise RoadlineError(
            "A patch CNN can't be adapted. Start from the bundled detector, or from one "
            "adapted from it."
        )
    check_overlap(roads, imagery)
    warn_once_if_slow(progress)
    grid = start.grid(imagery) if method == "adapt" else imagery.grid(_PATCH_PIXEL_M)
    lesson = _prepare_lesson(imagery, roads, start, grid, progress.part(0, 0.06))
    if method == "adapt":
        return _adapted(lesson, start, steps or ADAPT_STEPS, progress.part(0.06, 1))
    mask = open_mask(labels, crs=labels_crs, grid=grid, on_disk=False) if labels else None
    return _patch_cnn(lesson, start, mask, steps or PATCH_STEPS, progress.part(0.06, 1))
