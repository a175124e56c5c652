"""Stations that a person has checked: a new run keeps them, and they guide their neighbours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..network import Road, RoadNetwork
from ..network.stations import Stations
from .following import Edges
from .inventory import NARROW_BELOW_M
from .streets import Street, streets_of

# These are guesses.
_REACH_M = 40.0  # over which a mistake of the edge model tends to last
_ALIKE_M = 1.0  # a neighbour that read another width has not made the same mistake
_PLAUSIBLE_ERRORS = 3.0  # a larger correction, in `width_err`, is that of a pinch or a bay
_PINCH_M = 1.5  # so is a narrowing by more, since hidden edges are mostly read too narrow
_CARRIED_M, _CARRIED_ERR_M, _CARRIED_ERR_PER_M = 30.0, 0.75, 0.03
_CARRIED_TRUST = 0.3


def checked_stations(road: Road) -> Stations | None:
    found = road.stations and road.stations.where(road.stations.checked > 0)
    return found or None


def with_checked(measured: Stations | None, checked: Stations, spacing_m: float) -> Stations:
    """Each checked station takes the place of those that were measured beside it."""
    if not measured:
        return checked
    apart = np.abs(measured.along_m[:, None] - checked.along_m).min(1)
    parts = (vars(each).values() for each in (checked, measured.where(apart > 0.51 * spacing_m)))
    both = Stations(*map(np.concatenate, zip(*parts)))
    return both.where(np.argsort(both.along_m))


def _guided(edges: Edges, checked: Stations) -> Edges:
    """Both are along one line."""
    away_m = np.abs(edges.along_m[:, None] - checked.along_m)
    at, nearest, known = away_m.argmin(0), away_m.argmin(1), edges.trust > 0
    true = np.c_[(checked.left_m - checked.right_m) / 2, checked.width_m]
    read = np.c_[edges.middle_m, edges.width_m]
    # Where nothing was read at a checked station, each neighbour is compared with it directly.
    read_there = np.where(known[at, None], read[at], read[:, None])
    misses = true - read_there
    unlike = (read[:, None, 1] - read_there[..., 1]) / _ALIKE_M
    plausible_m = _PLAUSIBLE_ERRORS * edges.width_err.clip(0.1)[:, None]
    implausible = misses[..., 1] / np.where(
        misses[..., 1] < 0, plausible_m.clip(max=_PINCH_M), plausible_m
    )
    weights = np.exp(-((away_m / _REACH_M) ** 2) - unlike**2 - implausible**2)
    shares = weights / (away_m + 1)
    shares *= weights.max(1, keepdims=True) / (shares.sum(1, keepdims=True) + 1e-12)
    values = read + (shares[..., None] * misses).sum(1)

    is_carried = ~known & (away_m.min(1) <= _CARRIED_M) & (true[nearest, 1] >= NARROW_BELOW_M)
    values[is_carried] = true[nearest[is_carried]]
    carried_err = _CARRIED_ERR_M + _CARRIED_ERR_PER_M * away_m.min(1)
    errors = np.where(is_carried, carried_err, edges.width_err)
    trust = np.where(is_carried, _CARRIED_TRUST, edges.trust)
    return Edges(edges.along_m, values[:, 0], values[:, 1], errors, trust)


def _along_the_street(edges: Edges, forwards: bool, start_m: float, end_m: float) -> np.ndarray:
    along = start_m + edges.along_m if forwards else end_m - edges.along_m
    return np.array([along, edges.middle_m if forwards else -edges.middle_m, *edges[2:]])


def _checked_on(network: RoadNetwork, street: Street) -> Stations:
    roads = [network[n] if forwards else network[n].reversed() for n, forwards in street.arms]
    return Stations.in_a_row(
        [checked_stations(road) for road in roads], np.diff(street.nodes_m).tolist()
    )


def guided_by_checked(network: RoadNetwork, edges: Sequence[Edges]) -> list[Edges]:
    """The edges of each road, drawn towards the checked stations of its street."""
    found = list(edges)
    for street in streets_of(network) if any(map(checked_stations, network)) else ():
        if not (checked := _checked_on(network, street)):
            continue
        ends = zip(street.arms, street.nodes_m, street.nodes_m[1:])
        parts = [_along_the_street(edges[n], forwards, *span) for (n, forwards), *span in ends]
        whole = np.array(_guided(Edges(*np.hstack(parts)), checked))
        limits = np.cumsum([part.shape[1] for part in parts])[:-1]
        for (n, forwards), (_, middle_m, *rest) in zip(street.arms, np.hsplit(whole, limits)):
            found[n] = Edges(edges[n].along_m, middle_m if forwards else -middle_m, *rest)
    return found
