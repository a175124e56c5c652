"""A raster file's place on the ground, and reading any part of it onto a metric grid."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array

from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds, Reprojection, bounds_of, is_in_degrees, metric_frame, overlap
from ..foundation.gdal_messages import gdal_errors
from ..foundation.redaction import without_secrets
from ..foundation.translation import tr
from .area import Area, extent_of
from .datasets import credentials_of, files_behind, has_gaps, is_empty, opened, read_raw
from .grid import Grid, Window
from .nodata import AS_DECLARED, NoData
from .read_cache import MOST_BYTES, Raw, ReadCache

# Turns raw (bands, rows, columns) values and their validity into bytes and validity.
ToBytes = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
# These numbers are guesses.
_SAMPLE_PX = 64  # the side of a sampled square: enough to show the shapes in a mask
_SAMPLES_A_SIDE = 8  # squares along each side
_OVERVIEW_PX = 1024  # if all squares are empty, the whole raster is sampled at about this size
_BYTES_PER_PIXEL = 6  # three bands and the validity, and half as much again for overlapping reads
_READ_MARGIN_PX = 12  # room for the resampling kernel and the search for blank borders
# These keep rounding errors in coordinates from changing a pixel size or moving a window.
_PIXEL_SIZE_DECIMALS = 6
_POSITION_DECIMALS = 4
_SIZE_TOLERANCE_M = 1e-6
_POSITION_TOLERANCE_PX = 1e-3
# Near the detector's own pixel size, the blur of the faster cubic kernel loses roads.
_LANCZOS_ABOVE_SCALE = 0.75
_LANCZOS_ABOVE_PIXEL_M = 0.75
_WARP_ERROR_PX = 0.01
_HALF_COVERED = 128  # of 255: a warped pixel is valid if at least half of its source is


def _to_pixels(geotransform: tuple[float, ...], xy: np.ndarray) -> np.ndarray:
    """(column, row) in a file, where whole numbers are pixel corners."""
    matrix = np.reshape(geotransform, (2, 3))
    return (xy - matrix[:, 0]) @ np.linalg.inv(matrix[:, 1:]).T


def _to_map(geotransform: tuple[float, ...], pixels: np.ndarray) -> np.ndarray:
    matrix = np.reshape(geotransform, (2, 3))
    return pixels @ matrix[:, 1:].T + matrix[:, 0]


def _corners(bounds: Bounds) -> np.ndarray:
    return np.array([(x, y) for x in bounds[::2] for y in bounds[1::2]], float)


def _georeferencing(path: str, crs: str | None) -> tuple[str, tuple[float, ...], tuple[int, int]]:
    """The file's CRS (unless one is given), its geotransform, and its rows and columns."""
    with opened(path) as dataset:
        geotransform = dataset.GetGeoTransform(can_return_null=True)
        shape = dataset.RasterYSize, dataset.RasterXSize
        crs = crs or dataset.GetProjection()
    if not crs:
        raise RoadlineError(
            tr(
                "{path} has no CRS, so its size in metres is unknown. Set the layer's CRS, or "
                "georeference the image.",
                path=path,
            )
        )
    if not geotransform or not np.linalg.det(np.reshape(geotransform, (2, 3))[:, 1:]):
        raise RoadlineError(
            tr(
                "{path} has no georeferencing, so its size in metres is unknown. Georeference "
                "the image.",
                path=path,
            )
        )
    return crs, geotransform, shape


def _part_to_read(whole: Bounds, crs: str, extent: Bounds | None, area: Any) -> Bounds:
    if area is not None:
        extent = extent_of(area, crs, extent)
    if extent and is_in_degrees(crs):  # either may count its longitudes past 180
        east = 360 * round((whole[0] + whole[2] - extent[0] - extent[2]) / 720)
        extent = extent[0] + east, extent[1], extent[2] + east, extent[3]
    part = overlap(whole, extent) if extent else whole
    if part is not None:
        return part
    if area is None:
        raise RoadlineError(tr("The extent lies off the image. Choose one that overlaps it."))
    raise RoadlineError(tr("The area lies off the image. Choose one that overlaps it."))


def _pixel_size_m(geotransform: tuple[float, ...], part: Bounds, to_frame: Reprojection) -> float:
    """The side of a square with the area of the pixel in the middle of `part`."""
    middle = _to_pixels(geotransform, _corners(part).mean(0))
    corners = to_frame(_to_map(geotransform, middle + np.array([[0, 0], [1, 0], [0, 1]])))
    area_m2 = abs(np.linalg.det(corners[1:] - corners[0]))
    return round(math.sqrt(area_m2), _PIXEL_SIZE_DECIMALS)


@dataclass(frozen=True)
class Raster:
    """`bounds` is the part to work on and `pixel_m` the file's pixel, both in `frame`."""

    path: str
    crs: str
    geotransform: tuple[float, ...]
    shape: tuple[int, int]
    frame: str
    bounds: Bounds
    pixel_m: float
    nodata: NoData = AS_DECLARED
    area: Area | None = None
    has_gaps: bool = False
    cache: ReadCache | None = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        """Without any login, since a Dask worker logs the arguments of a task that fails."""
        shown = replace(self, path=without_secrets(self.path))
        parts = (f"{each.name}={getattr(shown, each.name)!r}" for each in fields(self) if each.repr)
        return f"Raster({', '.join(parts)})"

    @classmethod
    def open(
        cls, path: str, *, crs: str | None = None, extent: Bounds | None = None, area: Any = None
    ) -> Raster:
        """`crs` overrides the file's own; `extent` and the polygon `area` are in that CRS."""
        crs, geotransform, shape = _georeferencing(path, crs)
        whole = bounds_of(_to_map(geotransform, _corners((0, 0, shape[1], shape[0]))))
        part = _part_to_read(whole, crs, extent, area)
        frame = metric_frame(crs, part)
        to_frame = Reprojection(crs, frame)
        pixel_m = _pixel_size_m(geotransform, part, to_frame)
        within = None if area is None else Area.of(area, crs, frame)
        raster = cls(
            path, crs, geotransform, shape, frame, to_frame.bounds(part), pixel_m, area=within
        )
        with opened(path) as dataset:
            return replace(raster, has_gaps=has_gaps(dataset, raster._file_window(raster.bounds)))

    def grid(self, pixel_m: float) -> Grid:
        """A grid over `bounds`, on the file's own pixels where it can be."""
        west, south, east, north = self.bounds
        if self.frame == self.crs and not (self.geotransform[2] or self.geotransform[4]):
            west -= round((west - self.geotransform[0]) / pixel_m, _POSITION_DECIMALS) % 1 * pixel_m
            north += (
                round((self.geotransform[3] - north) / pixel_m, _POSITION_DECIMALS) % 1 * pixel_m
            )
        rows, columns = (max(1, round(span / pixel_m)) for span in (north - south, east - west))
        return Grid(self.frame, west, north, pixel_m, rows, columns)

    def decoded_once(self) -> Raster:
        """For a run that reads a scene several times. A large scene is still read anew each time."""
        is_small = math.prod(self._file_window(self.bounds).shape) * _BYTES_PER_PIXEL < MOST_BYTES
        return replace(self, cache=ReadCache()) if is_small else self

    def fingerprint(self) -> list[tuple[str, int, int]]:
        """Names, sizes and times of the files behind the raster."""
        found = []
        with credentials_of(self.path):
            for name in files_behind(self.path):
                if os.path.exists(name):
                    found.append((name, os.stat(name).st_size, os.stat(name).st_mtime_ns))
                elif status := gdal.VSIStatL(name):
                    found.append((name, status.size, status.mtime))
        return found

    def _file_window(self, bounds: Bounds, margin: int = 0, step: int = 1) -> Window:
        in_file = Reprojection(self.frame, self.crs).bounds(bounds)
        corners = _to_pixels(self.geotransform, _corners(in_file))[:, ::-1]
        pixels = np.round(corners / step, _POSITION_DECIMALS)
        low, high = np.floor(pixels.min(0)).astype(int), np.ceil(pixels.max(0)).astype(int)
        whole = Window(0, 0, self.shape[0] // step, self.shape[1] // step)
        return Window(*low.tolist(), *high.tolist()).grown(margin).clipped(whole)

    def sample(self, bands: tuple[int, ...], alpha: int | None) -> np.ndarray:
        """(bands, n) valid raw values from all over the raster, whatever its size."""
        return np.concatenate([raw[:, valid] for raw, valid in self.patches(bands, alpha)], 1)

    def patches(
        self, bands: tuple[int, ...], alpha: int | None
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """The squares that `sample` is from: (bands, rows, columns) values, and their validity."""
        window = self._file_window(self.bounds)
        starts = [
            np.unique(np.linspace(low, max(low, high - _SAMPLE_PX), _SAMPLES_A_SIDE).astype(int))
            for low, high in (window[::2], window[1::2])
        ]
        parts = [
            Window(top, left, top + _SAMPLE_PX, left + _SAMPLE_PX).clipped(window)
            for top in starts[0].tolist()
            for left in starts[1].tolist()
        ]
        with opened(self.path) as dataset:
            reads = [read_raw(dataset, bands, alpha, self.nodata, part, 1) for part in parts]
            if not any(valid.any() and raw[:, valid].any() for raw, valid in reads):
                step = max(1, min(max(window.shape) // _OVERVIEW_PX, *window.shape))
                coarse = Window(*(edge // step for edge in window))
                reads = [read_raw(dataset, bands, alpha, self.nodata, coarse, step, average=False)]
        return reads

    def is_empty(self, grid: Grid, bands: tuple[int, ...]) -> bool:
        """Whether the file says, without a read, that it stores nothing there."""
        window = self._file_window(grid.bounds, margin=_READ_MARGIN_PX)
        if not self.has_gaps or not self.nodata.declared or 0 in window.shape:
            return False
        with opened(self.path) as dataset:
            return is_empty(dataset, bands, window)

    def read(
        self,
        grid: Grid,
        bands: tuple[int, ...],
        alpha: int | None,
        to_bytes: ToBytes,
        count: int,
        *,
        average: bool = True,
    ) -> tuple[np.ndarray, np.ndarray]:
        """`count` byte channels as (channels, rows, columns), zero where invalid, and validity."""
        step = max(1, int(grid.pixel_m / self.pixel_m + _POSITION_TOLERANCE_PX))
        window = self._file_window(grid.bounds, margin=_READ_MARGIN_PX, step=step)
        wanted = self.area.pixels_to_read(grid) if self.area else None
        if 0 in window.shape or (wanted is not None and not wanted.any()):
            shape = grid.window.shape
            return np.zeros((count, *shape), np.uint8), np.zeros(shape, bool)

        def from_file() -> Raw:
            with opened(self.path) as dataset:
                return read_raw(dataset, bands, alpha, self.nodata, window, step, average=average)

        # Where GDAL averages pixels, it may take them from an overview, by the window's own rounding.
        cache = self.cache if step == 1 else None
        raw = cache.read((bands, alpha), window, from_file) if cache else from_file()
        values, valid = self._onto(grid, *to_bytes(*raw), window, step)
        return (values, valid) if wanted is None else (values * wanted, valid & wanted)

    def _onto(
        self, grid: Grid, values: np.ndarray, valid: np.ndarray, window: Window, step: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """From a window of the file, in blocks of `step` pixels."""
        matrix = np.reshape(self.geotransform, (2, 3)) * (1, step, step)
        matrix[:, 0] += matrix[:, 1:] @ (window.left, window.top)
        placed = tuple(matrix.ravel().tolist())
        stack = np.concatenate([values * valid, valid[None] * np.uint8(255)])
        left, top = _to_pixels(placed, np.array([grid.west, grid.north]))
        north_up = np.diag([1, -1]) * grid.pixel_m
        same_pixels = np.allclose(matrix[:, 1:], north_up, 0, _SIZE_TOLERANCE_M)
        aligned = np.allclose([left, top], np.round([left, top]), 0, _POSITION_TOLERANCE_PX)
        if self.crs == grid.crs and same_pixels and aligned:
            wanted = Window(
                round(top), round(left), round(top) + grid.rows, round(left) + grid.columns
            )
            held = Window(0, 0, *window.shape)
            both = wanted.clipped(held)
            result = np.zeros((len(stack), *wanted.shape), np.uint8)
            result[(..., *both.within(wanted))] = stack[(..., *both.within(held))]
            return result[:-1], result[-1] > 0
        return self._warp(stack, placed, grid, min(1, self.pixel_m * step / grid.pixel_m))

    def _warp(
        self, stack: np.ndarray, geotransform: tuple[float, ...], grid: Grid, scale: float
    ) -> tuple[np.ndarray, np.ndarray]:
        needs_sharpness = scale > _LANCZOS_ABOVE_SCALE and grid.pixel_m > _LANCZOS_ABOVE_PIXEL_M
        kernel = "lanczos" if needs_sharpness else "cubic"
        result = np.zeros((len(stack), grid.rows, grid.columns), np.uint8)
        with gdal_errors(
            tr("Can't reproject {path}", path=self.path), tr("Check the layer's CRS.")
        ):
            source, target = gdal_array.OpenArray(stack), gdal_array.OpenArray(result)
            source.SetGeoTransform(geotransform)
            target.SetGeoTransform(grid.geotransform)
            # A fixed scale gives the kernel the same size in every window.
            gdal.Warp(
                target,
                source,
                srcSRS=self.crs,
                dstSRS=grid.crs,
                resampleAlg=kernel,
                errorThreshold=_WARP_ERROR_PX,
                warpOptions=[f"XSCALE={scale}", f"YSCALE={scale}"],
            )
            target.FlushCache()
        values = result[:-1]
        cover = result[-1]
        valid = cover >= _HALF_COVERED
        edge = valid & (cover < 255)  # blended with the zeros of invalid pixels
        values[:, edge] = np.minimum(values[:, edge] * (255 / cover[edge]), 255)
        return values * valid, valid
