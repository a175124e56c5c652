"""Straightened pieces of road: rows are cross profiles, from the road's right to its left."""

from __future__ import annotations

import numpy as np

from ..imagery.profiles import VALID
from ..network.polyline import frames_at, left_of, run_lengths

# These are guesses. The edge models learned from such pieces, so a change means training them again.
ROWS, ROW_M = 48, 0.5
COLUMNS, COLUMN_M = 128, 0.3
STEP_M = 2.0  # the model answers once for each such stretch
STEPS = round(ROWS * ROW_M / STEP_M)
OFFSETS_M = (np.arange(COLUMNS) - (COLUMNS - 1) / 2) * COLUMN_M
FINEST_PIXEL_M = 0.25
COARSE_SPAN = 2  # the rows, and the columns, that the model for coarse imagery samples as one
_MIDDLE_M = 10  # brightness is taken relative to that within about this distance of the line
_BLACK = 12  # grey levels, added so that the logarithm doesn't blow up a shadow's noise
_LEAST_CONTRAST = 0.15


def profiles_at(line: np.ndarray, along: np.ndarray) -> np.ndarray:
    """(..., 2, 2): a point and the unit normal there. Past its ends, the line runs straight on."""
    inside = np.clip(along, 0, run_lengths(line)[-1])
    points, headings = frames_at(line, inside)
    return np.stack([points + (along - inside)[..., None] * headings, left_of(headings)], -2)


def _offsets_m(span: int) -> np.ndarray:
    return OFFSETS_M.reshape(-1, span).mean(1)


def sampled(profiles: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Pieces' profiles, and the offsets along them, with one sample for every `span` of each."""
    return profiles.reshape(len(profiles), -1, span, 2, 2).mean(2), _offsets_m(span)


def model_input(values: np.ndarray) -> np.ndarray:
    """(pieces, rows, columns, 3) from what `PieceReader` read; zero on nodata.

    In logarithms, a kerb has the same contrast in a shadow as in the sun.
    """
    valid = (values[3] > VALID).astype(np.float32)
    offsets_m = _offsets_m(COLUMNS // values.shape[-1])
    weights = valid * np.exp(-((offsets_m / _MIDDLE_M) ** 2)).astype(np.float32)
    weights /= weights.sum((1, 2), keepdims=True) + np.float32(1e-6)
    logs = np.log(values[:3] + np.float32(_BLACK))
    logs -= (logs.mean(0) * weights).sum((1, 2), keepdims=True)
    variance = ((logs * logs).mean(0) * weights).sum((1, 2), keepdims=True)
    logs *= valid / np.sqrt(variance + np.float32(_LEAST_CONTRAST**2))
    return np.ascontiguousarray(np.moveaxis(logs, 0, -1))
