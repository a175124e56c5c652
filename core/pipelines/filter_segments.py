"""A road mask without what is no road, and a map of what that is."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from osgeo import gdal

from ..foundation.frame import Reprojection
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, Imagery, ImageSource, Window, open_imagery, open_mask
from ..imagery.evidence import NO_DATA, encode
from ..imagery.geotiff import Bands, whole_blocks, write_geotiff
from ..imagery.mask import MaskOptions
from ..imagery.nodata import AS_DECLARED, NoData
from ..imagery.shapes import Shapes, polygons_in
from ..updating.segment_filters import filter_mask
from .centerlines import check_mask

_HALO_PX = 112
_APRON_MARGIN_M = 2.0


def exclusion(
    polygons: Sequence[Any], crs: str, imagery: Imagery, in_frame: Sequence[Any] = ()
) -> Shapes:
    move = Reprojection(crs, imagery.frame)
    moved = [polygons_in(polygon, move) for polygon in polygons]
    return Shapes([*moved, *(polygon.buffer(_APRON_MARGIN_M) for polygon in in_frame)])


def filtered(
    imagery: Imagery, mask: Evidence, excluded: Shapes, threshold: float, progress: Progress
) -> Evidence:
    """Its one trait is the cover."""
    infrared = imagery.roles.infrared is not None
    if not infrared:
        progress.info(
            "The image has no near-infrared band, so vegetation is found by the excess green "
            "index, not NDVI."
        )

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX)
        patch, values = imagery.read(mask.grid, window, all_bands=infrared), mask.read(window)
        candidates = (values > threshold) & ~excluded.rasterise(patch.grid)
        road, cover = filter_mask(patch, candidates, infrared=infrared)
        cover[~patch.valid] = NO_DATA
        inner = tile.within(window)
        return np.stack([encode(road, patch.valid & ~np.isnan(values))[inner], cover[inner]])

    return Evidence(mask.grid, compute, traits=1)


def filter_segments(
    image: ImageSource,
    mask: str | os.PathLike[str],
    *,
    mask_crs: str | None = None,
    mask_band: int | None = None,
    mask_nodata: NoData = AS_DECLARED,
    road_values: Collection[float] = (),
    exclude: Sequence[Any] = (),
    exclude_crs: str | None = None,
    threshold: float = 0.5,
    cover_path: str | None = None,
    progress: Progress = SILENT,
) -> Evidence:
    """A mask without buildings, vegetation, shadow, car parks and `exclude`; `save` writes it.

    The mask is read as by `centerlines`. The GeoTIFF `cover_path` gets 1 for a building, 2 for
    vegetation, 3 for shadow and 4 for a car park.
    """
    imagery, options = open_imagery(image), MaskOptions(mask_band, road_values, mask_nodata)
    evidence = open_mask(
        mask, crs=mask_crs, options=options, grid=imagery.grid_no_finer_than(1.0), on_disk=False
    )
    check_mask(evidence, progress.part(0, 0.2 if cover_path else 1))
    excluded = exclusion(exclude, exclude_crs or imagery.raster.crs, imagery)
    result = filtered(imagery, evidence, excluded, threshold, progress)
    if cover_path:
        write_geotiff(
            cover_path,
            result.grid,
            Bands(["cover"], gdal.GDT_Byte, NO_DATA),
            ((window, result.read_encoded(window, 1)) for window in whole_blocks(result.grid)),
            crs=imagery.raster.crs,
            progress=progress.part(0.2, 1),
        )
    return result
