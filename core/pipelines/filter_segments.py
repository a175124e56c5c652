"""A road mask without what is no road, and a map of what that is."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any

from osgeo import gdal

from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, ImageSource, open_imagery, open_mask
from ..imagery.evidence import NO_DATA
from ..imagery.geotiff import Bands, whole_blocks, write_geotiff
from ..imagery.mask import MaskOptions, check_mask
from ..imagery.nodata import AS_DECLARED, NoData
from ..segmentation.region_merging import merge_regions
from ..updating.filtered_mask import exclusion, filtered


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
    result = filtered(imagery, evidence, excluded, threshold, merge_regions, progress)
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
