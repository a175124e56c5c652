"""A mask, tile by tile, without the excluded areas and what the filters remove."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from osgeo import gdal

from ..foundation.frame import Reprojection
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence, Imagery, Window
from ..imagery.evidence import NO_DATA, encode
from ..imagery.geotiff import Bands, whole_blocks, write_geotiff
from ..imagery.shapes import Shapes, polygons_in
from .labels import Segmenter
from .segment_filters import filter_mask

# These numbers are guesses.
FILTER_PIXEL_M = 1.0
_HALO_PX = 112  # read around a tile: a little more than the largest car park that is removed
_APRON_MARGIN_M = 2.0  # a mapped outline is not exact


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
    """The filtered mask, with each pixel's `Cover` as its one trait."""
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
        patch = imagery.read(mask.grid, window, all_bands=infrared)
        values = mask.read(window)
        candidates = (values > threshold) & ~excluded.rasterise(patch.grid)
        road, cover = filter_mask(patch, candidates, segment, infrared=infrared)
        cover[~patch.valid] = NO_DATA
        inner = tile.within(window)
        return np.stack([encode(road, patch.valid & ~np.isnan(values))[inner], cover[inner]])

    return Evidence(mask.grid, compute, extra_planes=1)


def save_cover(mask: Evidence, path: str, crs: str, progress: Progress) -> None:
    """Write the `Cover` of a mask that `filtered` gave."""
    bands = Bands(["cover"], gdal.GDT_Byte, NO_DATA)
    pieces = ((window, mask.read_encoded(window, plane=1)) for window in whole_blocks(mask.grid))
    write_geotiff(path, mask.grid, bands, pieces, crs=crs, progress=progress)
