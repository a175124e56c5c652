"""What kind each road is, from the detector's votes along the way that it is a part of."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..imagery import Evidence
from ..network.roads import ROAD_TYPES, RoadNetwork
from ..network.sampling import sample_points
from .ways import ways_of

# Guesses, where no source is named.
# A way changes its type only where that agrees with so many more metres of votes.
_CHANGE_M = 25.0
_SURE_SHARE = 0.45  # of the votes
_LEAST_VOTES_M = 2.0  # less road than one step says nothing
# What each type's chance counts for; chosen on the held-back scenes.
_WEIGHTS = np.array([1.0, 2.0, 3.0])


def check_road_types(wanted: Collection[str], *, known: bool) -> None:
    """`known` says whether the detector can tell the types apart."""
    if isinstance(wanted, str) or not wanted or not set(wanted) <= set(ROAD_TYPES):
        raise RoadlineError(
            tr(
                "The road types {wanted!r} are not a choice. List one or more of: {names}.",
                wanted=wanted,
                names=", ".join(ROAD_TYPES),
            )
        )
    if not known and set(wanted) != set(ROAD_TYPES):
        raise RoadlineError(
            tr(
                "This detector can't tell road types apart. Choose all road types, or use "
                "the bundled detector, or adapt a new one from it."
            )
        )


def type_votes(evidence: Evidence, points: np.ndarray) -> np.ndarray:
    """(n, types): each type's chance at the points, times that of a road being there at all."""
    service, unpaved = np.nan_to_num(evidence.sample_extra_planes(points)).T[:2]
    chances = np.c_[np.clip(1 - service - unpaved, 0, 1), service, unpaved]
    chances *= _WEIGHTS
    chances /= chances.sum(1, keepdims=True)
    return chances * np.nan_to_num(evidence.sample(points))[:, None]


def elected(votes_m: np.ndarray) -> str | None:
    """None where too little road shows, or the votes are split."""
    sure = votes_m.max() >= _SURE_SHARE * max(votes_m.sum(), _LEAST_VOTES_M)
    return ROAD_TYPES[votes_m.argmax()] if sure else None


def _pooled(votes: np.ndarray) -> np.ndarray:
    """For a way's pieces: the votes of the stretch of one type that each lies in (Viterbi's)."""
    best, earlier = votes[0], []
    for own in votes[1:]:
        options = best - _CHANGE_M * (1 - np.eye(len(own)))
        earlier.append(options.argmax(1))
        best = options.max(1) + own
    types = [int(best.argmax())]
    for choices in reversed(earlier):
        types.append(choices[types[-1]])
    stretches = np.r_[0, np.cumsum(np.diff(types[::-1]) != 0)]
    return np.stack([np.bincount(stretches, column) for column in votes.T], 1)[stretches]


def _votes(network: RoadNetwork, evidence: Evidence) -> np.ndarray:
    """(roads, types), in metres."""
    if not evidence.extra_planes or not len(network):
        return np.zeros((len(network), len(ROAD_TYPES)))
    along = sample_points(network, partial(type_votes, evidence))
    votes = np.array([road.length * steps.mean(0) for road, steps in zip(network, along)])
    for way in ways_of(network):
        pieces = [index for index, _ in way]
        votes[pieces] = _pooled(votes[pieces])
    return votes


def with_road_types(
    network: RoadNetwork, evidence: Evidence, wanted: Collection[str] = ROAD_TYPES
) -> RoadNetwork:
    """The roads whose likeliest type is wanted, each with its type if that is sure."""
    return network.with_roads(
        replace(road, road_type=elected(votes))
        for road, votes in zip(network, _votes(network, evidence))
        if ROAD_TYPES[votes.argmax()] in wanted
    )
