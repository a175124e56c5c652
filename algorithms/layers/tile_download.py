"""Gets the tiles of one zoom level, and waits where the server asks for that."""

from __future__ import annotations

import hashlib
import time
from collections import Counter
from operator import attrgetter
from typing import Any

import numpy as np
from qgis.PyQt.QtGui import QImage

from ...core import Progress
from ...core.cover.blank_tiles import is_blank
from ...core.foundation.translation import tr
from ...core.imagery import Grid, Window
from .web_replies import Failure, read_block

# The usual tile size of XYZ and WMTS servers.
TILE_PX = 256
# Before each further try, unless the server names a time. A try that brings a tile is not counted.
_PAUSES_WHEN_BUSY_S = (1.0, 2.0, 4.0)
_PAUSES_AFTER_A_FAULT_S = (0.2, 1.0)
LONGEST_PAUSE_S = 60.0
_CANCEL_CHECK_S = 0.05


def squares(window: Window, size: int = TILE_PX) -> list[Window]:
    rows = range(window.top, window.bottom, size)
    columns = range(window.left, window.right, size)
    return [
        Window(top, left, top + size, left + size).clipped(window)
        for top in rows
        for left in columns
    ]


def _as_pixels(image: QImage, shape: tuple[int, int]) -> np.ndarray:
    """Return (rows, columns, 4) bytes. Pixels that the server did not send are transparent."""
    if image.isNull():
        return np.zeros((*shape, 4), np.uint8)
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    data = image.constBits().asstring(shape[0] * shape[1] * 4)
    return np.frombuffer(data, np.uint8).reshape(*shape, 4).copy()


def _pause_s(failures: list[Failure], vain_tries: int) -> float | None:
    """Return None if another try is of no use."""
    busy = [failure for failure in failures if failure.is_busy]
    pauses = _PAUSES_WHEN_BUSY_S if busy else _PAUSES_AFTER_A_FAULT_S
    if vain_tries >= len(pauses) or not any(failure.may_pass for failure in failures):
        return None
    pause_s = max([pauses[vain_tries], *(failure.retry_after_s or 0 for failure in busy)])
    return pause_s if pause_s <= LONGEST_PAUSE_S else None


class Download:
    """`arrived` has the tiles that show imagery, and `failures` why others did not come."""

    def __init__(self, provider: Any, grid: Grid, progress: Progress) -> None:
        self._provider = provider
        self._grid = grid
        self._progress = progress
        self._first_with: dict[bytes, Window] = {}
        self._is_down = False
        self.is_turned_away = False
        self.arrived: set[Window] = set()
        self.repeated: set[Window] = set()
        self.failures = Counter[Failure]()

    def block(self, block: Window) -> np.ndarray:
        """Return its pixels, which are transparent where there is no imagery."""
        pixels = np.zeros((*block.shape, 4), np.uint8)
        missing = squares(block)
        vain_tries = 0
        while True:
            is_last = vain_tries >= len(_PAUSES_WHEN_BUSY_S)
            fresh, failures = self._try(block, gently=not is_last)
            arrived = [tile for tile in missing if not is_blank(fresh[tile.within(block)])]
            for tile in arrived:
                pixels[tile.within(block)] = fresh[tile.within(block)]
                missing.remove(tile)
                self._note(tile, fresh[tile.within(block)])
            vain_tries *= not arrived
            if not missing or (pause_s := _pause_s(failures, vain_tries)) is None:
                break
            is_busy = any(failure.is_busy for failure in failures)
            if self._is_down and not is_busy and missing == squares(block):
                break  # waiting at every block of a dead server would take minutes
            self._wait(pause_s, is_busy)
            vain_tries += 1
        self._is_down = missing == squares(block) and bool(failures)
        self.is_turned_away = self._is_down and any(failure.is_busy for failure in failures)
        self.failures.update(failures if missing else ())
        return pixels

    def _try(self, block: Window, *, gently: bool) -> tuple[np.ndarray, list[Failure]]:
        bounds = self._grid.part(block).bounds
        stop_at = attrgetter("is_busy") if gently else None
        read, failures = read_block(self._provider, 1, bounds, block.shape, self._progress, stop_at)
        return _as_pixels(read.image(), block.shape), failures

    def _note(self, tile: Window, pixels: np.ndarray) -> None:
        """No two tiles of real ground are the same, so a repeated picture is a placeholder."""
        first = self._first_with.setdefault(hashlib.blake2b(pixels.tobytes()).digest(), tile)
        self.arrived.add(tile)
        if first != tile and tile.shape == (TILE_PX, TILE_PX):
            self.repeated |= {first, tile}
            self.arrived -= {first, tile}

    def _wait(self, pause_s: float, is_busy: bool) -> None:
        if is_busy:
            self._progress.info(tr("The server is busy. Waiting {seconds:.0f} s.", seconds=pause_s))
        end = time.monotonic() + pause_s
        while time.monotonic() < end:
            self._progress.check()
            time.sleep(_CANCEL_CHECK_S)
