"""The intermediate results of the colour geodesic, for the user to inspect."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Grid, Window
from ..imagery.geotiff import Bands, Piece, write_geotiff
from ..imagery.grid import Tiling

# These numbers are guesses.
_MIN_DENSITY = 0.005  # of the highest; lower values are not kept
_MARGIN_M = 100  # around the first paths


class GeodesicSteps(NamedTuple):
    """The first path in the frame of `grid`, and the density at those of its cells that have any."""

    grid: Grid
    first_path: np.ndarray
    cells: np.ndarray
    density: np.ndarray

    @classmethod
    def of(cls, grid: Grid, window: Window, path: np.ndarray, density: np.ndarray) -> GeodesicSteps:
        """From the pixels of a window."""
        kept = density > _MIN_DENSITY
        cells = (np.argwhere(kept) + window[:2]).astype(np.int32)
        return cls(grid, grid.part(window).to_map(path), cells, density[kept])


def save_density(links: Sequence[GeodesicSteps], path: str, crs: str, progress: Progress) -> None:
    """One GeoTIFF over all links, with the highest density where they overlap."""
    whole = links[0].grid
    around = whole.window_around(np.concatenate([link.first_path for link in links]), _MARGIN_M)
    window = around.clipped(whole.window)
    grid = whole.part(window)
    cells = np.concatenate([link.cells for link in links]) - np.array(window[:2], np.int32)
    density = np.concatenate([link.density for link in links])
    tiling = Tiling(grid)
    members = dict(tiling.group(cells))

    def piece(tile: Window) -> Piece:
        values = np.zeros(tile.shape, np.float32)
        if tile in members:
            inside = members[tile]
            rows, columns = (cells[inside] - tile[:2]).T
            np.maximum.at(values, (rows, columns), density[inside])
        return tile, values

    pieces = map(piece, tiling.covering())
    write_geotiff(path, grid, Bands(["road density"]), pieces, crs=crs, progress=progress)
