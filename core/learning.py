"""Learning what roads look like here from the roads that are already mapped."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import ndimage

from .detection import Detector, DetectorSource, load_detector
from .detection.fitting import ADAPT_STEPS, PATCH_STEPS, Block, adapt, train_patch_cnn
from .detection.normalise import normalise
from .errors import RoadlineError
from .imagery import Evidence, Grid, Imagery, ImageSource, Patch, Window, open_imagery
from .imagery.evidence import encode
from .imagery.grid import Tiling
from .measures import Scores
from .network import RoadNetwork
from .network.thinning import thin
from .parallel import map_in_order
from .progress import SILENT, Progress
from .shapes import Shapes
from .updating.alignment import check_overlap, find_offset, points_on_image, shifted
from .updating.labels import CORRIDOR_M, distance_to, segment_labels

MIN_ROAD_M = 400.0
_BLOCK_PX, _MAX_BLOCKS, _HELD_BACK_EVERY = 208, 150, 6
_RIBBON_M = 3.5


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
    progress.info(f"The map lies {offset[0]:.1f} m east and {offset[1]:.1f} m north of the image.")
    return Shapes(road.geometry for road in shifted(network, -offset))


def labels_from_map(
    image: ImageSource, roads: RoadNetwork, *, progress: Progress = SILENT
) -> Evidence:
    """A mask of the image segments that the map's roads run through; `save` writes it."""
    imagery = open_imagery(image)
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


def _quality(
    detector: Detector, blocks: list[tuple[Patch, np.ndarray]], progress: Progress
) -> float:
    def score(block: tuple[Patch, np.ndarray]) -> Scores:
        patch, distance = block
        found = thin((detector.probability(patch.pixels, patch.valid) > 0.5) & patch.valid)
        mapped = (distance == 0) & patch.valid
        reached = (
            ndimage.distance_transform_edt(~found) * patch.grid.pixel_m <= 4
            if found.any()
            else found
        )
        return Scores(
            found.sum(), (found & (distance <= 4)).sum(), mapped.sum(), (mapped & reached).sum()
        )

    return float(Scores.pooled(map_in_order(score, blocks, progress)).quality)


def train_detector(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["adapt", "patch-cnn"] = "adapt",
    detector: DetectorSource = None,
    steps: int | None = None,
    progress: Progress = SILENT,
) -> Training:
    """Adapt `detector` to an image, or train Manandhar et al.'s patch CNN on it, from a map."""
    imagery, start = open_imagery(image), load_detector(detector)
    if method == "adapt" and start.model.kind != "detector":
        raise RoadlineError(
            "A patch CNN can't be adapted. Start from the bundled detector, or from one "
            "adapted from it."
        )
    check_overlap(roads, imagery)
    network, grid = roads.in_frame(imagery.frame), imagery.grid(start.model.pixel_m)
    windows = _road_blocks(network, grid)
    lines = _aligned_lines(imagery, network, start, progress.part(0, 0.04))

    def read(window: Window) -> tuple[Patch, np.ndarray]:
        rows, columns = (-(-size // 16) * 16 for size in window.shape)
        patch = imagery.read(
            grid, Window(window.top, window.left, window.top + rows, window.left + columns)
        )
        return patch, distance_to(lines, patch)

    blocks = [
        b
        for b in map_in_order(read, windows, progress.part(0.04, 0.06))
        if (b[0].valid & (b[1] == 0)).any()
    ]
    road_m = (
        sum(np.count_nonzero(patch.valid & (distance == 0)) for patch, distance in blocks)
        * grid.pixel_m
    )
    if road_m < MIN_ROAD_M or len(blocks) < 2:
        raise RoadlineError(
            f"There is too little road to learn from: {road_m:.0f} m lie on the image. At "
            f"least {MIN_ROAD_M:.0f} m are "
            f"needed, over more than {_BLOCK_PX * grid.pixel_m:.0f} m of image. Use a larger "
            "extent or a fuller map."
        )
    held_back = blocks[::_HELD_BACK_EVERY]

    def label(block: tuple[Patch, np.ndarray]) -> Block:
        patch, distance = block
        if method == "patch-cnn":
            road = segment_labels(patch, distance)
            # Where a mapped road gave no segment, it is hidden, which teaches nothing.
            unsure = (distance <= CORRIDOR_M / 2) & ~ndimage.maximum_filter(road, 7)
            return Block(normalise(patch.pixels, patch.valid), road, patch.valid & ~unsure)
        # A clear road far from any mapped one is likelier missing from the map than a mistake.
        unmapped = (start.probability(patch.pixels, patch.valid) > 0.7) & (distance > CORRIDOR_M)
        weight = patch.valid * np.where(ndimage.maximum_filter(unmapped, 5), 0.1, 1)
        road = distance <= _RIBBON_M
        # A mapped road is surer than the absence of one, so it counts double.
        return Block(normalise(patch.pixels, patch.valid), road, weight * (1 + road))

    taught = map_in_order(
        label, [b for i, b in enumerate(blocks) if i % _HELD_BACK_EVERY], progress.part(0.06, 0.1)
    )
    if method == "adapt":
        model = adapt(
            start.model, taught, steps=steps or ADAPT_STEPS, progress=progress.part(0.1, 0.97)
        )
    else:
        model = train_patch_cnn(
            taught, grid.pixel_m, steps=steps or PATCH_STEPS, progress=progress.part(0.1, 0.97)
        )
    origin = f"Adapted from: {start.model.provenance}" if method == "adapt" else "A patch CNN."
    trained = Detector(
        replace(model, provenance=f"Trained on {road_m / 1000:.1f} km of a user's map. {origin}")
    )
    before, after = (_quality(each, held_back, progress.part(0.97, 1)) for each in (start, trained))
    return Training(trained, before, after)
