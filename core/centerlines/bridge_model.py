"""Seeing in the image whether a road passes over another."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from ..imagery import Imagery
from ..imagery.grid import Tiling
from ..imagery.profiles import VALID, PieceReader
from ..network.polyline import left_of

# The model learned from squares of this form, so changing it means training it again.
SIDE_PX, PIXEL_M = 64, 1.0
# These are guesses.
_BLACK = 12  # grey levels, added so that the logarithm doesn't blow up a shadow's noise
_LEAST_CONTRAST = 0.1
_TILE_PX = 512


@lru_cache(maxsize=1)
def bridge_model() -> Model:
    return load_model(RESOURCES / "bridge-model.roadline")


def squares_at(
    imagery: Imagery, points: np.ndarray, headings: np.ndarray, side_px: int = SIDE_PX
) -> np.ndarray:
    """(n, 4, rows, columns): colour and validity around points. The rows run along the headings."""
    grid, steps = imagery.grid_no_finer_than(PIXEL_M), (np.arange(side_px) - (side_px - 1) / 2)
    rows = points[:, None] + PIXEL_M * steps[:, None] * headings[:, None]
    profiles = np.stack([rows, np.broadcast_to(left_of(headings)[:, None], rows.shape)], 2)
    squares = np.zeros((len(points), 4, side_px, side_px), np.float32)
    for _, members in Tiling(grid, _TILE_PX).group(grid.to_cells(points)):
        window = grid.window_around(points[members], side_px * PIXEL_M).clipped(grid.window)
        reader = PieceReader(imagery.read(grid, window))
        squares[members] = reader.read(profiles[members], PIXEL_M * steps).swapaxes(0, 1)
    return squares


def model_input(squares: np.ndarray) -> np.ndarray:
    """(n, rows, columns, 3) logarithms with one mean and spread for each square; zero on nodata."""
    valid = (squares[:, 3:] > VALID).astype(np.float32)
    weights = valid / (3 * valid.sum((1, 2, 3), keepdims=True) + 1)
    logs = np.log(squares[:, :3] + np.float32(_BLACK))
    logs -= (logs * weights).sum((1, 2, 3), keepdims=True)
    variance = (logs * logs * weights).sum((1, 2, 3), keepdims=True)
    logs *= valid / np.sqrt(variance + np.float32(_LEAST_CONTRAST**2))
    return np.ascontiguousarray(np.moveaxis(logs, 1, -1))


def bridge_chances(
    imagery: Imagery, points: np.ndarray, headings: np.ndarray, model: Model | None = None
) -> np.ndarray:
    """For each point, the chance that the road with that heading is on a bridge over another."""
    model, chances = model or bridge_model(), np.zeros(len(points))
    grid = imagery.grid_no_finer_than(PIXEL_M)
    for _, members in Tiling(grid, _TILE_PX).group(grid.to_cells(points)):
        x = model_input(squares_at(imagery, points[members], headings[members]))
        logits = (model.run(np.ascontiguousarray(view)).ravel() for view in (x, x[:, ::-1, ::-1]))
        chances[members] = sigmoid(sum(logits, np.zeros(len(x))) / 2)
    return chances
