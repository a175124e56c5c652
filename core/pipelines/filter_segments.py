"""Removing buildings, vegetation, shadow and car parks from a road mask."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any

from ..foundation.arguments import refusing_nan
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, ImageSource, open_imagery, open_mask
from ..imagery.mask import MaskOptions, check_mask
from ..imagery.nodata import AS_DECLARED, NoData
from ..segmentation.region_merging import merge_regions
from ..updating.filtered_mask import FILTER_PIXEL_M, exclusion, filtered, save_cover


@refusing_nan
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
    """Remove buildings, vegetation, shadow, car parks and given areas from a road mask.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    mask : path
        A road mask or probability raster of the same place. It is read as by `centerlines`.
    mask_crs : str, optional
        Overrides the mask's CRS.
    mask_band : int, optional
        The road band, counted from 1, in a mask with a band for each class.
    mask_nodata : NoData
        Values of the mask that mean no data, in addition to the file's own.
    road_values : collection of float
        The values that are road, in a mask of class numbers.
    exclude : sequence of shapely polygons
        Areas in which nothing is road.
    exclude_crs : str, optional
        The CRS of `exclude`. By default, the image's.
    threshold : float
        The probability, from 0 to 1, above which a pixel of the mask is road.
    cover_path : str, optional
        A GeoTIFF to write the land cover to: 1 for a building, 2 for vegetation, 3 for shadow,
        4 for a car park and 0 for anything else.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    Evidence
        The filtered mask, with pixels of about 1 m or the image's own if they are larger. It is
        computed as it is read. Its `save` method writes a GeoTIFF.

    Raises
    ------
    RoadlineError
        If the image or the mask can't be used, the mask is empty or almost all road, or the cover
        can't be written.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> filtered = filter_segments("town.tif", "mask.tif")
    >>> filtered.save("filtered.tif", as_mask=True)
    >>> road_share = filtered.read(filtered.grid.window).mean()
    >>> round(float(road_share), 1)
    0.1
    """
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(FILTER_PIXEL_M)
    options = MaskOptions(mask_band, road_values, mask_nodata)
    evidence = open_mask(mask, crs=mask_crs, options=options, grid=grid, on_disk=False)
    check_mask(evidence, progress.part(0, 0.2 if cover_path else 1))
    excluded = exclusion(exclude, exclude_crs or imagery.raster.crs, imagery)
    result = filtered(imagery, evidence, excluded, threshold, merge_regions, progress)
    if cover_path:
        save_cover(result, cover_path, imagery.raster.crs, progress.part(0.2, 1))
    return result
