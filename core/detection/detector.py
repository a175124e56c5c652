"""Road probability from imagery."""

from __future__ import annotations

import hashlib
import io
import os
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Union

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ..errors import RoadlineError
from ..imagery import Evidence, Grid, Imagery, Window
from ..imagery.evidence import NO_DATA, encode
from ..imagery.grid import TILE_PX
from .architecture import DETECTOR_STRIDE, PATCH_PX
from .model import Model
from .normalise import REACH_PX, normalise
from .ribbons import ribbon_strength
from .weights_file import RESOURCES, load_model, read_model, save_model, to_bytes

HALO_PX = 64
_PATCH_STEP = 4


def sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * x)


@dataclass(frozen=True, eq=False)
class Detector:
    model: Model

    @cached_property
    def _file(self) -> bytes:
        return to_bytes(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        # A worker decodes the weights once, however many tiles it is sent.
        return _from_file_contents, (self._file,)

    def save(self, path: str | os.PathLike[str]) -> None:
        save_model(self.model, os.fspath(path))

    def probability(
        self, pixels: np.ndarray, valid: np.ndarray, part: Window | None = None
    ) -> np.ndarray:
        """Road probability for (rows, columns, 3) bytes at the detector's pixel size.

        Given a `part`, which starts on a multiple of 16, the rest only sets the normalisation.
        """
        part = part or Window(0, 0, *valid.shape)
        extra = [(0, -size % DETECTOR_STRIDE) for size in valid.shape]
        x = normalise(np.pad(pixels, (*extra, (0, 0))), np.pad(valid, extra))
        rows, columns = part.shape
        x = x[part.top :, part.left :][
            : rows + -rows % DETECTOR_STRIDE, : columns + -columns % DETECTOR_STRIDE
        ]
        if self.model.kind == "patch-cnn":
            return self._classify_patches(x)[:rows, :columns]
        return sigmoid(self.model.run(x[None])[0, :rows, :columns, 0])

    def _classify_patches(self, x: np.ndarray) -> np.ndarray:
        margin = (PATCH_PX - _PATCH_STEP) // 2
        padded = np.pad(x, ((margin, margin), (margin, margin), (0, 0)), "edge")
        patches = sliding_window_view(padded, (PATCH_PX, PATCH_PX, 3))[
            ::_PATCH_STEP, ::_PATCH_STEP, 0
        ]
        scores = np.stack([self.model.run(row)[:, 0, 0] for row in patches])
        road = sigmoid(scores[..., 1] - scores[..., 0])
        road = ndimage.zoom(road, _PATCH_STEP, order=1, mode="nearest", grid_mode=True)
        # On the detector's scale, so that every tool's thresholds hold for both.
        return sigmoid(16 * (ribbon_strength(road, self.model.pixel_m) - 0.515))

    def evidence(
        self, imagery: Imagery, *, tile_px: int = TILE_PX, on_disk: bool = True
    ) -> Evidence:
        grid = imagery.grid(self.model.pixel_m)

        def recipe() -> object:
            return imagery, imagery.raster.fingerprint(), hashlib.sha256(self._file).hexdigest()

        compute = partial(_detect_tile, self, imagery, grid)
        return Evidence(grid, compute, tile_px=tile_px, recipe=recipe if on_disk else None)


def _detect_tile(detector: Detector, imagery: Imagery, grid: Grid, tile: Window) -> np.ndarray:
    seen = tile.grown(HALO_PX).clipped(grid.window)
    read = seen.grown(REACH_PX).clipped(grid.window)
    patch = imagery.read(grid, read)
    valid = patch.valid[tile.within(read)]
    if not valid.any():
        return np.full(tile.shape, NO_DATA, np.uint8)
    rows, columns = seen.within(read)
    part = Window(rows.start, columns.start, rows.stop, columns.stop)
    return encode(detector.probability(patch.pixels, patch.valid, part)[tile.within(seen)], valid)


@lru_cache(maxsize=2)
def _from_file_contents(contents: bytes) -> Detector:
    return Detector(read_model(io.BytesIO(contents), "sent to this worker"))


@lru_cache(maxsize=1)
def _bundled() -> Detector:
    return Detector(load_model(RESOURCES / "detector.roadline"))


DetectorSource = Union[str, "os.PathLike[str]", Detector, None]


def load_detector(source: DetectorSource = None) -> Detector:
    """The detector in a file, or the bundled one."""
    if isinstance(source, Detector):
        return source
    if not source:
        return _bundled()
    model = load_model(os.fspath(source))
    if model.kind == "edge-model":
        raise RoadlineError(f"{source} measures widths and is not a detector. Choose another file.")
    return Detector(model)
