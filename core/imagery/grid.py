"""North-up grids of square pixels in a metric frame, and the tiles that cover them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..foundation.frame import Bounds

TILE_PX = 1024  # a guess; larger tiles overlap less, and take more memory on each thread
# Tiles start on multiples of the detector's stride, so it sees a place alike from every tile.
_ALIGNMENT = 16


class Window(NamedTuple):
    """Rows `top` to `bottom` and columns `left` to `right`, the ends excluded."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return max(0, self.bottom - self.top), max(0, self.right - self.left)

    def grown(self, by: int) -> Window:
        return Window(self.top - by, self.left - by, self.bottom + by, self.right + by)

    def clipped(self, to: Window) -> Window:
        top, left = max(self.top, to.top), max(self.left, to.left)
        bottom, right = min(self.bottom, to.bottom), min(self.right, to.right)
        return Window(top, left, max(top, bottom), max(left, right))

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The slices that cut this window out of an array of `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )


@dataclass(frozen=True)
class Grid:
    crs: str
    west: float
    north: float
    pixel_m: float
    rows: int
    columns: int

    @property
    def window(self) -> Window:
        return Window(0, 0, self.rows, self.columns)

    @property
    def bounds(self) -> Bounds:
        south, east = self.north - self.rows * self.pixel_m, self.west + self.columns * self.pixel_m
        return self.west, south, east, self.north

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.west, self.pixel_m, 0.0, self.north, 0.0, -self.pixel_m

    def part(self, window: Window) -> Grid:
        west, north = self.west + window.left * self.pixel_m, self.north - window.top * self.pixel_m
        return replace(self, west=west, north=north, rows=window.shape[0], columns=window.shape[1])

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        """(row, column) of points, where whole numbers are pixel centres."""
        xy = np.asarray(xy)
        return np.stack([self.north - xy[..., 1], xy[..., 0] - self.west], -1) / self.pixel_m - 0.5

    def to_cells(self, xy: np.ndarray) -> np.ndarray:
        """(row, column) of the pixels that hold the points."""
        return np.floor(np.clip(self.to_pixels(xy), -1e9, 1e9) + 0.5).astype(int)

    def to_map(self, pixels: np.ndarray) -> np.ndarray:
        offsets = (np.asarray(pixels) + 0.5) * self.pixel_m
        return np.stack([self.west + offsets[..., 1], self.north - offsets[..., 0]], -1)

    def holds(self, cells: np.ndarray) -> np.ndarray:
        rows, columns = cells[..., 0], cells[..., 1]
        return (rows >= 0) & (rows < self.rows) & (columns >= 0) & (columns < self.columns)

    def window_around(self, xy: np.ndarray, margin_m: float = 0.0) -> Window:
        cells = self.to_cells(xy).reshape(-1, 2)
        margin = math.ceil(margin_m / self.pixel_m)
        return Window(*cells.min(0).tolist(), *(cells.max(0) + 1).tolist()).grown(margin)


class Tiling:
    """Tiles of one size, at most `tile_px`, in rows; computed, as a grid may be vast."""

    def __init__(self, grid: Grid, tile_px: int = TILE_PX) -> None:
        self.grid = grid
        self.size = tuple(
            math.ceil(length / math.ceil(length / tile_px) / _ALIGNMENT) * _ALIGNMENT
            for length in (grid.rows, grid.columns)
        )

    def tile(self, row: int, column: int) -> Window:
        top, left = row * self.size[0], column * self.size[1]
        return Window(top, left, top + self.size[0], left + self.size[1]).clipped(self.grid.window)

    def covering(self, window: Window | None = None) -> list[Window]:
        inside = (window or self.grid.window).clipped(self.grid.window)
        if 0 in inside.shape:
            return []
        rows = range(inside.top // self.size[0], (inside.bottom - 1) // self.size[0] + 1)
        columns = range(inside.left // self.size[1], (inside.right - 1) // self.size[1] + 1)
        return [self.tile(row, column) for row in rows for column in columns]

    def group(self, cells: np.ndarray) -> list[tuple[Window, np.ndarray]]:
        """Each tile that holds some of the (n, 2) cells, with their indices."""
        inside = np.flatnonzero(self.grid.holds(cells))
        places = cells[inside] // self.size
        keys = places[:, 0] * self.grid.columns + places[:, 1]
        order = np.argsort(keys, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
        return [(self.tile(*places[g[0]].tolist()), inside[g]) for g in groups if len(g)]
