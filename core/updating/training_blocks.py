"""Training data from a map and an image: blocks of the image, each with its targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..detection import AdaptableDetector, Detector
from ..detection.fitting import BLOCK_MULTIPLE_PX, Block
from ..detection.patch_cnn import patch_block
from ..detection.targets import ribbon
from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.parallel import map_in_order
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence, Grid, Imagery, Patch, Window
from ..imagery.grid import Tiling
from ..network import RoadNetwork
from .alignment import aligned_lines, points_on_image
from .block_scores import BlockScorer
from .labels import CORRIDOR_M, Segmenter, distance_to, segment_labels

# These numbers are guesses.
MIN_ROAD_M = 400.0  # with less, too little is left to test on
_BLOCK_PX = 208  # room for a rotated training crop, and a multiple of the detector's stride
_MAX_BLOCKS = 150  # to train on
MOST_TEST_BLOCKS = 60  # blocks to test on
_POINT_SPACING_M = 5.0  # along roads, to find their blocks
_UNMAPPED_WEIGHT = 0.3  # in the loss, for a clear road that may be missing from the map
_UNMAPPED_FILTER_PX = 5  # widens such a road to include its edges
_LABEL_FILTER_PX = 7  # beside a labelled road, the background is real and not a hidden road


def _road_blocks(network: RoadNetwork, grid: Grid) -> list[Window]:
    """A sample of the blocks that hold roads, so that work doesn't grow with the scene."""
    points = points_on_image(network, grid, _POINT_SPACING_M)
    groups = Tiling(grid, _BLOCK_PX).group(grid.to_cells(points))
    chosen = np.random.default_rng(0).permutation(len(groups))[:_MAX_BLOCKS]
    return [groups[index][0] for index in chosen]


@dataclass(frozen=True)
class TrainingBlocks:
    """The blocks of an image that hold mapped roads, each with its distances to them."""

    windows: list[Bounds]
    blocks: list[tuple[Patch, np.ndarray]]
    scorer: BlockScorer
    road_m: float

    def split(self, blocks: list[Block], fold: int, folds: int) -> tuple[list[Block], list[Bounds]]:
        """The blocks to train on, and the bounds of those held back."""
        training = [block for number, block in enumerate(blocks) if number % folds != fold]
        return training, self.windows[:MOST_TEST_BLOCKS][fold::folds]


def training_blocks_of(
    imagery: Imagery, roads: RoadNetwork, start: Detector, grid: Grid, progress: Progress
) -> TrainingBlocks:
    network = roads.of_kinds("road").in_frame(imagery.frame)
    lines = aligned_lines(imagery, network, start, progress.part(0, 0.7))

    def read(window: Window) -> tuple[Patch, np.ndarray]:
        rows, columns = (size + -size % BLOCK_MULTIPLE_PX for size in window.shape)
        patch = imagery.read(
            grid, window._replace(bottom=window.top + rows, right=window.left + columns)
        )
        return patch, distance_to(lines, patch)

    blocks = map_in_order(read, _road_blocks(network, grid), progress.part(0.7, 1))
    lengths = [np.count_nonzero(p.valid & (distance == 0)) * grid.pixel_m for p, distance in blocks]
    blocks = [block for block, length in zip(blocks, lengths) if length]
    if sum(lengths) < MIN_ROAD_M or len(blocks) < 2:
        raise RoadlineError(
            tr(
                "There is too little road to learn from: {length_m:.0f} m lie on the image. At "
                "least {min_length_m:.0f} m are needed, in an image more than {min_size_m:.0f} m "
                "across. Use a larger extent or a more complete map.",
                length_m=sum(lengths),
                min_length_m=MIN_ROAD_M,
                min_size_m=_BLOCK_PX * grid.pixel_m,
            )
        )
    windows = [patch.grid.bounds for patch, _ in blocks]
    return TrainingBlocks(windows, blocks, BlockScorer(imagery, lines), sum(lengths))


def _unmapped_roads(start: Detector, probability: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """A clear road far from any mapped one is probably missing from the map, and not a mistake."""
    unmapped = (probability > start.sure_threshold) & (distance > CORRIDOR_M)
    return ndimage.maximum_filter(unmapped, _UNMAPPED_FILTER_PX)


def ribbon_block(start: AdaptableDetector, block: tuple[Patch, np.ndarray]) -> Block:
    patch, distance = block
    kept, reading = start.study(patch)
    unmapped = _unmapped_roads(start, reading.probability, distance)
    weight = patch.valid * np.where(unmapped, _UNMAPPED_WEIGHT, 1)
    road = ribbon(distance, patch.grid.pixel_m)
    return Block(kept, road, weight, reading.extra_planes)


def segment_block(
    start: Detector, imagery: Imagery, labels: Evidence | Segmenter, block: tuple[Patch, np.ndarray]
) -> Block:
    patch, distance = block
    if not isinstance(labels, Evidence):
        road = segment_labels(patch, distance, labels)
    else:
        top, left = labels.grid.to_cells(patch.grid.to_map(np.zeros(2))).tolist()
        window = Window(top, left, top + patch.grid.rows, left + patch.grid.columns)
        road = labels.read(window) > 0.5
    # Where a mapped road gave no segment, it is hidden, so it is left out of training.
    unsure = (distance <= CORRIDOR_M / 2) & ~ndimage.maximum_filter(road, _LABEL_FILTER_PX)
    # If they were labelled as background, the roads that the map lacks would never be found.
    unsure |= _unmapped_roads(start, start.probability_on(imagery, patch), distance) & ~road
    return patch_block(patch, road, patch.valid & ~unsure)
