"""A detector's answer for one tile of a scene, as the planes that `Evidence` keeps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..foundation.blas import single_threaded_blas
from ..imagery import Grid, Imagery, Patch, Window
from ..imagery.evidence import NO_DATA
from .reading import AS_IT_IS, Reading, View

if TYPE_CHECKING:
    from .detector import Detector, Intake

# These numbers are guesses.
_TILE_ALIGNMENT_PX = 16  # that of a `Tiling`, which a detector may count on
_RESCALED_MARGIN_M = 8.0  # for interpolating a reading at another pixel size
# A thorough reading's pixel sizes, as multiples of the usual one, and the views at each.
_THOROUGH = (
    (1.0, (AS_IT_IS, View(True, True, True))),
    (0.8, (View(False, True, True), View(True, False, False))),
    (1.3, (View(False, True, False), View(True, False, True))),
)


def _aligned(window: Window, step: int) -> Window:
    return window._replace(top=window.top // step * step, left=window.left // step * step)


def read_pixels(intake: Intake, imagery: Imagery, grid: Grid) -> Patch:
    """What a detector must see to answer on a grid."""
    detail = intake.detail
    fine = replace(
        grid, pixel_m=grid.pixel_m / detail, rows=grid.rows * detail, columns=grid.columns * detail
    )
    return imagery.read(fine, all_bands=intake.all_bands)


def valid_answers(intake: Intake, patch: Patch) -> np.ndarray:
    """Where a patch from `read_pixels` is valid, on the grid that the detector answers on."""
    middles = slice(intake.detail // 2, None, intake.detail)
    return patch.valid[middles, middles]


def _read_tile(
    detector: Detector, imagery: Imagery, grid: Grid, tile: Window, views: Sequence[View]
) -> tuple[Reading | None, np.ndarray]:
    """A tile's reading, or None if it is all nodata, and where it is valid."""
    intake = detector.intake
    read = _aligned(tile.grown(intake.overlap_px), intake.stride_px).clipped(grid.window)
    patch = read_pixels(intake, imagery, grid.part(read))
    rows, columns = tile.within(read)
    valid = valid_answers(intake, patch)[rows, columns]
    if not valid.any():
        return None, valid
    part = Window(rows.start, columns.start, rows.stop, columns.stop)
    with single_threaded_blas():  # on a cluster's workers too, or the last bits would differ
        return detector.read(patch, part, views), valid


def _no_data(detector: Detector, tile: Window) -> np.ndarray:
    return np.full((len(detector.planes), *tile.shape), NO_DATA, np.uint8)


def probability_in(detector: Detector, imagery: Imagery, grid: Grid, window: Window) -> np.ndarray:
    tile = _aligned(window, _TILE_ALIGNMENT_PX)
    reading, valid = _read_tile(detector, imagery, grid, tile, (AS_IT_IS,))
    probability = (
        np.zeros(tile.shape, np.float32) if reading is None else reading.probability * valid
    )
    return probability[window.within(tile)]


def detect_tile(detector: Detector, imagery: Imagery, grid: Grid, tile: Window) -> np.ndarray:
    reading, valid = _read_tile(detector, imagery, grid, tile, (AS_IT_IS,))
    return _no_data(detector, tile) if reading is None else reading.encoded(valid)


def detect_thoroughly(detector: Detector, imagery: Imagery, grid: Grid, tile: Window) -> np.ndarray:
    (_, usual_views), *others = _THOROUGH
    reading, valid = _read_tile(detector, imagery, grid, tile, usual_views)
    if reading is None:
        return _no_data(detector, tile)
    readings = [reading]
    target = grid.part(tile)
    corners = np.reshape(target.bounds, (2, 2))
    for scale, views in others:
        scaled = imagery.grid(grid.pixel_m * scale)
        around = scaled.window_around(corners, _RESCALED_MARGIN_M)
        window = _aligned(around, _TILE_ALIGNMENT_PX).clipped(scaled.window)
        if other := _read_tile(detector, imagery, scaled, window, views)[0]:
            readings.append(other.resampled(scaled.part(window), target))
    return Reading.mean(readings).encoded(valid)
