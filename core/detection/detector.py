"""Road probability from imagery."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Union

import numpy as np
from scipy import ndimage

from ..foundation.blas import single_threaded_blas
from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..imagery import Evidence, Grid, Imagery, Window
from ..imagery.evidence import NO_DATA
from ..imagery.grid import TILE_PX
from .architecture import CELL_PX, DETECTOR_STRIDE, PATCH_PX
from .layers import sliding_windows
from .model import Model
from .normalise import REACH_PX, normalise
from .reading import AS_IT_IS, TRAITS, Reading, View, read_views, sigmoid
from .ribbons import ribbon_strength
from .weights_file import RESOURCES, load_model, read_model, save_model, to_bytes

HALO_PX = 64  # around a tile. 48 would save 4% of the time, but its seams show in the probability
_SPARSE_TILE_PX = 512
_RESCALED_MARGIN_M = 8.0  # for interpolating a reading at another pixel size
_PATCH_STEP = 4  # pixels, so that patches overlap by half
# A patch CNN's score is put on the detector's scale: 0.515 becomes a half, and 0.6 becomes 0.8.
_PATCH_EVEN_SCORE = 0.515
_PATCH_STEEPNESS = 16
# A mean is lower than its best reading. This power lifts 0.5 to 0.6, so that thresholds still hold.
_THOROUGH_POWER = 0.74
# A thorough reading's pixel sizes, as multiples of the usual one, and the views at each.
_THOROUGH = (
    (1.0, (AS_IT_IS, View(True, True, True))),
    (0.8, (View(False, True, True), View(True, False, False))),
    (1.3, (View(False, True, False), View(True, False, True))),
)


def _as_probability(score: np.ndarray) -> np.ndarray:
    return sigmoid(_PATCH_STEEPNESS * (score - _PATCH_EVEN_SCORE))


@dataclass(frozen=True, eq=False)
class Detector:
    """A network that finds roads, from `load_detector` or `train_detector`. `save` writes its file."""

    model: Model

    @cached_property
    def _file(self) -> bytes:
        return to_bytes(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        # A worker decodes the weights once, however many tiles it is sent.
        return _from_file_contents, (self._file,)

    @property
    def knows_types(self) -> bool:
        return self.model.kind == "typed-detector"

    @property
    def is_patch_cnn(self) -> bool:
        return self.model.kind == "patch-cnn"

    @property
    def sure_threshold(self) -> float:
        """Half way from the usual threshold to certainty."""
        return (1 + self.model.threshold) / 2

    def save(self, path: str | os.PathLike[str]) -> None:
        save_model(self.model, os.fspath(path))

    def grid(self, imagery: Imagery) -> Grid:
        """The image's own pixels, or the nearest size that the detector reads."""
        coarsest = self.model.pixel_m
        finest = self.model.finest_pixel_m or coarsest
        return imagery.grid(min(max(imagery.pixel_m, finest), coarsest))

    def probability(
        self, pixels: np.ndarray, valid: np.ndarray, part: Window | None = None
    ) -> np.ndarray:
        """Road probability for (rows, columns, 3) bytes on the detector's grid.

        Given a `part`, which starts on a multiple of 16, the rest only sets the normalisation.
        """
        part = part or Window(0, 0, *valid.shape)
        return self.read(pixels, valid, part).probability[: part.shape[0], : part.shape[1]]

    def read(
        self,
        pixels: np.ndarray,
        valid: np.ndarray,
        part: Window,
        views: Sequence[View] = (AS_IT_IS,),
    ) -> Reading:
        """As `probability`, with the traits too, and with sizes rounded up to multiples of 16."""
        extra = [(0, -size % DETECTOR_STRIDE) for size in valid.shape]
        x = normalise(np.pad(pixels, (*extra, (0, 0))), np.pad(valid, extra))
        rows, columns = (size + -size % DETECTOR_STRIDE for size in part.shape)
        x = x[part.top :, part.left :][:rows, :columns]
        if self.is_patch_cnn:
            no_traits = np.zeros((0, rows // CELL_PX, columns // CELL_PX), np.float32)
            return Reading(self._classify_patches(x), no_traits)
        return read_views(self.model, x, views)

    def _classify_patches(self, x: np.ndarray) -> np.ndarray:
        margin = (PATCH_PX - _PATCH_STEP) // 2
        padded = np.pad(x, ((margin, margin), (margin, margin), (0, 0)), "edge")
        patches = sliding_windows(padded, PATCH_PX, _PATCH_STEP)
        scores = np.stack([self.model.run(row)[:, 0, 0] for row in patches])
        road = sigmoid(scores[..., 1] - scores[..., 0])
        places = (np.indices(x.shape[:2], np.float32) + 0.5) / _PATCH_STEP - 0.5
        road = ndimage.map_coordinates(road, places, order=1, mode="nearest")
        return _as_probability(ribbon_strength(road, self.model.pixel_m))

    def probability_of(self, score: float) -> float:
        """What this detector's evidence holds where its network itself gave `score`."""
        return float(_as_probability(np.array(score))) if self.is_patch_cnn else score

    def evidence(
        self,
        imagery: Imagery,
        *,
        tile_px: int = TILE_PX,
        on_disk: bool = True,
        thorough: bool = False,
    ) -> Evidence:
        """`thorough` takes the mean of several mirrored and rescaled readings."""
        grid = self.grid(imagery)
        thorough = thorough and not self.is_patch_cnn

        def recipe() -> object:
            weights = hashlib.sha256(self._file).hexdigest()
            return imagery, imagery.raster.fingerprint(), weights, thorough

        return Evidence(
            grid,
            partial(_detect_thoroughly if thorough else _detect_tile, self, imagery, grid),
            tile_px=tile_px,
            recipe=recipe if on_disk else None,
            traits=TRAITS * self.knows_types,
        )

    def sparse_evidence(self, imagery: Imagery) -> Evidence:
        """For work that looks at few places. Its tiles are small, and made only when asked for."""
        return self.evidence(imagery, tile_px=_SPARSE_TILE_PX, on_disk=False)

    def evidence_around(self, imagery: Imagery, xy: np.ndarray, margin_m: float) -> Evidence:
        """For a small part of the image, as if that were all of it."""
        whole = self.grid(imagery)
        grid = whole.part(whole.window_around(xy, margin_m).clipped(whole.window))
        compute = partial(_detect_tile, self, imagery, grid)
        return Evidence(grid, compute, traits=TRAITS * self.knows_types)


def _read_tile(
    detector: Detector, imagery: Imagery, grid: Grid, tile: Window, views: Sequence[View]
) -> tuple[Reading | None, np.ndarray]:
    """A tile's reading, or None if it is all nodata, and where it is valid."""
    seen = tile.grown(HALO_PX).clipped(grid.window)
    read = seen.grown(REACH_PX).clipped(grid.window)
    patch = imagery.read(grid, read)
    valid = patch.valid[tile.within(read)]
    if not valid.any():
        return None, valid
    rows, columns = seen.within(read)
    part = Window(rows.start, columns.start, rows.stop, columns.stop)
    with single_threaded_blas():  # on a cluster's workers too, or the last bits would differ
        reading = detector.read(patch.pixels, patch.valid, part, views)
    return reading.cut(*tile.within(seen)), valid


def _no_data(detector: Detector, tile: Window) -> np.ndarray:
    return np.full((1 + TRAITS * detector.knows_types, *tile.shape), NO_DATA, np.uint8)


def _detect_tile(detector: Detector, imagery: Imagery, grid: Grid, tile: Window) -> np.ndarray:
    reading, valid = _read_tile(detector, imagery, grid, tile, (AS_IT_IS,))
    return _no_data(detector, tile) if reading is None else reading.encoded(valid)


def _detect_thoroughly(
    detector: Detector, imagery: Imagery, grid: Grid, tile: Window
) -> np.ndarray:
    (_, usual_views), *others = _THOROUGH
    reading, valid = _read_tile(detector, imagery, grid, tile, usual_views)
    if reading is None:
        return _no_data(detector, tile)
    readings = [reading]
    target = grid.part(tile)
    corners = np.reshape(target.bounds, (2, 2))
    for scale, views in others:
        scaled = imagery.grid(grid.pixel_m * scale)
        top, left, bottom, right = scaled.window_around(corners, _RESCALED_MARGIN_M)
        aligned = Window(top - top % DETECTOR_STRIDE, left - left % DETECTOR_STRIDE, bottom, right)
        window = aligned.clipped(scaled.window)
        if other := _read_tile(detector, imagery, scaled, window, views)[0]:
            readings.append(other.resampled(scaled.part(window), target))
    probability, traits = Reading.mean(readings)
    return Reading(probability**_THOROUGH_POWER, traits).encoded(valid)


@lru_cache(maxsize=2)
def _from_file_contents(contents: bytes) -> Detector:
    return Detector(read_model(io.BytesIO(contents), tr("sent to this worker")))


@lru_cache(maxsize=1)
def _bundled() -> Detector:
    return Detector(load_model(RESOURCES / "detector.roadline"))


DetectorSource = Union[str, "os.PathLike[str]", Detector, None]


def load_detector(source: DetectorSource = None) -> Detector:
    """Load a detector, to use it for many images.

    Parameters
    ----------
    source : path or Detector, optional
        A file that `train_detector` or the tool Train detector wrote. By default the bundled one.

    Returns
    -------
    Detector

    Raises
    ------
    RoadlineError
        If the file can't be read, is damaged, has a newer format, or is not a detector.

    Examples
    --------
    >>> load_detector().save("copy.roadline")
    >>> load_detector("copy.roadline").knows_types
    True
    """
    if isinstance(source, Detector):
        return source
    if not source:
        return _bundled()
    model = load_model(os.fspath(source))
    if model.kind == "edge-model":
        raise RoadlineError(
            tr(
                "{source} measures widths and is not a detector. Choose another file.",
                source=source,
            )
        )
    return Detector(model)
