"""Layers that only QGIS can read (XYZ, WMS, WMTS), fetched into a file that the core can."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterBlockFeedback, QgsRectangle
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QImage
from shapely.geometry import box

from ...core import Progress, RoadlineError
from ...core.foundation.frame import Bounds, Reprojection, metric_frame
from ...core.foundation.gdal_messages import gdal_errors
from ...core.foundation.translation import tr
from ...core.imagery import Grid, Window

WEB_PIXEL_M = 0.5
MAX_TILES = 4096
_MOST_AROUND_AN_AREA = 16 * MAX_TILES
_TILE_PX, _BLOCK_PX, _TRIES = 256, 1024, 3


def _grid(provider: Any, crs: str, extent: Bounds, pixel_m: float) -> Grid:
    """A grid in the layer's own units, on the pixels of the nearest zoom level if it has any."""
    west, south, east, north = Reprojection(crs, metric_frame(crs, extent)).bounds(extent)
    size = pixel_m * math.sqrt(
        (extent[2] - extent[0]) * (extent[3] - extent[1]) / ((east - west) * (north - south))
    )
    left, top, span = extent[0], extent[3], 1
    if levels := [level for level in provider.nativeResolutions() if level > 0]:
        size, whole = min(levels, key=lambda level: abs(math.log(level / size))), provider.extent()
        left -= (left - whole.xMinimum()) % (size * _TILE_PX)
        top += (whole.yMaximum() - top) % (size * _TILE_PX)
        span = _TILE_PX
    rows, columns = (
        math.ceil(length / size / span) * span for length in (top - extent[1], extent[2] - left)
    )
    return Grid(crs, left, top, size, rows, columns)


def _render(provider: Any, grid: Grid, progress: Progress) -> np.ndarray:
    """(rows, columns, 4) bytes; transparent where nothing came."""
    feedback, timer = QgsRasterBlockFeedback(), QTimer()
    # The provider waits in an event loop of its own, in which only a timer can reach it.
    timer.timeout.connect(lambda: progress.is_cancelled() and feedback.cancel())
    timer.start(100)
    image = provider.block(1, QgsRectangle(*grid.bounds), grid.columns, grid.rows, feedback).image()
    timer.stop()
    progress.check()
    if image.isNull():
        return np.zeros((grid.rows, grid.columns, 4), np.uint8)
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    data = image.constBits().asstring(grid.rows * grid.columns * 4)
    return np.frombuffer(data, np.uint8).reshape(grid.rows, grid.columns, 4).copy()


def _squares(window: Window, size: int) -> list[Window]:
    rows, columns = range(window.top, window.bottom, size), range(window.left, window.right, size)
    return [
        Window(top, left, top + size, left + size).clipped(window)
        for top in rows
        for left in columns
    ]


def _tiles(grid: Grid, window: Window, area: Any) -> list[Window]:
    tiles = _squares(window, _TILE_PX)
    return [t for t in tiles if area is None or area.intersects(box(*grid.part(t).bounds))]


def _is_blank(pixels: np.ndarray) -> bool:
    """Failed tiles are transparent, and servers fill what they lack with one colour."""
    inner = pixels[2:-2, 2:-2] if min(pixels.shape[:2]) > 8 else pixels
    return bool(
        (inner[..., 3] == 0).mean() > 0.5 or (inner.size > 256 and (inner == inner[0, 0]).all())
    )


def _write_block(path: Path, pixels: np.ndarray, block: Window) -> None:
    """The file is open only meanwhile, so that it can be deleted whenever the run stops."""
    file = gdal.Open(str(path), gdal.GA_Update)
    for band in range(4):
        file.GetRasterBand(band + 1).WriteArray(pixels[..., band], block.left, block.top)
    file.FlushCache()


def fetch(
    provider: Any,
    crs: str,
    extent: Bounds,
    pixel_m: float,
    path: Path,
    progress: Progress,
    area: Any = None,
) -> None:
    """Write the extent's tiles, or those that touch `area`, to a GeoTIFF. The rest is nodata."""
    grid = _grid(provider, crs, extent, pixel_m)
    total = math.ceil(grid.rows / _TILE_PX) * math.ceil(grid.columns / _TILE_PX)
    if area is not None and total <= _MOST_AROUND_AN_AREA:
        total = len(_tiles(grid, grid.window, area))
    if total > MAX_TILES:
        raise RoadlineError(
            tr(
                "The extent needs {total:,} tiles from the server, and the limit is "
                "{max_tiles:,}. Choose a smaller extent, or download the imagery first.",
                total=total,
                max_tiles=MAX_TILES,
            )
        )
    with gdal_errors(
        tr("Can't keep the fetched tiles"), tr("Free some space in the temporary folder.")
    ):
        options = ["TILED=YES", "PHOTOMETRIC=RGB", "ALPHA=YES", "SPARSE_OK=YES"]
        file = gdal.GetDriverByName("GTiff").Create(
            str(path), grid.columns, grid.rows, 4, options=options
        )
        file.SetGeoTransform(grid.geotransform)
        del file
    # One tile at a time along an area's edge, since a block is fetched whole.
    blocks, failed = [], 0
    for block in _squares(grid.window, _BLOCK_PX):
        tiles = _tiles(grid, block, area)
        blocks += [block] if tiles == _squares(block, _TILE_PX) else tiles
    for number, block in enumerate(blocks):
        progress.report(number / len(blocks))
        pixels, missing = np.zeros((*block.shape, 4), np.uint8), _squares(block, _TILE_PX)
        for _ in range(_TRIES):
            if missing:
                fresh = _render(provider, grid.part(block), progress)
                for tile in [tile for tile in missing if not _is_blank(fresh[tile.within(block)])]:
                    pixels[tile.within(block)] = fresh[tile.within(block)]
                    missing.remove(tile)
        failed += len(missing)
        with gdal_errors(
            tr("Can't keep the fetched tiles"), tr("Free some space in the temporary folder.")
        ):
            _write_block(path, pixels, block)
    problem = tr(
        "{failed} of {total} tiles failed or came back blank, after {tries} tries.",
        failed=failed,
        total=total,
        tries=_TRIES,
    )
    if failed == total:
        raise RoadlineError(
            tr(
                "{problem} Check the connection, and that the server has imagery here at "
                "this pixel size.",
                problem=problem,
            )
        )
    if failed:
        progress.warn(
            tr(
                "{problem} They count as nodata: roads there were not looked for. Run again "
                "to fill them in.",
                problem=problem,
            )
        )
