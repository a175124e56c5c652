"""Opening a raster with GDAL, and reading its raw values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from osgeo import gdal

from ..foundation.gdal_messages import gdal_errors
from ..foundation.libraries import gdal_option, read_bands
from ..foundation.translation import tr
from .grid import Window
from .nodata import NoData


@contextmanager
def _opened_file(path: str) -> Iterator[gdal.Dataset]:
    path, *options = path.split("|option:")  # as QGIS spells GDAL's open options
    remedy = tr("Check that it is a raster, and that it and any files it refers to are complete.")
    with (
        gdal_option("VRT_SHARED_SOURCE", "0"),
        gdal_errors(tr("Can't read {path}", path=path), remedy),
    ):
        dataset = gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options)
        if not dataset.RasterCount:
            raise RuntimeError(
                tr("it has no bands, or it holds several rasters and one must be picked")
            )
        yield dataset


@contextmanager
def opened(path: str) -> Iterator[gdal.Dataset]:
    """A handle for one thread and one read; closing it frees GDAL's block cache too.

    A raster that is placed by ground control points or RPCs comes warped, as QGIS shows it.
    """
    with _opened_file(path) as dataset:
        is_placed = dataset.GetGeoTransform(can_return_null=True) not in (None, (0, 1, 0, 0, 0, 1))
        if is_placed or not (dataset.GetGCPCount() or dataset.GetMetadata("RPC")):
            yield dataset
        else:
            # A single band may hold classes or a palette's numbers, which must not be blended.
            kernel = "lanczos" if dataset.RasterCount > 1 else "near"
            yield gdal.Warp("", dataset, options=["-of", "VRT", "-r", kernel])


def files_behind(path: str) -> list[str]:
    """The files that make up a raster, through nested VRTs."""
    found: set[str] = set()
    waiting = [path]
    while waiting:
        with _opened_file(waiting.pop()) as dataset:
            names = set(dataset.GetFileList() or ()) - found
        found |= names
        waiting += [
            n for n in names if n != path and n.lower().endswith(".vrt") and gdal.VSIStatL(n)
        ]
    return sorted(found)


def read_raw(
    dataset: gdal.Dataset,
    bands: tuple[int, ...],
    alpha: int | None,
    nodata: NoData,
    window: Window,
    step: int,
    *,
    average: bool = True,
) -> tuple[np.ndarray, np.ndarray]:
    """Raw values and validity of a window given in blocks of `step` pixels."""
    rows, columns = window.shape
    area = (window.left * step, window.top * step, columns * step, rows * step)
    size = {"buf_xsize": columns, "buf_ysize": rows}
    method = gdal.GRIORA_Average if average and step > 1 else gdal.GRIORA_NearestNeighbour
    raw = read_bands(dataset, bands, area, **size, resample_alg=method)
    raw = raw.reshape(len(bands), rows, columns)
    first = dataset.GetRasterBand(bands[0])
    valid = ~nodata.holes(raw)
    if alpha:
        valid &= dataset.GetRasterBand(alpha).ReadAsArray(*area, **size) > 0
    if first.GetMaskFlags() == gdal.GMF_PER_DATASET:
        valid &= first.GetMaskBand().ReadAsArray(*area, **size) > 0
    if nodata.declared and (value := first.GetNoDataValue()) is not None:
        # One band at the nodata value is a dark or bright colour; only all of them are a hole.
        with np.errstate(over="ignore"):
            fill = raw.dtype.type(value) if raw.dtype.kind == "f" else value
            valid &= (raw != fill).any(0)
    return raw, valid
