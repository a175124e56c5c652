"""Lines as (n, 2) arrays of metres."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import ndimage

from ..foundation.libraries import coordinates_of, line_string
from ..foundation.progress import checkpoint

# Guesses, where no source is named.
# A heading is taken over this much to either side, which evens out a pixel's steps.
HEADING_REACH_M = 4.0
_BLUR_STEPS = 2  # the deviation of `smooth`, in its own steps
_BLUR_REACH_STEPS = 4 * _BLUR_STEPS  # where SciPy cuts its kernel off
_CURVE_VERTICES = 7
_PAIRS_AT_ONCE = 200_000  # of a point and a segment, which bounds the memory


def norms(vectors: np.ndarray) -> np.ndarray:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(norms(vectors), 1e-12)[..., None]


def left_of(headings: np.ndarray) -> np.ndarray:
    return headings[..., ::-1] * (-1, 1)


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def degrees_between(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.degrees(np.abs(np.arctan2(cross(a, b), (a * b).sum(-1))))


def run_lengths(line: np.ndarray) -> np.ndarray:
    """The distance of each vertex from the start."""
    checkpoint()  # every step over a network's roads comes by here
    run = np.zeros(len(line))
    steps = line[1:] - line[:-1]
    np.add.accumulate(np.hypot(steps[:, 0], steps[:, 1]), out=run[1:])
    return run


def points_at(line: np.ndarray, along: Any, run: np.ndarray | None = None) -> np.ndarray:
    """Points at distances from the start, held to the line's ends. `run` is its `run_lengths`."""
    # As complex numbers, both coordinates are interpolated in one call.
    vertices = np.ascontiguousarray(line, float).view(complex)[:, 0]
    points = np.interp(along, run_lengths(line) if run is None else run, vertices)
    return np.asarray(points)[..., None].view(float)


def frames_at(
    line: np.ndarray, along: np.ndarray, reach: float = HEADING_REACH_M
) -> tuple[np.ndarray, np.ndarray]:
    """Points, and unit headings taken over `reach` to either side."""
    behind, points, ahead = points_at(line, np.add.outer((-reach, 0.0, reach), along))
    return points, unit(ahead - behind)


def nearest_along(line: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each of (n, 2) points, the distance from the line's start to its nearest place."""
    run = run_lengths(line)
    steps = np.diff(line, axis=0)
    lengths = np.diff(run)
    found = []
    for batch in np.array_split(points, 1 + len(points) * len(steps) // _PAIRS_AT_ONCE):
        offsets = batch[:, None] - line[:-1]
        shares = ((offsets * steps).sum(-1) / np.maximum(lengths**2, 1e-18)).clip(0, 1)
        best = norms(offsets - shares[..., None] * steps).argmin(1)
        found.append(run[best] + shares[np.arange(len(batch)), best] * lengths[best])
    return np.concatenate(found)


def midpoints(length: float, spacing: float) -> np.ndarray:
    """The middles of equal stretches no longer than `spacing`."""
    count = max(1, math.ceil(length / spacing))
    return (np.arange(count) + 0.5) * (length / count)


def resample(line: np.ndarray, spacing: float) -> np.ndarray:
    run = run_lengths(line)
    count = max(1, math.ceil(run[-1] / spacing))
    points = points_at(line, np.arange(count + 1) * (run[-1] / count), run)
    points[0], points[-1] = line[0], line[-1]
    return points


def between(line: np.ndarray, start: float, end: float) -> np.ndarray:
    """The stretch between two distances. An end that isn't cut keeps its exact coordinates."""
    run = run_lengths(line)
    first, last = points_at(line, [start, end], run)
    inner = line[(run > start + 1e-6) & (run < end - 1e-6)]
    first = line[0] if start <= 0 else first
    last = line[-1] if end >= run[-1] - 1e-9 else last
    return np.concatenate([first[None], inner, last[None]])


def smooth(line: np.ndarray, sigma_m: float, tolerance_m: float) -> np.ndarray:
    """Blur along the line, then drop needless vertices. The ends stay where they are."""
    points = resample(line, sigma_m / _BLUR_STEPS)
    if len(points) > 3:
        # Mirroring through the ends keeps them in place and straight lines straight.
        reach = min(_BLUR_REACH_STEPS, len(points) - 1)
        before = 2 * points[0] - points[reach:0:-1]
        after = 2 * points[-1] - points[-2 : -reach - 2 : -1]
        extended = np.concatenate([before, points, after])
        points = ndimage.correlate1d(extended, _blur_kernel(), axis=0)[reach:-reach]
        points[0], points[-1] = line[0], line[-1]
    simple = coordinates_of(line_string(points).simplify(tolerance_m, preserve_topology=False))
    is_ring = (line[0] == line[-1]).all()
    return simple if len(simple) > (3 if is_ring else 1) else points


@lru_cache(maxsize=1)
def _blur_kernel() -> np.ndarray:
    pulse = np.pad([1.0], _BLUR_REACH_STEPS)
    return ndimage.gaussian_filter1d(pulse, _BLUR_STEPS, mode="constant")


def curve_between(
    start: np.ndarray, leaving: np.ndarray, end: np.ndarray, arriving: np.ndarray
) -> np.ndarray:
    """A cubic that leaves and arrives with the given unit headings."""
    reach = norms(end - start) / 3
    t = np.linspace(0, 1, _CURVE_VERTICES)[:, None]
    near, far = start + reach * leaving, end - reach * arriving
    curve = (
        (1 - t) ** 3 * start + 3 * (1 - t) ** 2 * t * near + 3 * (1 - t) * t**2 * far + t**3 * end
    )
    curve[0], curve[-1] = start, end
    return curve


def runs_of(flags: np.ndarray) -> list[tuple[int, int]]:
    """(first, past the last) of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags, [0]]))).tolist()
    return list(zip(edges[::2], edges[1::2]))
