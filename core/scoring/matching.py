"""Which stretches of one network lie along another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import midpoints, points_at
from ..network.sampling import batches_of, split_like

BUFFER_M = 4.0  # about half a street's width
# These numbers are guesses.
_STEP_M = 0.25
# The first look is at every 16th step. Only the stretches that it leaves open are halved.
_FIRST_STRIDE = 16
_LEAST_TUNNEL_SHARE = 0.5


class Match(NamedTuple):
    """A road's length within the buffer, and the other network's road beside each step of that."""

    length_m: float
    beside: np.ndarray


def _nearest_within(index: LineIndex, points: np.ndarray, buffer_m: float) -> np.ndarray:
    """The nearest line to each of a row of points, or -1 if it is outside the buffer."""
    run = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    distance = np.full(len(points), np.nan)
    line = np.zeros(len(points), int)
    fresh = np.unique(np.r_[0 : len(points) : _FIRST_STRIDE, len(points) - 1])
    low, high = fresh[:-1], fresh[1:]
    while len(fresh):
        distance[fresh], places = index.nearest(points[fresh])
        line[fresh] = places.line
        # Between two points, the distance can change by no more than the way from one to the other.
        middle = (distance[low] + distance[high]) / 2
        slack = (run[high] - run[low]) / 2
        all_outside = middle - slack > buffer_m
        all_inside = (middle + slack <= buffer_m) & (line[low] == line[high])
        is_open = (high - low > 1) & ~all_outside & ~all_inside
        fresh = (low[is_open] + high[is_open]) // 2
        low, high = np.r_[low[is_open], fresh], np.r_[fresh, high[is_open]]
    seen = np.flatnonzero(~np.isnan(distance))
    nearest = np.where(distance[seen] <= buffer_m, line[seen], -1)
    return np.repeat(nearest, np.diff(seen, append=len(points)))


def _match_batch(roads: Sequence[Road], index: LineIndex, buffer_m: float) -> Iterator[Match]:
    steps = [points_at(road.coords, midpoints(road.length, _STEP_M)) for road in roads]
    nearest = _nearest_within(index, np.concatenate(steps), buffer_m)
    for road, lines in zip(roads, split_like(nearest, steps)):
        beside = lines[lines >= 0]
        yield Match(road.length * (len(beside) / len(lines)), beside)


def matches(
    network: RoadNetwork,
    other: RoadNetwork,
    buffer_m: float = BUFFER_M,
    progress: Progress = SILENT,
) -> Iterator[Match]:
    """One for each road."""
    index = LineIndex(other.lines if len(network) else [])
    done = 0
    for roads in batches_of(network, _STEP_M):
        progress.report(done / len(network))
        yield from _match_batch(roads, index, buffer_m)
        done += len(roads)


def without_unmatched_tunnels(
    network: RoadNetwork, other: RoadNetwork, buffer_m: float
) -> RoadNetwork:
    """No image could have shown them."""
    tunnels = network.of_kinds("tunnel")
    matched = zip(tunnels, matches(tunnels, other, buffer_m))
    unseen = {road for road, match in matched if match.length_m < _LEAST_TUNNEL_SHARE * road.length}
    return network.with_roads(road for road in network if road not in unseen)
