"""Widths from the distance between a centerline and its mask's boundary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence
from ..network import Road, RoadNetwork
from ..network.polyline import frames_at, left_of, midpoints
from .summary import WidthProfile, with_width

# These numbers are guesses.
_REACH_M = 40.0  # more than any road's half width; a longer ray runs along a side road
_STEPS_PER_PIXEL = 4  # finds the boundary to a quarter of a pixel
_DIRECTIONS = 8  # the shortest of these rays is within a tenth of the true distance
_SPACING_M = 2.3  # between widths
_RUNNING_MEAN = 5  # widths
# Batch sizes, which limit memory.
_RAYS_AT_ONCE = 4000
_STEPS_AT_ONCE = 24
_ROADS_AT_ONCE = 200


def distance_to_boundary(mask: Evidence, points: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """How far each ray runs inside the mask; NaN if it meets nodata or no boundary."""
    step = mask.grid.pixel_m / _STEPS_PER_PIXEL
    distances = np.full(len(points), np.nan)
    for first in range(0, len(points), _RAYS_AT_ONCE):
        running = np.arange(first, min(first + _RAYS_AT_ONCE, len(points)))
        for start in np.arange(0, _REACH_M, _STEPS_AT_ONCE * step):
            steps = start + (np.arange(_STEPS_AT_ONCE) + 0.5) * step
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
    turns = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    directions = np.tile(np.c_[np.cos(turns), np.sin(turns)], (len(points), 1))
    distances = distance_to_boundary(mask, np.repeat(points, _DIRECTIONS, 0), directions)
    return np.nan_to_num(np.fmin.reduce(distances.reshape(-1, _DIRECTIONS), 1))


def _widths_along(roads: Sequence[Road], mask: Evidence) -> list[np.ndarray]:
    """For each road, its widths at even steps; NaN where a boundary was not found."""
    frames = [frames_at(road.coords, midpoints(road.length, _SPACING_M)) for road in roads]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    left, right = (distance_to_boundary(mask, points, side * left_of(headings)) for side in (1, -1))
    ends = np.cumsum([len(of_road) for of_road, _ in frames])
    return np.split(left + right, ends[:-1])


def _smoothed_profile(widths: np.ndarray) -> WidthProfile:
    def running_sum(values: np.ndarray) -> np.ndarray:
        half = _RUNNING_MEAN // 2
        return np.convolve(values, np.ones(_RUNNING_MEAN))[half:-half]

    usable = widths > 0
    means = running_sum(np.where(usable, widths, 0)) / np.maximum(running_sum(usable), 1)
    return WidthProfile(means, usable.astype(float))


def with_mask_widths(
    network: RoadNetwork, mask: Evidence, progress: Progress = SILENT
) -> RoadNetwork:
    """Both boundaries are measured, so a line that is off centre gives the same width."""
    roads = []
    for first in range(0, len(network), _ROADS_AT_ONCE):
        progress.report(first / len(network))
        batch = network.roads[first : first + _ROADS_AT_ONCE]
        for road, widths in zip(batch, _widths_along(batch, mask)):
            measured = with_width(road, _smoothed_profile(widths))
            roads.append(replace(measured, confidence=road.confidence))
    return network.with_roads(roads)
