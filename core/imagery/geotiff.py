"""Writing a raster piece by piece, as a GeoTIFF that appears whole or not at all."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ..foundation.errors import RoadlineError
from ..foundation.gdal_messages import gdal_errors
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import staged
from ..foundation.translation import tr
from .grid import Grid, Window

# A window, and its values as (rows, columns) or (bands, rows, columns).
Piece = tuple[Window, np.ndarray]

_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"]
# Guesses, where no source is named.
_BLOCK_PX = 256  # GDAL's default size for a GeoTIFF's tiles
_BLOCKS_AT_ONCE = 16  # in one window


class Bands(NamedTuple):
    """`names` has one for each band; `kind` is a GDAL type."""

    names: Sequence[str]
    kind: int = gdal.GDT_Float32
    nodata: float = -1


def whole_blocks(grid: Grid) -> Iterator[Window]:
    """Windows whose blocks are each compressed once."""
    width = _BLOCK_PX * _BLOCKS_AT_ONCE
    for top in range(0, grid.rows, _BLOCK_PX):
        for left in range(0, grid.columns, width):
            yield Window(top, left, top + _BLOCK_PX, left + width).clipped(grid.window)


def write_geotiff(
    path: str | Path,
    grid: Grid,
    bands: Bands,
    pieces: Iterable[Piece],
    *,
    crs: str | None = None,
    progress: Progress = SILENT,
) -> None:
    """`pieces` come from the top down; what they leave out is nodata. The file is in `crs`."""
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise RoadlineError(
            tr("Can't write {path}: rasters are GeoTIFF, so the name must end in .tif.", path=path)
        )
    with (
        staged(path) as target,
        gdal_errors(tr("Can't write {path}", path=path), tr("Check the free space.")),
    ):
        first = target if crs in (None, "", grid.crs) else target.with_suffix(".metric.tif")
        _write(first, grid, bands, pieces, progress)
        if first != target:
            gdal.Warp(
                str(target),
                str(first),
                dstSRS=crs,
                creationOptions=_OPTIONS,
                callback=lambda *_: not progress.is_cancelled(),
            )
            progress.check()
            first.unlink()
        _read_back(target, progress)


def _write(
    path: Path, grid: Grid, bands: Bands, pieces: Iterable[Piece], progress: Progress
) -> None:
    driver = gdal.GetDriverByName("GTiff")
    file = driver.Create(str(path), grid.columns, grid.rows, len(bands.names), bands.kind, _OPTIONS)
    try:
        file.SetGeoTransform(grid.geotransform)
        file.SetProjection(grid.crs)
        for number, name in enumerate(bands.names, 1):
            file.GetRasterBand(number).SetNoDataValue(bands.nodata)
            file.GetRasterBand(number).SetDescription(name)
        for window, values in pieces:
            for number, plane in enumerate(values.reshape(-1, *window.shape), 1):
                file.GetRasterBand(number).WriteArray(plane, window.left, window.top)
            if window.right == grid.columns:
                file.FlushCache()
            progress.report(window.top / grid.rows)
    finally:
        del file  # or an error's traceback would hold it open


def _read_back(path: Path, progress: Progress) -> None:
    """Some GDAL versions don't report a disk that fills up as the file closes."""
    file = gdal.OpenEx(str(path), gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR)
    try:
        for top in range(0, file.RasterYSize, _BLOCK_PX):
            progress.check()
            file.ReadRaster(0, top, file.RasterXSize, 1)
            file.FlushCache()
    finally:
        del file


def write_planes(path: Path, planes: Iterable[np.ndarray], left: int, top: int) -> None:
    """Open the file for this block only, so that it can be deleted whenever the run stops."""
    file = gdal.Open(str(path), gdal.GA_Update)
    for band, plane in enumerate(planes, 1):
        file.GetRasterBand(band).WriteArray(plane, left, top)
    file.FlushCache()
