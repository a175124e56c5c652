"""Downloads XYZ, WMS and WMTS layers, which only QGIS can read, into a file for the core."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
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

# Fine enough to measure widths, and offered by most imagery servers.
WEB_PIXEL_M = 0.5
# Keeps one run from downloading a whole region from a public server.
MAX_TILES = 4096
# In a larger extent, it takes too long even to count the tiles that touch an area.
_MOST_TILES_TO_COUNT = 16 * MAX_TILES
# The usual tile size of XYZ and WMTS servers.
_TILE_PX = 256
# QGIS downloads the tiles of one block in parallel.
_BLOCK_PX = 1024
# A busy server may fail a tile once or twice.
_TRIES = 3
# Short enough that cancelling feels immediate.
_CANCEL_CHECK_MS = 100
# Resampling can mix the neighbouring tiles into a tile's border, so the border is ignored.
_BORDER_PX = 2
# A tile that is more transparent than this has failed.
_MOST_TRANSPARENT_SHARE = 0.5
# A patch of this many pixels or fewer can have a single colour in real imagery too.
_SMALL_PATCH_PIXELS = 64


def _grid(provider: Any, crs: str, extent: Bounds, pixel_m: float) -> Grid:
    """Return a grid in the layer's units, aligned with the nearest zoom level if it has levels."""
    west, south, east, north = Reprojection(crs, metric_frame(crs, extent)).bounds(extent)
    size = pixel_m * math.sqrt(
        (extent[2] - extent[0]) * (extent[3] - extent[1]) / ((east - west) * (north - south))
    )
    left = extent[0]
    top = extent[3]
    span = 1
    if levels := [level for level in provider.nativeResolutions() if level > 0]:
        size = min(levels, key=lambda level: abs(math.log(level / size)))
        whole = provider.extent()
        left -= (left - whole.xMinimum()) % (size * _TILE_PX)
        top += (whole.yMaximum() - top) % (size * _TILE_PX)
        span = _TILE_PX
    rows, columns = (
        math.ceil(length / size / span) * span for length in (top - extent[1], extent[2] - left)
    )
    return Grid(crs, left, top, size, rows, columns)


def _render(provider: Any, grid: Grid, progress: Progress) -> np.ndarray:
    """Return (rows, columns, 4) bytes. Pixels that the server did not send are transparent."""
    feedback = QgsRasterBlockFeedback()
    timer = QTimer()
    # The provider waits in its own event loop, so only a timer can cancel it.
    timer.timeout.connect(lambda: progress.is_cancelled() and feedback.cancel())
    timer.start(_CANCEL_CHECK_MS)
    image = provider.block(1, QgsRectangle(*grid.bounds), grid.columns, grid.rows, feedback).image()
    timer.stop()
    progress.check()
    if image.isNull():
        return np.zeros((grid.rows, grid.columns, 4), np.uint8)
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    data = image.constBits().asstring(grid.rows * grid.columns * 4)
    return np.frombuffer(data, np.uint8).reshape(grid.rows, grid.columns, 4).copy()


def _squares(window: Window, size: int) -> list[Window]:
    rows = range(window.top, window.bottom, size)
    columns = range(window.left, window.right, size)
    return [
        Window(top, left, top + size, left + size).clipped(window)
        for top in rows
        for left in columns
    ]


def _tiles(grid: Grid, window: Window, area: Any) -> list[Window]:
    tiles = _squares(window, _TILE_PX)
    return [t for t in tiles if area is None or area.intersects(box(*grid.part(t).bounds))]


def _is_blank(pixels: np.ndarray) -> bool:
    """A failed tile is transparent. Where a server has no imagery, it sends a single colour."""
    inner = pixels
    if min(pixels.shape[:2]) > 4 * _BORDER_PX:
        inner = pixels[_BORDER_PX:-_BORDER_PX, _BORDER_PX:-_BORDER_PX]
    alpha = inner[..., 3]
    if (alpha == 0).mean() > _MOST_TRANSPARENT_SHARE:
        return True
    return bool(alpha.size > _SMALL_PATCH_PIXELS and (inner == inner[0, 0]).all())


def _saving_tiles() -> AbstractContextManager[Any]:
    return gdal_errors(
        tr("Can't save the downloaded tiles"), tr("Free some space in the temporary folder.")
    )


def _create_file(path: Path, grid: Grid) -> None:
    options = ["TILED=YES", "PHOTOMETRIC=RGB", "ALPHA=YES", "SPARSE_OK=YES"]
    driver = gdal.GetDriverByName("GTiff")
    file = driver.Create(str(path), grid.columns, grid.rows, 4, options=options)
    file.SetGeoTransform(grid.geotransform)


def _write_block(path: Path, pixels: np.ndarray, block: Window) -> None:
    """Open the file for this block only, so that it can be deleted whenever the run stops."""
    file = gdal.Open(str(path), gdal.GA_Update)
    for band in range(4):
        file.GetRasterBand(band + 1).WriteArray(pixels[..., band], block.left, block.top)
    file.FlushCache()


def _count_tiles(grid: Grid, area: Any) -> int:
    """Count the tiles to download, and refuse too many."""
    total = math.ceil(grid.rows / _TILE_PX) * math.ceil(grid.columns / _TILE_PX)
    if area is not None and total <= _MOST_TILES_TO_COUNT:
        total = len(_tiles(grid, grid.window, area))
    if total > MAX_TILES:
        raise RoadlineError(
            tr(
                "The extent needs {count:,} tiles from the server, but the limit is {limit:,}. "
                "Choose a smaller extent, or download the imagery first.",
                count=total,
                limit=MAX_TILES,
            )
        )
    return total


def _blocks(grid: Grid, area: Any) -> list[Window]:
    """A block is downloaded whole, so use single tiles along the boundary of the area."""
    blocks = []
    for block in _squares(grid.window, _BLOCK_PX):
        tiles = _tiles(grid, block, area)
        blocks += [block] if tiles == _squares(block, _TILE_PX) else tiles
    return blocks


def _download(
    provider: Any, grid: Grid, block: Window, progress: Progress
) -> tuple[np.ndarray, int]:
    """Return a block's pixels, and the number of its tiles that failed on every try."""
    pixels = np.zeros((*block.shape, 4), np.uint8)
    missing = _squares(block, _TILE_PX)
    for _ in range(_TRIES):
        if not missing:
            break
        fresh = _render(provider, grid.part(block), progress)
        arrived = [tile for tile in missing if not _is_blank(fresh[tile.within(block)])]
        for tile in arrived:
            pixels[tile.within(block)] = fresh[tile.within(block)]
            missing.remove(tile)
    return pixels, len(missing)


def _report_failures(failed: int, total: int, progress: Progress) -> None:
    problem = tr(
        "{failed} of {total} tiles failed or came back blank, after {tries} tries.",
        failed=failed,
        total=total,
        tries=_TRIES,
    )
    if failed == total:
        remedy = tr(
            "Check the connection, and check that the server has imagery here at this pixel size."
        )
        raise RoadlineError(f"{problem} {remedy}")
    if failed:
        remedy = tr(
            "They count as nodata, so no roads were searched for there. Run the tool again to "
            "fill them in."
        )
        progress.warn(f"{problem} {remedy}")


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
    total = _count_tiles(grid, area)
    with _saving_tiles():
        _create_file(path, grid)
    blocks = _blocks(grid, area)
    failed = 0
    for number, block in enumerate(blocks):
        progress.report(number / len(blocks))
        pixels, failed_in_block = _download(provider, grid, block, progress)
        failed += failed_in_block
        with _saving_tiles():
            _write_block(path, pixels, block)
    _report_failures(failed, total, progress)
