"""What a detector is taught to draw along a centerline."""

from __future__ import annotations

import numpy as np

# Wide enough to forgive labels that are a little off, narrow enough to part two carriageways.
_HALF_WIDTH_PX, _RIM_PX = 3.75, 2.5


def ribbon(distance_m: np.ndarray, pixel_m: float) -> np.ndarray:
    """From 1 on the line to 0 beside it, with a soft rim."""
    return np.clip((_HALF_WIDTH_PX - distance_m / pixel_m) / _RIM_PX + 0.5, 0, 1)
