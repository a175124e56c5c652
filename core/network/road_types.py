"""What kind each road is, from the detector's votes along it and along the roads it continues."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..imagery import Evidence
from .polyline import degrees_between
from .roads import ROAD_TYPES, RoadNetwork
from .sampling import sample_points

# A road that goes on this straight through a junction is most often of one kind on both sides.
_STRAIGHT_ON_DEGREES = 25.0
# So its continuation votes too, with at most the weight of this much road.
_NEIGHBOUR_M = 80.0
# Under this share of the votes, the likeliest type is more often wrong than right.
_SURE_SHARE = 0.45
_LEAST_VOTES_M = 2.0  # less road than one step says nothing
# Little of what the detector learned from is unpaved, so it leans away from that.
_RARITY = np.array([1.0, 1.0, 2.0])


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


def _continuations(network: RoadNetwork) -> Iterator[tuple[int, int]]:
    for arms in network.nodes.values():
        if len(arms) > 1:
            headings = np.array([network[index].heading_out(first) for index, first in arms])
            straight = degrees_between(headings[:, None], -headings[None]) < _STRAIGHT_ON_DEGREES
            yield from ((arms[a][0], arms[b][0]) for a, b in np.argwhere(straight).tolist())


def type_votes(evidence: Evidence, points: np.ndarray) -> np.ndarray:
    """(n, types): each type's chance at the points, times that of a road being there at all."""
    service, unpaved = np.nan_to_num(evidence.sample_traits(points)).T[:2]
    chances = np.c_[np.clip(1 - service - unpaved, 0, 1), service, unpaved]
    chances *= _RARITY
    chances /= chances.sum(1, keepdims=True)
    return chances * np.nan_to_num(evidence.sample(points))[:, None]


def elected(votes_m: np.ndarray) -> str | None:
    """None where too little road shows, or the votes are split."""
    sure = votes_m.max() >= _SURE_SHARE * max(votes_m.sum(), _LEAST_VOTES_M)
    return ROAD_TYPES[votes_m.argmax()] if sure else None


def _votes(network: RoadNetwork, evidence: Evidence) -> np.ndarray:
    """(roads, types), in metres."""
    if not evidence.traits or not len(network):
        return np.zeros((len(network), len(ROAD_TYPES)))
    along = sample_points(network, partial(type_votes, evidence))
    votes = np.array([road.length * steps.mean(0) for road, steps in zip(network, along)])
    pairs = np.array(list(_continuations(network)), int).reshape(-1, 2)
    links = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(network),) * 2)
    lent = votes * _NEIGHBOUR_M / np.maximum(votes.sum(1, keepdims=True), _NEIGHBOUR_M)
    return votes + links @ lent


def with_road_types(
    network: RoadNetwork, evidence: Evidence, wanted: Collection[str] = ROAD_TYPES
) -> RoadNetwork:
    """The roads whose likeliest type is wanted, each with its type if that is sure."""
    return network.with_roads(
        replace(road, road_type=elected(votes))
        for road, votes in zip(network, _votes(network, evidence))
        if ROAD_TYPES[votes.argmax()] in wanted
    )
