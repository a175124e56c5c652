"""Where a road's two edges lie along it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .polyline import frames_at, left_of

STATION_SPACING_M = 10.0


@dataclass(frozen=True, eq=False)
class Stations:
    """Cross-sections of one road, in order along its line. Each array has a value for each.

    All distances are metres on the ground, whatever the road's CRS. `left_m` and `right_m` run from
    the line to each edge, so one is negative where the line lies beside the road.
    """

    along_m: np.ndarray
    left_m: np.ndarray
    right_m: np.ndarray
    width_err: np.ndarray
    checked: np.ndarray

    def __len__(self) -> int:
        return len(self.along_m)

    @property
    def width_m(self) -> np.ndarray:
        return self.left_m + self.right_m

    def ends(self, line: np.ndarray) -> np.ndarray:
        """(stations, 2, 2): the left and the right end of each, on a line in a metric frame."""
        points, headings = frames_at(line, self.along_m)
        offsets = np.stack([self.left_m, -self.right_m], 1)
        return points[:, None] + offsets[..., None] * left_of(headings)[:, None]

    def typical(self, values: np.ndarray) -> float:
        """The median of a value along the road, in which a surer station counts for more."""
        steps = np.diff(self.along_m).clip(max=STATION_SPACING_M)
        stretches = np.r_[steps[:1], steps] + np.r_[steps, steps[-1:]] if len(steps) else 1
        weights = (stretches + 1e-6) / np.maximum(self.width_err, 0.1)
        order = np.argsort(values)
        running = np.cumsum(weights[order])
        # The mean of the lower and the upper median is the same from either end.
        halves = np.searchsorted(running, running[-1] * np.array([0.4999, 0.5001]))
        return float(values[order][halves].mean())
