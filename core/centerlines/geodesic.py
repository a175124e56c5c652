"""Cheapest paths over a raster: Dijkstra's on pixels, and fast marching between them."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.packages import require

_STEPS = np.array([(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)])
# These numbers are guesses.
_BORDER_COST = 1e12  # of the pixels added around the raster
_MIN_SPEED = 1e-4
_DESCENT_STEP_PX = 0.6
_MAX_STALLED_STEPS = 4  # after this many without progress, step to the lowest neighbour


class PathTree:
    """The cheapest paths from one (row, column) to every pixel."""

    def __init__(self, cost: np.ndarray, start: np.ndarray) -> None:
        self._width = cost.shape[1] + 2
        flat = np.pad(cost.astype(float), 1, constant_values=_BORDER_COST).ravel()
        offsets = (_STEPS @ (self._width, 1)).astype(np.int32)
        heads = np.clip(np.arange(len(flat), dtype=np.int32)[:, None] + offsets, 0, len(flat) - 1)
        weights = (flat[heads] + flat[:, None]) * (np.hypot(*_STEPS.T) / 2)
        rows = np.arange(0, heads.size + 1, len(_STEPS), dtype=np.int32)
        graph = sparse.csr_matrix((weights.ravel(), heads.ravel(), rows), (len(flat), len(flat)))
        self._shape = cost.shape
        _, self._previous = csgraph.dijkstra(
            graph, indices=self._number(start), return_predecessors=True
        )

    def _number(self, pixel: np.ndarray) -> int:
        row, column = np.clip(np.round(pixel), 0, np.array(self._shape) - 1).astype(int) + 1
        return int(row * self._width + column)

    def path_to(self, end: np.ndarray) -> np.ndarray:
        """(n, 2) pixels from the start to `end`."""
        path = [self._number(end)]
        while (previous := self._previous[path[-1]]) >= 0:
            path.append(previous)
        return np.c_[np.divmod(path[::-1], self._width)] - 1.0


def march_between(speed: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray | None:
    """The fastest sub-pixel path, by fast marching and back-tracking; None if there is no way.

    A speed of zero is a wall.
    """
    skfmm = require("skfmm")
    limit = np.array(speed.shape) - 1
    first, last = (
        tuple(np.clip(np.round(pixel), 0, limit).astype(int).tolist()) for pixel in (start, end)
    )
    front = np.ones(speed.shape)
    front[first] = 0
    wall = speed <= 0
    wall[first] = wall[last] = False
    times = skfmm.travel_time(
        np.ma.MaskedArray(front, wall), np.maximum(speed, _MIN_SPEED).astype(float), order=1
    )
    times = np.pad(np.ma.filled(times, np.inf), 1, constant_values=np.inf)
    if not np.isfinite(times[last[0] + 1, last[1] + 1]):
        return None
    backwards = _descend(times, (last[0] + 1.0, last[1] + 1.0)) - 1  # without the padding
    return np.vstack([start, backwards[:0:-1], end])


def _downhill(times: np.ndarray) -> np.ndarray:
    """Unit directions in which the arrival time falls, as complex numbers: row + i column."""
    with np.errstate(invalid="ignore"):
        slopes = []
        for axis in (0, 1):  # upwind differences, which stay correct beside walls and on ridges
            before, after = np.roll(times, 1, axis), np.roll(times, -1, axis)
            fall = np.nan_to_num(times - np.minimum(before, after), posinf=0, neginf=0).clip(0)
            slopes.append(np.where(before < after, -fall, fall))
    flow = slopes[0] + 1j * slopes[1]
    flow /= np.maximum(np.abs(flow), 1e-12)
    return flow


def _interpolated(flow: np.ndarray, y: float, x: float) -> complex:
    row, column = int(y), int(x)
    down, right = y % 1, x % 1
    upper = flow.item(row, column) * (1 - right) + flow.item(row, column + 1) * right
    lower = flow.item(row + 1, column) * (1 - right) + flow.item(row + 1, column + 1) * right
    return upper * (1 - down) + lower * down


def _descend(times: np.ndarray, point: tuple[float, float]) -> np.ndarray:
    """Steps down the arrival times to their zero, along the gradient wherever it leads down."""
    flow = _downhill(times)
    path = [point]
    y, x = point
    lowest = np.inf
    stalled = 0
    while (time := times.item(round(y), round(x))) > 0:
        stalled = 0 if time < lowest else stalled + 1
        lowest = min(lowest, time)
        step = _interpolated(flow, y, x)
        step *= _DESCENT_STEP_PX / (abs(step) or 1)
        next_y, next_x = y + step.real, x + step.imag
        if stalled < _MAX_STALLED_STEPS and math.isfinite(times.item(round(next_y), round(next_x))):
            y, x = next_y, next_x
        else:  # the lowest neighbour is always lower, so this ends
            row, column = round(y), round(x)
            neighbours = times[row - 1 : row + 2, column - 1 : column + 2]
            down, right = divmod(int(neighbours.argmin()), 3)
            if down == right == 1:
                break
            y, x = float(row - 1 + down), float(column - 1 + right)
        path.append((y, x))
    return np.array(path)
