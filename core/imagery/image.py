"""Any aerial or satellite image as 8-bit colour on a metric grid."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np
from osgeo import gdal
from scipy import ndimage

from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.translation import tr
from .bands import BandRoles, find_band_roles
from .grid import Grid, Window
from .nodata import AS_DECLARED, NoData
from .raster import Raster, opened

MAX_PIXEL_M = 3.0
NO_DATA_MESSAGE = tr(
    "The image holds only nodata or black here. Check the extent, and the layer's nodata value."
)
_COLLAR_PX = 9


@dataclass(frozen=True)
class Patch:
    """(rows, columns, channels) bytes: red, green, blue, then any further bands asked for."""

    pixels: np.ndarray
    valid: np.ndarray
    grid: Grid


@dataclass(frozen=True)
class Imagery:
    """How to read an image. It holds no file handle, so it can go to any thread or machine."""

    raster: Raster
    roles: BandRoles
    band_count: int
    black: tuple[float, ...] = ()  # per band; empty for bytes, which are shown as they are
    span: float = 255.0
    gamma: float = 1.0
    white_collar: bool = False

    @property
    def frame(self) -> str:
        return self.raster.frame

    @property
    def pixel_m(self) -> float:
        return self.raster.pixel_m

    @property
    def other_bands(self) -> tuple[int, ...]:
        """The bands beside the visible ones, near-infrared first."""
        roles = self.roles
        rest = set(range(1, self.band_count + 1)) - {
            roles.red,
            roles.green,
            roles.blue,
            roles.alpha,
        }
        return tuple(sorted(rest, key=lambda band: (band != roles.infrared, band)))

    def grid(self, pixel_m: float) -> Grid:
        return self.raster.grid(pixel_m)

    def grid_no_finer_than(self, pixel_m: float) -> Grid:
        """The image's own pixels, in whole blocks where they are finer than needed."""
        return self.grid(self.pixel_m * max(1, round(pixel_m / self.pixel_m)))

    def read(self, grid: Grid, window: Window | None = None, *, all_bands: bool = False) -> Patch:
        grid = grid.part(window) if window else grid
        roles = self.roles
        wanted = (roles.red, roles.green, roles.blue, *(self.other_bands if all_bands else ()))
        bands = tuple(dict.fromkeys(wanted))

        def to_bytes(raw: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if roles.palette:
                colours = np.array(roles.palette, np.uint8).T.take(raw[0], 1, mode="clip")
                valid = valid & (colours[3] > 0)
                return colours[:3], valid & ~self._collar(colours[:3], valid)
            values = self._stretch(raw, valid, bands) if self.black else raw
            return values[[bands.index(band) for band in wanted]], valid & ~self._collar(
                raw[:3], valid
            )

        count = 3 if roles.palette else len(wanted)
        values, valid = self.raster.read(
            grid, bands, roles.alpha, to_bytes, count, average=not roles.palette
        )
        return Patch(np.stack(list(values), -1), valid, grid)

    def _stretch(self, raw: np.ndarray, valid: np.ndarray, bands: tuple[int, ...]) -> np.ndarray:
        black = np.array([self.black[band - 1] for band in bands], np.float32)[:, None, None]
        shares = np.clip((np.where(valid, raw, 0).astype(np.float32) - black) / self.span, 0, 1)
        return (shares**self.gamma * 255 + 0.5).astype(np.uint8)

    def _collar(self, raw: np.ndarray, valid: np.ndarray) -> np.ndarray:
        """Blocks of pure black or white, which fill a scene's margin without being marked."""
        blank = ~raw.any(0) if self.black else raw.max(0) <= 1
        if self.white_collar:
            blank |= raw.min(0) >= 254
        if blank.sum() < _COLLAR_PX:
            return np.zeros_like(blank)
        cores = ndimage.minimum_filter(blank, _COLLAR_PX)
        # Reach into narrow wedges, and a little past the rim, which compression smears. Marked
        # holes are blank too, as GDAL averages them to zero, but their edge is exact.
        return ndimage.maximum_filter(ndimage.maximum_filter(cores, 25) & blank & valid, 3)


ImageSource = Union[str, "os.PathLike[str]", Imagery]


def open_imagery(
    source: ImageSource,
    *,
    crs: str | None = None,
    extent: Bounds | None = None,
    bands: Sequence[int] = (),
    shown_bands: Sequence[int] = (),
    nodata: NoData = AS_DECLARED,
    area: Any = None,
) -> Imagery:
    """Open anything that GDAL reads.

    Parameters
    ----------
    crs
        Overrides the file's CRS: WKT or a code such as `EPSG:32631`.
    extent
        (west, south, east, north) in the image's CRS.
    bands
        Numbers of the red, green, blue and optionally near-infrared band, or of one grey band.
    shown_bands
        The red, green and blue of a layer's style. They count only where the file doesn't say.
    nodata
        Values that are holes, beside the file's own.
    area
        A shapely polygon in the image's CRS. Nothing is read from more than 24 m outside it.
    """
    if isinstance(source, Imagery):
        return source
    raster = replace(
        Raster.open(os.fspath(source), crs=crs, extent=extent, area=area), nodata=nodata
    )
    if raster.pixel_m > MAX_PIXEL_M:
        raise RoadlineError(
            tr(
                "The image's pixels are {pixel_m:.3g} m, too coarse for roads. Use imagery "
                "of {max_pixel_m:g} m or finer, or correct the layer's CRS if that size is "
                "wrong.",
                pixel_m=raster.pixel_m,
                max_pixel_m=MAX_PIXEL_M,
            )
        )
    roles = find_band_roles(raster, bands, shown_bands)
    with opened(raster.path) as dataset:
        imagery = Imagery(raster, roles, dataset.RasterCount)
        if roles.palette:
            return imagery
        if dataset.GetRasterBand(roles.red).DataType == gdal.GDT_Byte:
            return replace(imagery, white_collar=_has_white_corner(dataset))
    return _with_stretch(imagery)


def _has_white_corner(dataset: gdal.Dataset) -> bool:
    size = min(4, dataset.RasterXSize, dataset.RasterYSize)
    return any(
        dataset.ReadAsArray(x, y, size, size).min() >= 254
        for y in (0, dataset.RasterYSize - size)
        for x in (0, dataset.RasterXSize - size)
    )


def _with_stretch(imagery: Imagery) -> Imagery:
    """One gain for all bands, which keeps colours as they are, from a sample of the scene."""
    roles = imagery.roles
    raster, bands = imagery.raster, tuple(range(1, imagery.band_count + 1))
    values, visible = (
        raster.sample(bands, roles.alpha),
        [roles.red - 1, roles.green - 1, roles.blue - 1],
    )
    if values.size and (nodata := raster.nodata.with_fills_of(values[visible])) != raster.nodata:
        imagery = replace(imagery, raster=replace(raster, nodata=nodata))
        values = values[:, ~nodata.holes(values[visible, None])[0]]
    values = values[:, values[visible].any(0)].astype(float)
    if not values.size:
        raise RoadlineError(NO_DATA_MESSAGE)
    black, middle, white = np.percentile(values, [0.02, 50, 99.9], axis=1)
    span = float((white - black)[visible].max()) or 1.0
    # Raw radiance is mostly dark, unlike the pictures that the models learned from.
    median = float((middle - black)[visible].mean() / span)
    gamma = max(0.5, np.log(0.22) / np.log(median)) if 0 < median < 0.22 else 1.0
    return replace(imagery, black=tuple(black.tolist()), span=span, gamma=float(gamma))
