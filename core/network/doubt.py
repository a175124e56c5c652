"""How sure a found road is, and dropping the links that are in doubt and that no route needs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from .roads import RoadNetwork
from .sampling import agreement, sample_along
from .topology import distances_from, merge_chains

# A line that runs at right angles to the road that the detector sees loses this share of its
# probability, and one in a place of no clear direction half of it.
_ACROSS_PENALTY = 0.6
# A road is as doubtful as its faint part, but one tree shouldn't decide.
_FAINT_PERCENTILE = 10
# A doubtful link stays only if going round would be longer than this: about two city blocks.
_DETOUR_M = 300.0
_ACROSS = -0.1  # the agreement under which a link goes, whatever the detour


def _along(network: RoadNetwork, evidence: Evidence) -> Iterator[np.ndarray]:
    """For each road (steps, 2): the probability, and the agreement with the detector's direction."""

    def sample(points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        aligned = agreement(evidence, points, headings) if evidence.traits else np.ones(len(points))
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


def drop_doubtful_links(
    network: RoadNetwork, evidence: Evidence, *, threshold: float
) -> RoadNetwork:
    """Drop the rungs that thinning leaves between roads that run side by side, weakest first."""
    doubtful = [
        (float(_support(steps).mean()), float(steps[:, 1].mean()), index)
        for index, (road, steps) in enumerate(zip(network, _along(network, evidence)))
        if min(network.degree(road, True), network.degree(road, False)) > 2
    ]
    dropped: set[int] = set()
    for support, aligned, index in sorted(doubtful):
        if support >= threshold:
            break
        road = network[index]
        dropped.add(index)
        around = distances_from(network, road.node(True), _DETOUR_M + road.length, dropped)
        if aligned >= _ACROSS and road.node(False) not in around:
            dropped.remove(index)
    return merge_chains(network.with_roads(r for i, r in enumerate(network) if i not in dropped))
