"""Cheapest paths over a raster: Dijkstra's on pixels, and fast marching between them."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.packages import require

_STEPS = np.array([(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)])


class PathTree:
    """The cheapest paths from one (row, column) to every pixel."""

    def __init__(self, cost: np.ndarray, start: np.ndarray) -> None:
        self._width = cost.shape[1] + 2
        flat = np.pad(cost.astype(float), 1, constant_values=1e12).ravel()
        offsets = (_STEPS @ (self._width, 1)).astype(np.int32)
        heads = np.clip(np.arange(len(flat), dtype=np.int32)[:, None] + offsets, 0, len(flat) - 1)
        weights = (flat[heads] + flat[:, None]) * (np.hypot(*_STEPS.T) / 2)
        rows = np.arange(0, heads.size + 1, 8, dtype=np.int32)
        graph = sparse.csr_matrix((weights.ravel(), heads.ravel(), rows), (len(flat), len(flat)))
        self._shape = cost.shape
        self._previous = csgraph.dijkstra(
            graph, indices=self._number(start), return_predecessors=True
        )[1]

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
    front, wall = np.ones(speed.shape), speed <= 0
    front[first], wall[first], wall[last] = 0, False, False
    times = skfmm.travel_time(
        np.ma.MaskedArray(front, wall), np.maximum(speed, 1e-4).astype(float), order=1
    )
    times = np.pad(np.ma.filled(times, np.inf), 1, constant_values=np.inf)
    if not np.isfinite(times[last[0] + 1, last[1] + 1]):
        return None
    return np.vstack([start, _descend(times, (last[0] + 1.0, last[1] + 1.0))[:0:-1] - 1, end])


def _descend(times: np.ndarray, point: tuple[float, float]) -> np.ndarray:
    """Steps down the arrival times to their zero, along the gradient wherever it leads down."""
    with np.errstate(invalid="ignore"):
        slopes = []
        for axis in (0, 1):  # upwind differences, which stay right beside walls and on ridges
            before, after = np.roll(times, 1, axis), np.roll(times, -1, axis)
            fall = np.nan_to_num(times - np.minimum(before, after), posinf=0, neginf=0).clip(0)
            slopes.append(np.where(before < after, -fall, fall))
    flow = slopes[0] + 1j * slopes[1]
    flow /= np.maximum(np.abs(flow), 1e-12)
    path, (y, x) = [point], point
    lowest, stalled = np.inf, 0
    while (time := times.item(round(y), round(x))) > 0:
        lowest, stalled = (time, 0) if time < lowest else (lowest, stalled + 1)
        row, column, u, v = int(y), int(x), y % 1, x % 1
        upper = flow.item(row, column) * (1 - v) + flow.item(row, column + 1) * v
        lower = flow.item(row + 1, column) * (1 - v) + flow.item(row + 1, column + 1) * v
        step = upper * (1 - u) + lower * u
        step *= 0.6 / (abs(step) or 1)
        if stalled < 4 and math.isfinite(times.item(round(y + step.real), round(x + step.imag))):
            y, x = y + step.real, x + step.imag
        else:  # the lowest neighbour is always lower, so this ends
            row, column = round(y), round(x)
            best = int(times[row - 1 : row + 2, column - 1 : column + 2].argmin())
            if best == 4:
                break
            y, x = float(row - 1 + best // 3), float(column - 1 + best % 3)
        path.append((y, x))
    return np.array(path)
