"""Copies the numbers of a raster that only QGIS can read into a file for the core.

Such rasters are in PostGIS, on a WCS server, or calculated on the fly.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array
from qgis.core import Qgis, QgsRasterBlock

from ...core import Progress, RoadlineError
from ...core.foundation.frame import Bounds, overlap
from ...core.foundation.gdal_messages import gdal_errors
from ...core.foundation.translation import tr
from ...core.imagery import Window
from ...core.imagery.geotiff import write_planes
from .tile_download import squares
from .web_replies import read_block

# As many as in the tiles of a web layer. They fill 0.8 GB of the temporary folder as colour bytes.
MAX_PIXELS = 2**28
_BLOCK_PX = 1024
_MARGIN_PX = 256  # beyond the extent, since the detector also sees the surroundings
_NUMBER_TYPES = {
    "Byte": "u1", "Int8": "i1", "UInt16": "u2", "Int16": "i2", "UInt32": "u4", "Int32": "i4",
    "Float32": "f4", "Float64": "f8",
}  # fmt: skip


def holds_numbers(provider: Any) -> bool:
    """Any other provider draws a picture."""
    return not QgsRasterBlock.typeIsColor(provider.dataType(1))


def _number_type(kind: Any) -> str | None:
    known = _NUMBER_TYPES.items()
    return next((code for name, code in known if getattr(Qgis.DataType, name, None) == kind), None)


class ProviderRaster:
    """`provider` must be a clone, which this changes."""

    def __init__(self, provider: Any, name: str) -> None:
        self._provider = provider
        self._name = name
        self._bands = range(1, provider.bandCount() + 1)
        self._types = [_number_type(provider.dataType(band)) for band in self._bands]
        if not (provider.xSize() > 0 and provider.ySize() > 0 and all(self._types)):
            raise RoadlineError(
                tr(
                    "{layer} has no fixed pixels of plain numbers. Export it to a GeoTIFF, and use "
                    "that.",
                    layer=name,
                )
            )
        for band in self._bands:
            provider.setUserNoDataValue(band, [])  # the core applies them, as it does for a file
        box = provider.extent()
        self._whole = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        self._step = box.width() / provider.xSize(), box.height() / provider.ySize()

    def _window(self, extent: Bounds | None) -> Window:
        if (part := overlap(self._whole, extent or self._whole)) is None:
            raise RoadlineError(tr("The extent lies off the image. Choose one that overlaps it."))
        left, right = ((x - self._whole[0]) / self._step[0] for x in part[::2])
        bottom, top = ((self._whole[3] - y) / self._step[1] for y in part[1::2])
        window = Window(int(top), int(left), math.ceil(bottom), math.ceil(right)).grown(_MARGIN_PX)
        window = window.clipped(Window(0, 0, self._provider.ySize(), self._provider.xSize()))
        if math.prod(window.shape) > MAX_PIXELS:
            raise RoadlineError(
                tr(
                    "{layer} has {count:,} pixels here, but the limit for a raster that is not a "
                    "file is {limit:,}. Choose a smaller extent, or export it to a GeoTIFF.",
                    layer=self._name,
                    count=math.prod(window.shape),
                    limit=MAX_PIXELS,
                )
            )
        return window

    def _bounds(self, window: Window) -> Bounds:
        west, east = (self._whole[0] + column * self._step[0] for column in window[1::2])
        north, south = (self._whole[3] - row * self._step[1] for row in window[::2])
        return west, south, east, north

    def _values(self, band: int, window: Window, progress: Progress) -> np.ndarray:
        bounds = self._bounds(window)
        block, failures = read_block(self._provider, band, bounds, window.shape, progress)
        if failures or not block.isValid() or block.isEmpty():
            why = f"{failures[0].cause()} {failures[0].remedy()}" if failures else ""
            raise RoadlineError(
                tr(
                    "QGIS can't read all of {layer}. {reason}",
                    layer=self._name,
                    reason=why or tr("Check its source, or export it to a GeoTIFF."),
                )
            )
        values = np.frombuffer(bytes(block.data()), _number_type(block.dataType()))
        return values.reshape(window.shape)

    def _create(self, path: Path, window: Window) -> None:
        kind = np.result_type(*map(str, self._types), np.uint8).type
        options = ["TILED=YES", "SPARSE_OK=YES", "INTERLEAVE=BAND", "PHOTOMETRIC=MINISBLACK"]
        file = gdal.GetDriverByName("GTiff").Create(
            str(path),
            *window.shape[::-1],
            len(self._bands),
            gdal_array.NumericTypeCodeToGDALTypeCode(kind),
            options,
        )
        west, _, _, north = self._bounds(window)
        file.SetGeoTransform((west, self._step[0], 0, north, 0, -self._step[1]))
        if self._provider.sourceHasNoDataValue(1):
            file.GetRasterBand(1).SetNoDataValue(self._provider.sourceNoDataValue(1))
        for band in self._bands:
            colour = self._provider.colorInterpretationName(band)
            if colour in ("Red", "Green", "Blue", "Alpha"):
                tag = getattr(gdal, f"GCI_{colour}Band")
                file.GetRasterBand(band).SetColorInterpretation(tag)

    def save(self, extent: Bounds | None, path: Path, progress: Progress) -> None:
        """Write the pixels in `extent`, or all of them, to a GeoTIFF."""
        window = self._window(extent)
        saving = (
            tr("Can't copy {layer}", layer=self._name),
            tr("Free some space in the temporary folder."),
        )
        blocks = squares(window, _BLOCK_PX)
        for number, block in enumerate(blocks):
            progress.report(number / len(blocks))
            planes = [self._values(band, block, progress) for band in self._bands]
            with gdal_errors(*saving):
                if not number:  # a WCS provider knows its bands' colours only after a read
                    self._create(path, window)
                write_planes(path, planes, block.left - window.left, block.top - window.top)
