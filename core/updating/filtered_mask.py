"""A mask, tile by tile, without the excluded areas and what the filters remove."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..foundation.frame import Reprojection
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence, Imagery, Window
from ..imagery.evidence import NO_DATA, encode
from ..imagery.shapes import Shapes, polygons_in
from .labels import Segmenter
from .segment_filters import filter_mask

_HALO_PX = 112
_APRON_MARGIN_M = 2.0


def exclusion(
    polygons: Sequence[Any], crs: str, imagery: Imagery, in_frame: Sequence[Any] = ()
) -> Shapes:
    move = Reprojection(crs, imagery.frame)
    moved = [polygons_in(polygon, move) for polygon in polygons]
    return Shapes([*moved, *(polygon.buffer(_APRON_MARGIN_M) for polygon in in_frame)])


def filtered(
    imagery: Imagery,
    mask: Evidence,
    excluded: Shapes,
    threshold: float,
    segment: Segmenter,
    progress: Progress,
) -> Evidence:
    """Its one trait is the cover."""
    infrared = imagery.roles.infrared is not None
    if not infrared:
        progress.info(
            tr(
                "The image has no near-infrared band, so vegetation is found by the excess "
                "green index, not NDVI."
            )
        )

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX)
        patch, values = imagery.read(mask.grid, window, all_bands=infrared), mask.read(window)
        candidates = (values > threshold) & ~excluded.rasterise(patch.grid)
        road, cover = filter_mask(patch, candidates, segment, infrared=infrared)
        cover[~patch.valid] = NO_DATA
        inner = tile.within(window)
        return np.stack([encode(road, patch.valid & ~np.isnan(values))[inner], cover[inner]])

    return Evidence(mask.grid, compute, traits=1)
