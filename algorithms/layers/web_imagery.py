"""Downloads XYZ, WMS and WMTS layers, which only QGIS can read, into a file for the core."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from shapely.geometry import box

from ...core import Progress, RoadlineError
from ...core.foundation.frame import Bounds, Reprojection, metric_frame
from ...core.foundation.gdal_messages import gdal_errors
from ...core.foundation.translation import tr
from ...core.imagery import Grid, Window
from ...core.imagery.geotiff import write_planes
from ...core.imagery.image import MAX_PIXEL_M
from .tile_download import TILE_PX, Download, squares

# Fine enough to measure widths, and offered by most imagery servers.
WEB_PIXEL_M = 0.5
# Keeps one run from downloading a whole region from a public server.
MAX_TILES = 4096
# In a larger extent, it takes too long even to count the tiles that touch an area.
_MOST_TILES_TO_COUNT = 16 * MAX_TILES
# QGIS downloads the tiles of one block in parallel.
_BLOCK_PX = 1024
# The next finer level has half the pixel size, and four times the tiles.
_FINEST_SHARE = 0.45
_UNKNOWN_DPI = -1


def _units_per_m(crs: str, extent: Bounds) -> float:
    west, south, east, north = Reprojection(crs, metric_frame(crs, extent)).bounds(extent)
    return math.sqrt(
        (extent[2] - extent[0]) * (extent[3] - extent[1]) / ((east - west) * (north - south))
    )


def _grid(crs: str, extent: Bounds, size: float, whole: Any = None) -> Grid:
    """In the layer's units. Given the layer's `whole` extent, it is aligned with its tiles."""
    left = extent[0]
    top = extent[3]
    span = 1
    if whole is not None:
        left -= (left - whole.xMinimum()) % (size * TILE_PX)
        top += (whole.yMaximum() - top) % (size * TILE_PX)
        span = TILE_PX
    rows, columns = (
        math.ceil(length / size / span) * span for length in (top - extent[1], extent[2] - left)
    )
    return Grid(crs, left, top, size, rows, columns)


def _grids(provider: Any, crs: str, extent: Bounds, size: float, coarsest: float) -> list[Grid]:
    """That of the nearest zoom level, then the coarser ones that show roads, then a finer one."""
    levels = sorted(level for level in provider.nativeResolutions() if level > 0)
    if not levels:
        return [_grid(crs, extent, size)]
    nearest = min(levels, key=lambda level: abs(math.log(level / size)))
    coarser = [level for level in levels if nearest < level <= coarsest]
    finer = [level for level in levels if _FINEST_SHARE * nearest < level < nearest][-1:]
    return [_grid(crs, extent, each, provider.extent()) for each in (nearest, *coarser, *finer)]


def _tiles(grid: Grid, window: Window, area: Any) -> list[Window]:
    tiles = squares(window)
    return [t for t in tiles if area is None or area.intersects(box(*grid.part(t).bounds))]


def _saving_tiles() -> AbstractContextManager[Any]:
    return gdal_errors(
        tr("Can't save the downloaded tiles"), tr("Free some space in the temporary folder.")
    )


def _create_file(path: Path, grid: Grid) -> None:
    options = ["TILED=YES", "PHOTOMETRIC=RGB", "ALPHA=YES", "SPARSE_OK=YES"]
    driver = gdal.GetDriverByName("GTiff")
    file = driver.Create(str(path), grid.columns, grid.rows, 4, options=options)
    file.SetGeoTransform(grid.geotransform)


def _count_tiles(grid: Grid, area: Any) -> int:
    total = math.ceil(grid.rows / TILE_PX) * math.ceil(grid.columns / TILE_PX)
    if area is not None and total <= _MOST_TILES_TO_COUNT:
        total = len(_tiles(grid, grid.window, area))
    return total


def _check_count(total: int) -> None:
    if total > MAX_TILES:
        raise RoadlineError(
            tr(
                "The extent needs {count:,} tiles from the server, but the limit is {limit:,}. "
                "Choose a smaller extent, or download the imagery first.",
                count=total,
                limit=MAX_TILES,
            )
        )


def _blocks(grid: Grid, area: Any) -> list[Window]:
    """A block is downloaded whole, so use single tiles along the boundary of the area."""
    blocks = []
    for block in squares(grid.window, _BLOCK_PX):
        tiles = _tiles(grid, block, area)
        blocks += [block] if tiles == squares(block) else tiles
    return blocks


def _save_level(provider: Any, grid: Grid, area: Any, path: Path, progress: Progress) -> Download:
    def write(pixels: np.ndarray, window: Window) -> None:
        with _saving_tiles():
            write_planes(path, np.moveaxis(pixels, 2, 0), window.left, window.top)

    with _saving_tiles():
        _create_file(path, grid)
    download = Download(provider, grid, progress)
    blocks = _blocks(grid, area)
    for number, block in enumerate(blocks):
        progress.report(number / len(blocks))
        write(download.block(block), block)
        if download.is_turned_away:
            break
    for tile in download.repeated:
        write(np.zeros((*tile.shape, 4), np.uint8), tile)
    return download


def _has_a_tile(provider: Any, grid: Grid, area: Any, progress: Progress) -> bool:
    """Ask for one tile only, in the middle."""
    tiles = _tiles(grid, grid.window, area)
    middle = min(tiles, key=lambda t: math.hypot(t.top - grid.rows / 2, t.left - grid.columns / 2))
    return bool(Download(provider, grid, progress).block(middle).any())


def _lacks_the_level(download: Download) -> bool:
    """Some servers answer 403 for a file that they don't have."""
    return not download.arrived and not any(
        failure.may_pass or failure.status == HTTPStatus.UNAUTHORIZED
        for failure in download.failures
    )


def _report_failures(download: Download, total: int, progress: Progress) -> None:
    if not (failed := total - len(download.arrived)):
        return
    sentences = [
        tr("{failed} of {total} tiles failed or came back blank.", failed=failed, total=total)
    ]
    if download.failures:
        failure = download.failures.most_common(1)[0][0]
        sentences += [failure.cause(), failure.remedy()]
    elif failed == total:
        sentences.append(tr("Check that the server has imagery here."))
    if failed == total:
        raise RoadlineError(" ".join(sentences))
    sentences.append(tr("Those tiles count as nodata, so no roads were searched for there."))
    progress.warn(" ".join(sentences))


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
    provider.setDpi(
        _UNKNOWN_DPI
    )  # it would choose the level by the DPI of the layer's last drawing
    units_per_m = _units_per_m(crs, extent)
    nearest, *others = _grids(
        provider, crs, extent, pixel_m * units_per_m, MAX_PIXEL_M * units_per_m
    )
    _check_count(total := _count_tiles(nearest, area))
    download = _save_level(provider, nearest, area, path, progress)
    quiet = replace(progress, on_progress=bool)
    for grid in others if _lacks_the_level(download) else ():
        count = _count_tiles(grid, area)
        is_finer = grid.pixel_m < nearest.pixel_m
        if is_finer and (count > MAX_TILES or not _has_a_tile(provider, grid, area, quiet)):
            continue
        if (other := _save_level(provider, grid, area, path, quiet)).arrived:
            download, total = other, count
            progress.warn(
                tr(
                    "The server has no imagery here with pixels of {wanted_m:.2f} m, so pixels of "
                    "{used_m:.2f} m were read.",
                    wanted_m=nearest.pixel_m / units_per_m,
                    used_m=grid.pixel_m / units_per_m,
                )
            )
            break
    _report_failures(download, total, progress)
