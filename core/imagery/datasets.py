"""Opening a raster with GDAL, and reading its raw values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
from osgeo import gdal

from ..foundation.errors import RoadlineError
from ..foundation.gdal_messages import gdal_errors
from ..foundation.libraries import HAS_THREAD_OPTIONS, gdal_option, read_bands
from ..foundation.translation import tr
from .grid import Window
from .nodata import NoData

# As QGIS spells the keys of a remote file.
_CREDENTIAL = re.compile(r"\|credential:(\w+)=([^|]*)")
_STORED = gdal.GDAL_DATA_COVERAGE_STATUS_DATA
_NOT_STORED = gdal.GDAL_DATA_COVERAGE_STATUS_EMPTY
_REMOTE = re.compile(r"/vsi(curl|s3|gs|az|adls|oss|swift|webhdfs)|https?://")


def has_credentials(source: object) -> bool:
    return isinstance(source, str) and bool(_CREDENTIAL.search(source))


def is_remote(source: object) -> bool:
    return isinstance(source, str) and bool(_REMOTE.search(source))


@contextmanager
def credentials_of(source: str) -> Iterator[str]:
    """Give GDAL a source's keys, for this thread and block only. Yield the source without them."""
    with ExitStack() as stack:
        for name, value in _CREDENTIAL.findall(source):
            if not HAS_THREAD_OPTIONS:  # they would stay set, and go to every other server too
                raise RoadlineError(
                    tr("This GDAL is too old for a layer's own keys. Set them in the environment.")
                )
            stack.enter_context(gdal_option(name, value))
        yield _CREDENTIAL.sub("", source)


def _open(path: str, options: list[str]) -> gdal.Dataset:
    flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR
    if is_remote(path):
        with suppress(RoadlineError), gdal_errors("", ""):
            if dataset := gdal.OpenEx(path, flags, open_options=options):
                return dataset
        gdal.VSICurlClearCache()  # it remembers a refusal, also one from before the login was given
    return gdal.OpenEx(path, flags, open_options=options)


def _remedy(path: str) -> str:
    if is_remote(path):
        return tr("Check its address, the login or key, and the connection.")
    return tr("Check that it is a raster, and that it and any files it refers to are complete.")


@contextmanager
def _opened_file(source: str) -> Iterator[gdal.Dataset]:
    # As QGIS spells GDAL's open options.
    path, *options = _CREDENTIAL.sub("", source).split("|option:")
    with (
        credentials_of(source),
        gdal_option("VRT_SHARED_SOURCE", "0"),
        gdal_errors(tr("Can't read {path}", path=path), _remedy(path)),
    ):
        dataset = _open(path, options)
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
        with credentials_of(path), _opened_file(waiting.pop()) as dataset:
            names = set(dataset.GetFileList() or ()) - found
            found |= names
            waiting += [
                n for n in names if n != path and n.lower().endswith(".vrt") and gdal.VSIStatL(n)
            ]
    return sorted(found)


def _coverage(dataset: gdal.Dataset, band: int, window: Window, stop_at: int) -> int:
    area = window.left, window.top, *window.shape[::-1]
    with suppress(RoadlineError), gdal_errors("", ""):  # a GDAL without GEOS can't tell
        return int(dataset.GetRasterBand(band).GetDataCoverageStatus(*area, stop_at)[0])
    return _STORED


def has_gaps(dataset: gdal.Dataset, window: Window) -> bool:
    """Whether a part of the window lies between a mosaic's sheets, or is left out of a file."""
    return bool(_coverage(dataset, 1, window, _NOT_STORED) & _NOT_STORED)


def is_empty(dataset: gdal.Dataset, bands: tuple[int, ...], window: Window) -> bool:
    """As `has_gaps`, for all of the window."""
    return all(_coverage(dataset, band, window, _STORED) == _NOT_STORED for band in bands)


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
