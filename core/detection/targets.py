"""What a detector is taught to draw along a centerline."""

from __future__ import annotations

import numpy as np

# These numbers are guesses.
# Wide enough to forgive labels that are a little off, narrow enough to separate two carriageways.
_HALF_WIDTH_PX = 3.75
_EDGE_PX = 2.5  # the target falls from 1 to 0 over this distance


def ribbon(distance_m: np.ndarray, pixel_m: float) -> np.ndarray:
    """From 1 on the line to 0 beside it, with a soft edge."""
    return np.clip((_HALF_WIDTH_PX - distance_m / pixel_m) / _EDGE_PX + 0.5, 0, 1)
