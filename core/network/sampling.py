"""What the evidence says at even steps along each road."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..imagery import Evidence
from .polyline import frames_at, midpoints
from .roads import RoadNetwork

STEP_M = 2.0
_ROADS_AT_ONCE = 1000


def sample_along(
    network: RoadNetwork, sample: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """For each road, the rows that `sample` gives for its (n, 2) points and unit headings."""
    for first in range(0, len(network), _ROADS_AT_ONCE):
        roads = network.roads[first : first + _ROADS_AT_ONCE]
        frames = [frames_at(road.coords, midpoints(road.length, STEP_M)) for road in roads]
        values = sample(*(np.concatenate(part) for part in zip(*frames)))
        yield from np.split(values, np.cumsum([len(points) for points, _ in frames])[:-1])


def evidence_along(network: RoadNetwork, evidence: Evidence) -> Iterator[np.ndarray]:
    """NaN on nodata."""
    return sample_along(network, lambda points, _: evidence.sample(points))


def agreement(evidence: Evidence, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """1 where a heading runs along the road that the detector sees, -1 across it, 0 in doubt."""
    cosine, sine = 2 * np.nan_to_num(evidence.sample_traits(points), nan=0.5).T[2:] - 1
    east, south = headings[:, 0], -headings[:, 1]  # the detector's angles are those of an image
    return cosine * (east**2 - south**2) + sine * 2 * east * south
