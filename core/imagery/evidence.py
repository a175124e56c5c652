"""Road evidence over a whole scene, which exists only as tiles."""

from __future__ import annotations

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..foundation.errors import Cancelled, RoadlineError
from ..foundation.memory import release_freed_memory
from ..foundation.parallel import map_tiles
from ..foundation.progress import SILENT, Progress, checkpoint
from ..foundation.translation import tr
from .geotiff import Bands, Piece, whole_blocks, write_geotiff
from .grid import TILE_PX, Grid, Tiling, Window
from .image import NO_DATA_MESSAGE
from .tile_store import TileStore

# These numbers are guesses.
# The bytes that stand for a probability of 1, and for none.
CERTAIN = 254
NO_DATA = 255
_PIXELS_IN_MEMORY = 24_000_000  # about 120 MB with the detector's five planes
_FEWEST_TILES_IN_MEMORY = 9  # a tile and its neighbours
_MOST_TILES_WITHOUT_A_STORE = 4  # so few are made again sooner than the disk pays off
_TILES_ACROSS_A_STRIP = 4
_SHARES = np.append(np.arange(CERTAIN + 1) / CERTAIN, np.nan).astype(np.float32)


def encode(share: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """A probability or mask as the bytes that tiles are kept in."""
    values = (share * np.float32(CERTAIN) + np.float32(0.5)).astype(np.uint8)
    values[~valid] = NO_DATA
    return values


class Evidence:
    """A probability or mask on a grid, computed tile by tile when first needed.

    `compute` is a pure function from a tile to its encoded values. With `extra_planes`, it gives that
    many more planes after them, which say what kind of road a pixel would be.

    Given a `recipe`, which must tell this evidence from any other, a large scene's tiles are kept
    on disk: use it in a `with` block, and they go when the work is done but stay for the next try
    when it is interrupted. Tiles that are needed together are computed by the `executor`, or by threads.
    `when_prepared` is called once `prepare` has every tile, to free what `compute` keeps.
    """

    def __init__(
        self,
        grid: Grid,
        compute: Callable[[Window], np.ndarray],
        *,
        tile_px: int = TILE_PX,
        recipe: Callable[[], object] | None = None,
        extra_planes: int = 0,
        executor: Executor | None = None,
        when_prepared: Callable[[], None] | None = None,
    ) -> None:
        self.grid = grid
        self.tiling = Tiling(grid, tile_px)
        self.extra_planes = extra_planes
        self._compute = compute
        self._executor = executor
        self._when_prepared = when_prepared
        self._recent: OrderedDict[Window, np.ndarray] = OrderedDict()
        self._empty: set[Window] = set()
        self._lock = threading.Lock()
        self._store = None
        tile_count = (grid.rows / self.tiling.size[0]) * (grid.columns / self.tiling.size[1])
        if recipe and tile_count > _MOST_TILES_WITHOUT_A_STORE:
            self._store = TileStore((grid, recipe()), 1 + extra_planes)

    @classmethod
    def from_array(cls, share: np.ndarray, grid: Grid, *, tile_px: int = TILE_PX) -> Evidence:
        """NaN is nodata."""
        values = encode(np.nan_to_num(share), ~np.isnan(share))
        return cls(grid, lambda tile: values[tile.within(grid.window)], tile_px=tile_px)

    def __enter__(self) -> Evidence:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if self._store and kind not in (Cancelled, KeyboardInterrupt):
            self._store.remove()

    def prepare(self, progress: Progress = SILENT, executor: Executor | None = None) -> float:
        """Compute every tile. Returns the share of the valid pixels that is road."""
        counts = np.zeros(2)
        missing = []

        def count(values: np.ndarray) -> np.ndarray:
            holes = np.count_nonzero(values == NO_DATA)
            return np.array([np.count_nonzero(values > CERTAIN // 2), values.size]) - holes

        # Strip by strip, so that a detector still remembers what a tile shares with the one above.
        strip_px = _TILES_ACROSS_A_STRIP * self.tiling.size[1]
        tiles = sorted(self.tiling.covering(), key=lambda tile: tile.left // strip_px)
        for tile in tiles:
            progress.check()
            if (values := self._kept(tile)) is None:
                missing.append(tile)
            else:
                counts += count(values[0])
        if self._store and len(missing) < len(tiles):
            progress.info(
                tr(
                    "Going on from {count} of {count2} finished tiles.",
                    count=len(tiles) - len(missing),
                    count2=len(tiles),
                )
            )
        for index, values in map_tiles(
            self._compute, missing, progress, executor or self._executor
        ):
            planes = self._keep(missing[index], values)
            if missing[index] not in self._empty:
                counts += count(planes[0])
        if self._when_prepared:
            self._when_prepared()
        release_freed_memory()
        if not counts[1]:
            raise RoadlineError(NO_DATA_MESSAGE)
        return float(counts[0] / counts[1])

    def _remember(self, tile: Window, values: np.ndarray) -> None:
        with self._lock:
            self._recent[tile] = values
            self._recent.move_to_end(tile)
            # What is on disk is quick to read again.
            most = 0 if self._store else _PIXELS_IN_MEMORY / math.prod(self.tiling.size)
            while len(self._recent) > max(_FEWEST_TILES_IN_MEMORY, most):
                self._recent.popitem(last=False)

    def _keep(self, tile: Window, values: np.ndarray) -> np.ndarray:
        planes = values.reshape(-1, *tile.shape)
        if planes[0].min() == NO_DATA:
            self._empty.add(tile)
            return planes
        if self._store:
            self._store.save(tile, planes)
        self._remember(tile, planes)
        return planes

    def _kept(self, tile: Window) -> np.ndarray | None:
        if tile in self._empty:
            return np.broadcast_to(np.uint8(NO_DATA), (1 + self.extra_planes, *tile.shape))
        values = self._recent.get(tile)
        if values is None and self._store:
            values = self._store.load(tile)
        if values is not None:
            self._remember(tile, values)
        return values

    def _tile(self, tile: Window) -> np.ndarray:
        checkpoint()
        if (values := self._kept(tile)) is None:
            values = self._keep(tile, self._compute(tile))
        return values

    def _tiles(self, tiles: Sequence[Window]) -> Iterator[tuple[int, np.ndarray]]:
        """Each one's index and planes, in any order."""
        missing = []
        for index, tile in enumerate(tiles):
            checkpoint()
            if (values := self._kept(tile)) is None:
                missing.append(index)
            else:
                yield index, values
        if len(missing) == 1:
            yield missing[0], self._tile(tiles[missing[0]])
        elif missing:
            wanted = [tiles[index] for index in missing]
            for number, values in map_tiles(self._compute, wanted, executor=self._executor):
                yield missing[number], self._keep(wanted[number], values)

    def is_known_empty(self, window: Window) -> bool:
        """Whether all its tiles have been computed, and hold only nodata."""
        return self._empty.issuperset(self.tiling.covering(window))

    def read_encoded(self, window: Window, plane: int = 0) -> np.ndarray:
        values = np.full(window.shape, NO_DATA, np.uint8)
        for tile in self.tiling.covering(window):
            both = tile.clipped(window)
            values[both.within(window)] = self._tile(tile)[plane][both.within(tile)]
        return values

    def read(self, window: Window) -> np.ndarray:
        """Values from 0 to 1; NaN on nodata and off the grid."""
        return _SHARES[self.read_encoded(window)]

    def sample(self, xy: np.ndarray) -> np.ndarray:
        """As `read`, at (..., 2) points."""
        return self._sample(xy, slice(1))[..., 0]

    def sample_extra_planes(self, xy: np.ndarray) -> np.ndarray:
        """(..., extra planes) values from 0 to 1 at (..., 2) points; NaN as for `read`."""
        return self._sample(xy, slice(1, 1 + self.extra_planes))

    def _sample(self, xy: np.ndarray, planes: slice) -> np.ndarray:
        cells = self.grid.to_cells(xy).reshape(-1, 2)
        count = planes.stop - (planes.start or 0)
        values = np.full((len(cells), count), NO_DATA, np.uint8)
        groups = self.tiling.group(cells)
        for index, of_tile in self._tiles([tile for tile, _ in groups]):
            tile, members = groups[index]
            rows, columns = (cells[members] - tile[:2]).T
            values[members] = of_tile[planes, rows, columns].T
        return _SHARES[values].reshape(*np.shape(xy)[:-1], count)

    def save(
        self,
        path: str | Path,
        *,
        crs: str | None = None,
        as_mask: bool = False,
        progress: Progress = SILENT,
    ) -> None:
        """Write a GeoTIFF in `crs`: floats with -1 as nodata, or a 0/1 mask with 255."""
        bands = Bands(["road"], gdal.GDT_Byte, 255) if as_mask else Bands(["road"])

        def piece(window: Window) -> Piece:
            share = self.read(window)
            return window, np.nan_to_num(np.round(share) if as_mask else share, nan=bands.nodata)

        pieces = map(piece, whole_blocks(self.grid))
        write_geotiff(path, self.grid, bands, pieces, crs=crs, progress=progress)
