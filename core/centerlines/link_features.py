"""What the link model is told of a stretch that may or may not be road.

The model learned from exactly these, so a change here means training it again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import (
    degrees_between,
    frames_at,
    left_of,
    norms,
    points_at,
    run_lengths,
    unit,
)
from ..network.roads import Node
from ..network.sampling import agreement
from ..network.topology import distances_from

# These numbers are guesses.
LONGEST_DETOUR_M = 300.0
ALIGNMENT = slice(12, 14)  # the features that say how well it runs with the road: mean and least
_SHARES = (np.arange(18) + 0.5) / 18  # of a link's length, where it is sampled
_ACROSS_M = np.array([0, -2.5, 2.5, -7, 7])
_RANKS = [0, 2, 5, 9, 13, 17]
_BEYOND_M = np.array([4.0, 9, 15, 22])  # past each end
_HEADING_M = 12.0


class End(NamedTuple):
    """What a link meets at one end: how many roads, and the line of the one that goes on best."""

    roads: int
    onward: np.ndarray | None = None


class Link(NamedTuple):
    """A road that was found, or a line that `is_proposed` to close a gap."""

    line: np.ndarray
    ends: tuple[End, End]
    detour_m: float  # between its ends, without it
    is_proposed: bool = False


def _leaving_heading(line: np.ndarray) -> np.ndarray:
    return points_at(line, _HEADING_M) - line[0]


def end_among(leaving: np.ndarray, others: Sequence[np.ndarray]) -> End:
    """Where a link and other lines all start."""
    if len(others) < 2:
        return End(len(others), *others)
    turns = degrees_between(-_leaving_heading(leaving), np.array([*map(_leaving_heading, others)]))
    return End(len(others), others[int(turns.argmin())])


def link_of_road(network: RoadNetwork, index: int) -> Link:
    road = network[index]

    def end(first: bool) -> End:
        arms = (arm for arm in network.nodes[road.node(first)] if arm != (index, first))
        return end_among(road.leaving(first), [network[n].leaving(way) for n, way in arms])

    ends = end(True), end(False)
    routes: dict[Node, float] = {}
    if ends[0].roads and ends[1].roads:
        routes = distances_from(network, road.node(True), LONGEST_DETOUR_M, {index})
    return Link(road.coords, ends, routes.get(road.node(False), np.inf))


@dataclass(frozen=True)
class Signs:
    """All that the image says. `threshold` is the probability from which the detector means road."""

    evidence: Evidence
    threshold: float
    open_ground: Evidence | None = None

    def strength(self, points: np.ndarray) -> np.ndarray:
        """The probability on a scale that suits any detector: 0.5 at its threshold. NaN on nodata."""
        return np.interp(self.evidence.sample(points), (0, self.threshold, 1), (0, 0.5, 1))


def _of_the_image(points: np.ndarray, headings: np.ndarray, signs: Signs) -> list[np.ndarray]:
    across = points[:, :, None] + _ACROSS_M[:, None] * left_of(headings)[:, :, None]
    strength = np.sqrt(np.nan_to_num(signs.strength(across)))
    middle, near, sides = strength[..., 0], strength[..., :3].max(-1), strength[..., 3:].mean(1)
    columns = [
        np.sort(middle)[:, _RANKS],
        middle.mean(1),
        middle[:, 6:12].mean(1),
        near.mean(1),
        near.min(1),
        np.sort(sides),
    ]
    aligned = np.zeros(middle.shape)
    if signs.evidence.extra_planes:
        aligned = agreement(signs.evidence, points.reshape(-1, 2), headings.reshape(-1, 2))
        aligned = aligned.reshape(middle.shape)
    return [
        *columns,
        aligned.mean(1),
        aligned.min(1),
        np.full(len(points), bool(signs.evidence.extra_planes)),
    ]


def _of_the_ends(links: Sequence[Link], signs: Signs) -> np.ndarray:
    """(links, 2, features), with the end first that meets fewer roads, or else the weaker one."""
    rows, beyond = [], []
    for link in links:
        for line, (roads, onward) in zip((link.line, link.line[::-1]), link.ends):
            outwards = -_leaving_heading(line)
            if onward is None:
                onward = np.array([line[0], line[0] + _BEYOND_M[-1] * unit(outwards)])
            run = run_lengths(onward)
            beyond.append(points_at(onward, _BEYOND_M, run))
            turn = degrees_between(outwards, beyond[-1][2] - onward[0]) / 90
            rows.append((roads == 0, roads == 1, roads > 2, turn, np.log1p(run[-1] * bool(roads))))
    strength = signs.strength(np.array(beyond))
    seen = np.sqrt(np.nan_to_num(strength))
    found = np.c_[np.array(rows, float), seen[:, 0], seen.mean(1), np.isnan(strength).mean(1)]
    found = found.reshape(len(links), 2, -1)
    order = np.array([[end.roads for end in link.ends] for link in links]) + found[..., -2] / 2
    return np.take_along_axis(found, np.argsort(order)[..., None], 1)


def features_of(links: Sequence[Link], signs: Signs) -> np.ndarray:
    """A row for each link, which is the same whichever way the link runs."""
    lengths = np.array([run_lengths(link.line)[-1] for link in links])
    frames = [frames_at(link.line, _SHARES * length) for link, length in zip(links, lengths)]
    points, headings = map(np.array, zip(*frames))
    chords = np.array([norms(link.line[0] - link.line[-1]) for link in links])
    detours = np.array([link.detour_m for link in links])
    columns = [
        *_of_the_image(points, headings, signs),
        _of_the_ends(links, signs).reshape(len(links), -1),
        np.log1p(lengths),
        chords / np.maximum(lengths, 0.1),
        np.log1p(detours.clip(max=LONGEST_DETOUR_M)),
        detours > LONGEST_DETOUR_M,
        [link.is_proposed for link in links],
    ]
    return np.column_stack(columns).astype(np.float32)
