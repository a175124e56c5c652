"""Widths from the distance between a centerline and its mask's boundary."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import frames_at, left_of, midpoints
from .summary import WidthProfile, with_width

_REACH_M = 40.0
_RAYS_AT_ONCE = 4000


def distance_to_boundary(mask: Evidence, points: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """How far each ray runs inside the mask; NaN where it ends on nodata or never."""
    step = mask.grid.pixel_m / 4
    distances = np.full(len(points), np.nan)
    for first in range(0, len(points), _RAYS_AT_ONCE):
        running = np.arange(first, min(first + _RAYS_AT_ONCE, len(points)))
        for start in np.arange(0, _REACH_M, 24 * step):
            steps = start + (np.arange(24) + 0.5) * step
            values = mask.sample(points[running, None] + steps[:, None] * directions[running, None])
            outside = ~(values > 0.5)
            stop = outside.argmax(1)
            ended = values[np.arange(len(running)), stop] <= 0.5
            distances[running[ended]] = start + stop[ended] * step
            running = running[~outside.any(1)]
            if not len(running):
                break
    return distances


def half_width_at(mask: Evidence, points: np.ndarray) -> np.ndarray:
    """The distance to the nearest boundary, looking in eight directions."""
    turns = np.arange(8) * np.pi / 4
    directions = np.tile(np.c_[np.cos(turns), np.sin(turns)], (len(points), 1))
    distances = distance_to_boundary(mask, np.repeat(points, 8, 0), directions).reshape(-1, 8)
    return np.nan_to_num(np.fmin.reduce(distances, 1))


def with_mask_widths(
    network: RoadNetwork, mask: Evidence, progress: Progress = SILENT
) -> RoadNetwork:
    """Both boundaries are measured, so a line that is off centre gives the same width."""
    roads = []
    for first in range(0, len(network), 200):
        progress.report(first / len(network))
        batch = network.roads[first : first + 200]
        frames = [frames_at(road.coords, midpoints(road.length, 2.3)) for road in batch]
        points, headings = (np.concatenate(part) for part in zip(*frames))
        left, right = (
            distance_to_boundary(mask, points, side * left_of(headings)) for side in (1, -1)
        )
        for road, widths in zip(
            batch, np.split(left + right, np.cumsum([len(f[0]) for f in frames])[:-1])
        ):
            # A running mean undoes the whole-pixel steps of a slanting boundary.
            usable, kernel = widths > 0, np.ones(5)
            sums, counts = (
                np.convolve(v, kernel)[2:-2] for v in (np.where(usable, widths, 0), usable)
            )
            profile = WidthProfile(sums / np.maximum(counts, 1), usable.astype(float))
            roads.append(replace(with_width(road, profile), confidence=road.confidence))
    return network.with_roads(roads)
