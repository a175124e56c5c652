"""What the evidence says at even steps along each road."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sized

import numpy as np

from ..imagery import Evidence
from .polyline import frames_at, midpoints, points_at
from .roads import Road, RoadNetwork

# These numbers are guesses.
STEP_M = 2.0  # under the width of the narrowest road
# Many, so that a large scene's tiles are loaded few times, yet only some tens of megabytes.
_POINTS_AT_ONCE = 300_000


def batches_of(roads: Iterable[Road], step_m: float) -> Iterator[list[Road]]:
    """Successive roads, so many that their steps fit in memory."""
    batch: list[Road] = []
    points = 0.0
    for road in roads:
        batch.append(road)
        points += road.length / step_m + 1
        if points > _POINTS_AT_ONCE:
            yield batch
            batch = []
            points = 0.0
    if batch:
        yield batch


def split_like(values: np.ndarray, parts: Iterable[Sized]) -> Iterator[np.ndarray]:
    """Undo the joining of `parts`, for values that have a row for each of theirs."""
    start = 0
    for part in parts:
        yield values[start : start + len(part)]
        start += len(part)


def sample_points(
    network: RoadNetwork, sample: Callable[[np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """For each road, the rows that `sample` gives for its (n, 2) points."""
    for roads in batches_of(network, STEP_M):
        steps = [points_at(road.coords, midpoints(road.length, STEP_M)) for road in roads]
        yield from split_like(sample(np.concatenate(steps)), steps)


def sample_along(
    network: RoadNetwork, sample: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """As `sample_points`, and `sample` gets the unit headings too."""
    for roads in batches_of(network, STEP_M):
        frames = [frames_at(road.coords, midpoints(road.length, STEP_M)) for road in roads]
        points, headings = zip(*frames)
        yield from split_like(sample(np.concatenate(points), np.concatenate(headings)), points)


def evidence_along(network: RoadNetwork, evidence: Evidence) -> Iterator[np.ndarray]:
    """Nodata counts as 0."""
    return sample_points(network, lambda points: np.nan_to_num(evidence.sample(points)))


def agreement(evidence: Evidence, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """1 where a heading runs along the road that the detector sees, -1 across it, 0 in doubt."""
    cosine, sine = 2 * np.nan_to_num(evidence.sample_extra_planes(points), nan=0.5).T[2:] - 1
    east, south = headings[:, 0], -headings[:, 1]  # the detector's angles are those of an image
    return cosine * (east**2 - south**2) + sine * 2 * east * south
