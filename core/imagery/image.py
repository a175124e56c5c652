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
from .datasets import opened
from .grid import Grid, Window
from .mosaic import cached_mosaic
from .nodata import AS_DECLARED, NoData
from .raster import Raster
from .seams import without_seams

# Guesses, where no source is named.
MAX_PIXEL_M = 3.0  # at this size a street is only two or three pixels wide
NO_DATA_MESSAGE = tr(
    "The image holds only nodata or black here. Check the extent, and the layer's nodata value."
)
_BORDER_BLOCK_PX = 9  # a blank square this large is border; a smaller one may be a shadow
_BORDER_REACH_PX = 25  # the filter that extends a border into its narrow corners
_BORDER_BLUR_PX = 3  # the filter that adds the pixels that compression blurs at its edge
# Compression changes pure black and white by a grey level.
_BLACK_LEVEL = 1
_WHITE_LEVEL = 254
_CORNER_PX = 4  # a white square this large in a corner shows that the border is white
# Black, the median and white. The ends leave out outliers, such as the sun's glint on a roof.
_STRETCH_PERCENTILES = (0.02, 50, 99.9)
# Raw radiance is mostly dark, unlike the pictures that the models learned from.
_MIN_MEDIAN = 0.22  # a share of white; a darker median is raised to this
_MIN_GAMMA = 0.5  # a stronger correction would mostly brighten noise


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
        used = {roles.red, roles.green, roles.blue, roles.alpha}
        rest = set(range(1, self.band_count + 1)) - used
        return tuple(sorted(rest, key=lambda band: (band != roles.infrared, band)))

    def decoded_once(self) -> Imagery:
        """As `Raster.decoded_once`."""
        return replace(self, raster=self.raster.decoded_once())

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
                return colours[:3], valid & ~self._blank_border(colours[:3], valid)
            values = self._stretch(raw, valid, bands) if self.black else raw
            in_order = values[[bands.index(band) for band in wanted]]
            return in_order, valid & ~self._blank_border(raw[:3], valid)

        count = 3 if roles.palette else len(wanted)
        if not roles.palette and self.raster.is_empty(
            grid, bands
        ):  # it would read as a black border
            shape = grid.window.shape
            return Patch(np.zeros((*shape, count), np.uint8), np.zeros(shape, bool), grid)
        values, valid = self.raster.read(
            grid, bands, roles.alpha, to_bytes, count, average=not roles.palette
        )
        return Patch(*without_seams(np.stack(list(values), -1), valid), grid)

    def _stretch(self, raw: np.ndarray, valid: np.ndarray, bands: tuple[int, ...]) -> np.ndarray:
        black = np.array([self.black[band - 1] for band in bands], np.float32)[:, None, None]
        values = np.where(valid, raw, 0).astype(np.float32)
        shares = np.clip((values - black) / self.span, 0, 1)
        return (shares**self.gamma * 255 + 0.5).astype(np.uint8)

    def _blank_border(self, raw: np.ndarray, valid: np.ndarray) -> np.ndarray:
        """Blocks of pure black or white, which fill a scene's margin without being marked."""
        blank = ~raw.any(0) if self.black else raw.max(0) <= _BLACK_LEVEL
        if self.white_collar:
            blank |= raw.min(0) >= _WHITE_LEVEL
        if blank.all():
            return valid
        if np.count_nonzero(blank) < _BORDER_BLOCK_PX or not _may_hold_a_block(blank):
            return np.zeros_like(blank)
        cores = ndimage.minimum_filter(blank, _BORDER_BLOCK_PX)
        # Nodata is blank too, since GDAL averages it to zero. Its edge is exact, so it isn't grown.
        border = ndimage.maximum_filter(cores, _BORDER_REACH_PX) & blank & valid
        return ndimage.maximum_filter(border, _BORDER_BLUR_PX)


def _may_hold_a_block(blank: np.ndarray) -> bool:
    """A quick test that spares most tiles the filters. In a corner, a quarter of a block counts."""
    size = _BORDER_BLOCK_PX // 2 + 1
    for _ in range(2):
        for _ in range(min(size, len(blank)) - 1):
            blank = blank[1:] & blank[:-1]
        blank = blank.T
    return bool(blank.any())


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
    """Open any raster that GDAL reads, to pass to the other functions.

    Parameters
    ----------
    source : path or Imagery
        A raster file, or a folder of tiles. An `Imagery` is returned as it is, and the other
        parameters are ignored.
    crs : str, optional
        Overrides the file's CRS: WKT or a code such as `EPSG:32631`.
    extent : tuple of float, optional
        The part to work on, as (west, south, east, north) in the image's CRS.
    bands : sequence of int
        Numbers, from 1, of the red, green, blue and optionally near-infrared band, or of one grey
        band. By default they are found from the file.
    shown_bands : sequence of int
        The red, green and blue bands of a layer's style. Used only if the file doesn't name them.
    nodata : NoData
        Pixel values that mean no data, in addition to the file's own.
    area : shapely polygon, optional
        The area to work on, in the image's CRS. Nothing is read from more than 24 m outside it.

    Returns
    -------
    Imagery
        How to read the image. Its `pixel_m` is the size of a pixel, in metres on the ground.

    Raises
    ------
    RoadlineError
        If the file can't be read, has no CRS or georeferencing, or has pixels larger than 3 m.
        Also if `bands` are not in the file, or if `extent` or `area` lies off the image.

    Examples
    --------
    >>> imagery = open_imagery("town.tif", bands=[1, 2, 3])
    >>> round(imagery.pixel_m, 1)
    0.5
    """
    if isinstance(source, Imagery):
        return source
    # Some raster formats are folders themselves.
    is_mosaic = os.path.isdir(source) and not gdal.IdentifyDriverEx(
        os.fspath(source), gdal.OF_RASTER
    )
    path = cached_mosaic([source]) if is_mosaic else os.fspath(source)
    raster = replace(Raster.open(path, crs=crs, extent=extent, area=area), nodata=nodata)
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
    size = min(_CORNER_PX, dataset.RasterXSize, dataset.RasterYSize)
    return any(
        dataset.ReadAsArray(x, y, size, size).min() >= _WHITE_LEVEL
        for y in (0, dataset.RasterYSize - size)
        for x in (0, dataset.RasterXSize - size)
    )


def _with_stretch(imagery: Imagery) -> Imagery:
    """One gain for all bands, which keeps colours as they are, from a sample of the scene."""
    roles = imagery.roles
    raster = imagery.raster
    values = raster.sample(tuple(range(1, imagery.band_count + 1)), roles.alpha)
    visible = [roles.red - 1, roles.green - 1, roles.blue - 1]
    if values.size and (nodata := raster.nodata.with_fills_of(values[visible])) != raster.nodata:
        imagery = replace(imagery, raster=replace(raster, nodata=nodata))
        values = values[:, ~nodata.holes(values[visible, None])[0]]
    values = values[:, values[visible].any(0)].astype(float)
    if not values.size:
        raise RoadlineError(NO_DATA_MESSAGE)
    black, middle, white = np.percentile(values, _STRETCH_PERCENTILES, axis=1)
    span = float((white - black)[visible].max()) or 1.0
    median = float((middle - black)[visible].mean() / span)
    gamma = 1.0
    if 0 < median < _MIN_MEDIAN:
        gamma = max(_MIN_GAMMA, np.log(_MIN_MEDIAN) / np.log(median))
    return replace(imagery, black=tuple(black.tolist()), span=span, gamma=float(gamma))
