"""Road labels from a map that is already aligned with the image."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy import ndimage

from ..cover.land_cover import shadow, vegetation
from ..imagery import Evidence, Imagery, Patch, Window
from ..imagery.evidence import encode
from ..imagery.shapes import Shapes

# These numbers are guesses.
CORRIDOR_M = 10.0  # to either side of a line: half a wide road, and some error in the map
LABEL_PIXEL_M = 1.0  # the pixel size that the patch CNN learns at
_HALO_PX = 48  # read around a tile
_COMPLEXITY = 6000.0  # of region merging
# Shares of a segment's pixels.
_MIN_ON_LINE = 0.03  # with less, the line only touches the segment
_MAX_HIDDEN = 0.5  # with more, it is a tree or a shadow
_MIN_IN_CORRIDOR = 0.7  # with less, it is open land that reaches the road
_CLOSING_PX = 3  # fills the holes that markings and cars leave


class Segmenter(Protocol):
    """Gives the number of each pixel's region, and each region's mean colour."""

    def __call__(
        self, pixels: np.ndarray, valid: np.ndarray, *, complexity: float
    ) -> tuple[np.ndarray, np.ndarray]: ...


def distance_to(lines: Shapes, patch: Patch) -> np.ndarray:
    under = lines.rasterise(patch.grid)
    if not under.any():
        return np.full(under.shape, np.inf)
    return ndimage.distance_transform_edt(~under) * patch.grid.pixel_m


def segment_labels(patch: Patch, distance: np.ndarray, merge_regions: Segmenter) -> np.ndarray:
    """The image segments that the lines run through, except plants, shadows and open land."""
    near = (distance <= 2 * CORRIDOR_M) & patch.valid
    if not near.any():
        return near
    segments, means = merge_regions(patch.pixels, near, complexity=_COMPLEXITY)

    sizes = np.maximum(np.bincount(segments[near], minlength=len(means)), 1)

    def share(of: np.ndarray) -> np.ndarray:
        return np.bincount(segments[of & near], minlength=len(means)) / sizes

    in_corridor = distance <= CORRIDOR_M
    crossed = share(distance == 0) > _MIN_ON_LINE
    paved = share(vegetation(patch, infrared=False) | shadow(patch)) < _MAX_HIDDEN
    narrow = share(in_corridor) > _MIN_IN_CORRIDOR
    road = (crossed & paved & narrow)[segments] & in_corridor
    closed = ndimage.minimum_filter(ndimage.maximum_filter(road, _CLOSING_PX), _CLOSING_PX)
    return closed & patch.valid


def label_mask(imagery: Imagery, lines: Shapes, merge_regions: Segmenter) -> Evidence:
    """`segment_labels` for a whole image, computed tile by tile."""
    grid = imagery.grid_no_finer_than(LABEL_PIXEL_M)

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX)
        patch = imagery.read(grid, window)
        road = segment_labels(patch, distance_to(lines, patch), merge_regions)
        return encode(road, patch.valid)[tile.within(window)]

    return Evidence(grid, compute)
