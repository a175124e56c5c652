"""Road labels from a map that is already aligned with the image."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy import ndimage

from ..imagery import Patch
from ..imagery.shapes import Shapes
from .land_cover import shadow, vegetation

CORRIDOR_M = 10.0
_FINE_SEGMENTS = 6000.0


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
    """The image segments that the lines run through, but for plants, shadows and open land."""
    near = (distance <= 2 * CORRIDOR_M) & patch.valid
    if not near.any():
        return near
    segments, means = merge_regions(patch.pixels, near, complexity=_FINE_SEGMENTS)

    def share(of: np.ndarray) -> np.ndarray:
        return np.bincount(segments[of & near], minlength=len(means)) / np.maximum(
            np.bincount(segments[near], minlength=len(means)), 1
        )

    crossed = share(distance == 0) > 0.03
    paved = share(vegetation(patch, infrared=False) | shadow(patch)) < 0.5
    road = (crossed & paved & (share(distance <= CORRIDOR_M) > 0.7))[segments] & (
        distance <= CORRIDOR_M
    )
    return ndimage.minimum_filter(ndimage.maximum_filter(road, 3), 3) & patch.valid
