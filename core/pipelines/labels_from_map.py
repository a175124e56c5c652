"""A road mask from a map and an image."""

from __future__ import annotations

import numpy as np

from ..detection import load_detector
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence, ImageSource, Window, open_imagery
from ..imagery.evidence import encode
from ..network import RoadNetwork
from ..segmentation.region_merging import merge_regions
from ..updating.alignment import aligned_lines, check_overlap
from ..updating.labels import distance_to, segment_labels


def labels_from_map(
    image: ImageSource, roads: RoadNetwork, *, progress: Progress = SILENT
) -> Evidence:
    """A mask of the image segments that the map's roads run through; `save` writes it."""
    imagery, roads = open_imagery(image), roads.of_kinds("road")
    if not len(roads):
        raise RoadlineError(
            tr("The map has no roads to make labels from. Choose a layer that has some.")
        )
    check_overlap(roads, imagery)
    lines = aligned_lines(imagery, roads.in_frame(imagery.frame), load_detector(), progress)
    grid = imagery.grid_no_finer_than(1.0)

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(48)
        patch = imagery.read(grid, window)
        return encode(segment_labels(patch, distance_to(lines, patch), merge_regions), patch.valid)[
            tile.within(window)
        ]

    return Evidence(grid, compute)
