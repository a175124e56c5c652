"""The part of a layer to read around some points."""

from __future__ import annotations

import numpy as np

from ...core.foundation.frame import Bounds, Reprojection, bounds_of, frame_around


def extent_around(points: np.ndarray, crs: str, margin_m: float, layer_crs: str) -> Bounds:
    """Return the bounds of `points`, which are in `crs`, with a margin and in `layer_crs`."""
    frame = frame_around(crs, points)
    in_metres = Reprojection(crs, frame)(points)
    return Reprojection(frame, layer_crs).bounds(bounds_of(in_metres, margin_m))
