"""Lines as (n, 2) arrays of metres."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import ndimage
from shapely.geometry import LineString

from ..foundation.progress import checkpoint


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
    np.cumsum(norms(line[1:] - line[:-1]), out=run[1:])
    return run


def points_at(line: np.ndarray, along: Any) -> np.ndarray:
    """Points at distances from the start, held to the line's ends."""
    points = np.interp(along, run_lengths(line), line[:, 0] + 1j * line[:, 1])
    return np.stack([np.real(points), np.imag(points)], -1)


def frames_at(
    line: np.ndarray, along: np.ndarray, reach: float = 4.0
) -> tuple[np.ndarray, np.ndarray]:
    """Points, and unit headings taken over `reach` to either side."""
    behind, points, ahead = points_at(line, np.stack([along - reach, along, along + reach]))
    return points, unit(ahead - behind)


def midpoints(length: float, spacing: float) -> np.ndarray:
    """The middles of equal stretches no longer than `spacing`."""
    count = max(1, math.ceil(length / spacing))
    return (np.arange(count) + 0.5) * (length / count)


def resample(line: np.ndarray, spacing: float) -> np.ndarray:
    length = run_lengths(line)[-1]
    points = points_at(line, np.linspace(0, length, max(1, math.ceil(length / spacing)) + 1))
    points[0], points[-1] = line[0], line[-1]
    return points


def between(line: np.ndarray, start: float, end: float) -> np.ndarray:
    """The stretch between two distances. An end that isn't cut keeps its exact coordinates."""
    run = run_lengths(line)
    first, last = points_at(line, [start, end])
    inner = line[(run > start + 1e-6) & (run < end - 1e-6)]
    return np.vstack(
        [line[0] if start <= 0 else first, inner, line[-1] if end >= run[-1] - 1e-9 else last]
    )


def smooth(line: np.ndarray, sigma_m: float, tolerance_m: float) -> np.ndarray:
    """Blur along the line, then drop needless vertices. The ends stay where they are."""
    points = resample(line, sigma_m / 2)
    if len(points) > 3:
        # Mirroring through the ends keeps them in place and straight lines straight.
        reach = min(8, len(points) - 1)
        before, after = (
            2 * points[0] - points[reach:0:-1],
            2 * points[-1] - points[-2 : -reach - 2 : -1],
        )
        points = ndimage.gaussian_filter1d(np.vstack([before, points, after]), 2, axis=0)[
            reach:-reach
        ]
        points[0], points[-1] = line[0], line[-1]
    simple = np.asarray(LineString(points).simplify(tolerance_m, preserve_topology=False).coords)
    return simple if len(simple) > (3 if (line[0] == line[-1]).all() else 1) else points


def curve_between(
    start: np.ndarray, leaving: np.ndarray, end: np.ndarray, arriving: np.ndarray
) -> np.ndarray:
    """A cubic that leaves and arrives with the given unit headings."""
    reach, t = norms(end - start) / 3, np.linspace(0, 1, 7)[:, None]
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
