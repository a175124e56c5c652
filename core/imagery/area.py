"""The polygons that a run is limited to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely import wkb
from shapely.geometry import box

from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds, Reprojection, bounds_of, frame_around, overlap
from ..foundation.translation import tr
from .grid import Grid
from .shapes import Shapes, polygons_in

# These numbers are guesses.
# The image is read this far around, so that a road at the edge shows whole.
MARGIN_M = 24.0
_CORNER_SEGMENTS = 2  # per quarter circle: the margin's corners need not be smooth


def with_margin(shape: Any, crs: str) -> Any:
    frame = frame_around(crs, np.reshape(shape.bounds, (2, 2)))
    grown = polygons_in(shape, Reprojection(crs, frame)).buffer(MARGIN_M, _CORNER_SEGMENTS)
    return polygons_in(grown, Reprojection(frame, crs))


def extent_of(shape: Any, crs: str, extent: Bounds | None) -> Bounds:
    """What must be read for a polygon in `crs`, within any extent."""
    corners = np.reshape(with_margin(shape, crs).bounds, (2, 2))
    bounds = bounds_of(corners)
    if part := overlap(bounds, extent or bounds):
        return part
    raise RoadlineError(tr("The area lies outside the extent. Leave the extent empty."))


@dataclass(frozen=True)
class Area:
    """In a metric frame. Kept as bytes, since shapely's objects can't be shared between threads."""

    exact: bytes
    grown: bytes

    @classmethod
    def of(cls, shape: Any, crs: str, frame: str) -> Area:
        moved = polygons_in(shape, Reprojection(crs, frame))
        return cls(moved.wkb, moved.buffer(MARGIN_M, _CORNER_SEGMENTS).wkb)

    @property
    def shape(self) -> Any:
        return wkb.loads(self.exact)

    def pixels_to_read(self, grid: Grid) -> np.ndarray:
        grown = wkb.loads(self.grown)
        if grown.covers(box(*grid.bounds)):
            return np.ones(grid.window.shape, bool)
        return Shapes([grown]).rasterise(grid)
