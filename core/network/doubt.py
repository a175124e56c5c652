"""How sure a found road is, and dropping the roads that are too faint or too doubtful."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from .roads import Road, RoadNetwork
from .sampling import STEP_M, agreement, evidence_along, sample_along
from .topology import distances_from, merge_chains

# A line that runs at right angles to the road that the detector sees loses this share of its
# probability, and one in a place of no clear direction half of it.
_ACROSS_PENALTY = 0.6
# A road is as doubtful as its faint part, but one tree shouldn't decide.
_FAINT_PERCENTILE = 10
# A doubtful link stays only if going round would be longer than this: about two city blocks.
_DETOUR_M = 300.0
_ACROSS = -0.1  # the agreement under which a link goes, whatever the detour
# A link between junctions stays if less than this much of it is under the threshold, as under a
# few trees, or if its mean is within this share of the threshold.
_LONGEST_FAINT_LINK_M = 40
_NEARLY_SHARE = 0.1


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
    links = [index for index, road in enumerate(network) if network.joins_junctions(road)]
    along = _along(network.with_roads(network[index] for index in links), evidence)
    doubtful = [
        (float(_support(steps).mean()), float(steps[:, 1].mean()), index)
        for index, steps in zip(links, along)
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


def _strong_part(gain: np.ndarray, loose_start: bool, loose_end: bool) -> tuple[int, int]:
    """The steps to keep: each loose end is cut where that leaves the most gain."""
    total = np.concatenate([[0], np.cumsum(gain)])
    lowest = np.minimum.accumulate(total) if loose_start else 0
    end = int((total - lowest).argmax()) if loose_end else len(gain)
    start = int(total[: end + 1].argmin()) if loose_start else 0
    return start, end


def _without_faint_parts(
    road: Road, profile: np.ndarray, network: RoadNetwork, threshold: float
) -> Road | None:
    gain = profile - threshold
    loose = network.degree(road, True) == 1, network.degree(road, False) == 1
    if not any(loose):
        is_short_dip = np.count_nonzero(gain < 0) * STEP_M < _LONGEST_FAINT_LINK_M
        return road if is_short_dip or gain.mean() > -_NEARLY_SHARE * threshold else None
    start, end = _strong_part(gain, *loose)
    if (start, end) == (0, len(gain)):
        return road
    step = road.length / len(gain)
    return road.between(start * step, end * step) if end > start else None


def drop_faint(network: RoadNetwork, evidence: Evidence, *, threshold: float) -> RoadNetwork:
    """Hysteresis on the graph: a faint stretch stays only where it joins strong ones."""
    profiles: dict[Road, np.ndarray] = {}
    for _ in range(2):  # dropping a road may leave a new loose end
        changed = network.with_roads(road for road in network if road not in profiles)
        profiles.update(zip(changed, evidence_along(changed, evidence)))
        kept = (_without_faint_parts(road, profiles[road], network, threshold) for road in network)
        network = merge_chains(network.with_roads(filter(None, kept)))
    return network
