"""Judging gaps by what the detector and the ground show under each bridge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from .gaps import Bridge, Judge
from .polyline import frames_at, left_of, midpoints, points_at, run_lengths
from .roads import RoadNetwork
from .sampling import split_like

# Where a bridge is sampled, as shares of its length. Its ends lie on road in any case, so its
# support is the mean of the weakest two thirds.
_SAMPLES = np.linspace(0.1, 0.9, 12)
_WEAKEST_SAMPLES = 8

# The support that a bridge needs, as a probability. A straight one of the usual length needs little.
_USUAL_GAP_M = 20
_USUAL_SUPPORT = 0.05
_TWICE_THE_SUPPORT_DEGREES = 20  # a turn that doubles it
_SUPPORT_FACTOR_TO_A_SIDE = 3  # a dead end often stops just short of another road
# Two ends in line are evidence by themselves, and need this much less.
_IN_LINE_DEGREES = 15
_IN_LINE_SUPPORT = 0.06
_ENOUGH_SUPPORT = 0.5  # for any bridge: road is then more likely than not

# The cost ranks the bridges of one dead end.
_BASE_COST_M = 5  # so that support and angle also decide between very short ones
_SUPPORT_WITHOUT_COST = 1.2  # above 1, so that length always counts
_TWICE_THE_COST_DEGREES = 40
_COST_FACTOR_TO_A_SIDE = 1.6  # joining two ends mends more

_NO_ROAD = 0.04  # the probability under which the detector sees nothing at all
# The detector carries a road on over short gaps, whatever fills them. Plain grass overrules that:
# always if it lies to both sides too, and else under this probability.
_NO_ROAD_ON_GRASS = 0.5
# Between the three values of `open_ground`: 0 for hidden, 0.5 for bare, 1 for grass.
_BARE = 0.25
_GRASS = 0.75
_GROUND_STEP_M = 1.0
_ACROSS_M = np.array([-2, 0, 2])  # within the narrowest road
# A line that is a little off its road may touch the shoulder for this length, or this share of it.
OPEN_GROUND_M = 4.0
_OPEN_SHARE = 0.3


def open_ground_m(
    lines: Sequence[np.ndarray], evidence: Evidence, open_ground: Evidence
) -> list[float]:
    """How much of each line lies where the image shows the ground, and no road on it."""
    if not lines:
        return []
    lengths = [float(run_lengths(line)[-1]) for line in lines]
    frames = [frames_at(line, midpoints(n, _GROUND_STEP_M)) for line, n in zip(lines, lengths)]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    across = points[:, None] + _ACROSS_M[:, None] * left_of(headings)[:, None]
    shown = np.nan_to_num(evidence.sample(across)).max(1)
    openness = open_ground.sample(across)
    middle = openness[:, 1]
    is_open = (openness > _GRASS).all(1)
    is_open |= (middle > _GRASS) & (shown < _NO_ROAD_ON_GRASS)
    is_open |= (middle > _BARE) & (shown < _NO_ROAD)
    of_lines = split_like(is_open, (points for points, _ in frames))
    return [n * np.count_nonzero(steps) / len(steps) for n, steps in zip(lengths, of_lines)]


def _needed_support(bridge: Bridge) -> float:
    for_its_turn = 1 + (bridge.turn / _TWICE_THE_SUPPORT_DEGREES) ** 2
    needed = _USUAL_SUPPORT * (bridge.length / _USUAL_GAP_M) * for_its_turn
    if bridge.other_end is None:
        needed *= _SUPPORT_FACTOR_TO_A_SIDE
    elif bridge.turn < _IN_LINE_DEGREES:
        needed -= _IN_LINE_SUPPORT
    return min(needed, _ENOUGH_SUPPORT)


def _cost(bridge: Bridge, support: float) -> float:
    return (
        (bridge.length + _BASE_COST_M)
        * (_SUPPORT_WITHOUT_COST - support)
        * (1 + bridge.turn / _TWICE_THE_COST_DEGREES)
        * (1 if bridge.other_end else _COST_FACTOR_TO_A_SIDE)
    )


def _supported(bridges: list[Bridge], evidence: Evidence) -> list[Bridge]:
    points = [points_at(bridge.line, _SAMPLES * bridge.length) for bridge in bridges]
    profiles = evidence.sample(np.reshape(points, (-1, len(_SAMPLES), 2)))
    accepted = []
    for bridge, profile in zip(bridges, profiles):
        support = float(np.sort(profile)[:_WEAKEST_SAMPLES].mean())
        if not np.isnan(profile).any() and support >= _needed_support(bridge):
            confidence = float(profile.mean())
            accepted.append(replace(bridge, cost=_cost(bridge, support), confidence=confidence))
    return accepted


def judge_by_evidence(evidence: Evidence, open_ground: Evidence | None = None) -> Judge:
    """The longer and the more bent a bridge, the more road the image must show under it.

    Trees, shadow and cars may be crossed, but not `open_ground`.
    """

    def judge(_: RoadNetwork, bridges: list[Bridge]) -> list[Bridge]:
        bridges = _supported(bridges, evidence)
        if open_ground is None:
            return bridges
        in_the_open = open_ground_m([bridge.line for bridge in bridges], evidence, open_ground)
        return [
            bridge
            for bridge, open_m in zip(bridges, in_the_open)
            if open_m <= max(OPEN_GROUND_M, _OPEN_SHARE * bridge.length)
        ]

    return judge
