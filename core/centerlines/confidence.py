"""How sure a found road is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.sampling import agreement, sample_along

# These numbers are guesses.
# A line that runs at right angles to the road that the detector sees loses this share of its
# probability, and one in a place of no clear direction half of it.
_ACROSS_PENALTY = 0.6
# A road is as doubtful as its faint part, but one tree shouldn't decide.
_FAINT_PERCENTILE = 10


def _along(network: RoadNetwork, evidence: Evidence) -> Iterator[np.ndarray]:
    """For each road (steps, 2): the probability, and the agreement with the detector's direction."""

    def sample(points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        aligned = (
            agreement(evidence, points, headings) if evidence.extra_planes else np.ones(len(points))
        )
        return np.c_[np.nan_to_num(evidence.sample(points)), aligned.clip(-1, 1)]

    return sample_along(network, sample)


def _support(steps: np.ndarray) -> np.ndarray:
    return steps[:, 0] * (1 - _ACROSS_PENALTY * (1 - steps[:, 1]) / 2)


def with_confidence(network: RoadNetwork, evidence: Evidence) -> RoadNetwork:
    """Half from the support along the whole road, and half from that of its faintest tenth."""
    roads = []
    for road, steps in zip(network, _along(network, evidence)):
        support = np.sort(_support(steps))
        faint = support[len(support) * _FAINT_PERCENTILE // 100]
        roads.append(replace(road, confidence=float(support.mean() + faint) / 2))
    return network.with_roads(roads)
