"""Finished tiles on disk, so that a long run holds little in memory and can go on after a kill."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import time
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.staging import remove_folder, staged
from ..foundation.translation import tr
from .grid import Window

# Part of every key: raise it when the same inputs come to give other tiles.
_REVISION = 4
_KEEP_DAYS = 14  # a guess


def cache_folder() -> Path:
    if chosen := os.environ.get("ROADLINE_CACHE"):
        return Path(chosen)
    base = (
        os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    )
    return Path(base) / "roadline"


class TileStore:
    """The tiles of one recipe. A tile that is damaged or belongs elsewhere reads as absent."""

    def __init__(self, recipe: object, planes: int = 1) -> None:
        self._planes = planes
        self._key = hashlib.sha256(repr((_REVISION, recipe)).encode()).hexdigest()[:32]
        self.folder = cache_folder() / f"tiles-{self._key}"
        with suppress(OSError):
            for folder in cache_folder().iterdir():
                abandoned = time.time() - folder.stat().st_mtime > _KEEP_DAYS * 86400
                if abandoned and re.fullmatch("tiles-[0-9a-f]{32}", folder.name):
                    shutil.rmtree(folder, ignore_errors=True)

    def path(self, tile: Window) -> Path:
        return self.folder / ("-".join(map(str, tile)) + ".tile")

    def _stamp(self, tile: Window) -> bytes:
        return f"{self._key} {self.path(tile).name}\n".encode()

    def save(self, tile: Window, values: np.ndarray) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with staged(self.path(tile)) as path:
                path.write_bytes(zlib.compress(self._stamp(tile) + values.tobytes(), 1))
        except (OSError, RoadlineError) as error:
            cause = getattr(error.__cause__ or error, "strerror", None) or error
            raise RoadlineError(
                tr(
                    "Can't write the finished tiles to {cache_folder}: {cause}. Free some "
                    "space there, or name another folder in the environment variable "
                    "ROADLINE_CACHE.",
                    cache_folder=cache_folder(),
                    cause=cause,
                )
            ) from error

    def load(self, tile: Window) -> np.ndarray | None:
        stamp = self._stamp(tile)
        reader = zlib.decompressobj()
        size = len(stamp) + self._planes * tile.shape[0] * tile.shape[1]
        try:
            with self.path(tile).open("rb") as file:
                data = reader.decompress(file.read(2 * size + 100), size + 1)
        except (OSError, zlib.error):
            return None
        if len(data) != size or not reader.eof or not data.startswith(stamp):
            return None
        return np.frombuffer(data, np.uint8, offset=len(stamp)).reshape(-1, *tile.shape)

    def remove(self) -> None:
        remove_folder(self.folder)
