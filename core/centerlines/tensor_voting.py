"""Closing gaps along the ridges of the tensor field: no image, only the lines' own continuation."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.parallel import map_in_order
from ..foundation.progress import SILENT, Progress
from ..network.index import LineIndex
from ..network.polyline import between, degrees_between, norms, run_lengths, unit
from ..network.roads import Arm, Node, RoadNetwork
from .gaps import (
    TOUCHING_M,
    Closure,
    build_closures,
    can_be_joined,
    first_hits,
    open_ends,
    worth_building,
)
from .tensor_field import TensorField, saliencies

MIN_SALIENCY = 0.3  # Zhou et al.'s
# Guesses, where no source is named.
# A road's own votes curl round and meet any end that points at it, so a side asks for more.
_MIN_SALIENCY_TO_A_SIDE = 0.45
_STEPS = 22  # for the longest gap
_REACH_SHARE = 1.1  # of the longest gap, since a ridge may bend
_ENDS_AT_ONCE = 300  # whose votes stay in the cache
_TURN_RADIANS = np.radians(5)  # in one step
_SLACK_RADIANS = np.radians(6)  # an end's own votes fan out, and would turn a ridge the wrong way
_LEAST_LEAD = 0.15  # of the votes along a ridge over those across it, for it to be steered
# A ridge that passes this near a dead end has found it, if they point at each other.
_FOUND_M = 6.0
_FACING_DEGREES = 75.0
_SIDE_COST = 0.5  # so that two ends in line are joined before either is joined to a side


class Ridge(NamedTuple):
    """A line on from a dead end, and the lowest saliency up to each of its vertices."""

    line: np.ndarray
    lowest: np.ndarray


def _follow(
    field: TensorField, tips: np.ndarray, headings: np.ndarray, far_m: float
) -> list[Ridge]:
    """Along the tensors' main direction, from each dead end, while it is salient."""
    step_m = far_m / _STEPS

    def stepped(angles: np.ndarray) -> np.ndarray:
        return step_m * np.stack([np.cos(angles), np.sin(angles)], -1)

    lines = np.repeat(tips[:, None], _STEPS + 1, 1)
    lowest = np.zeros(lines.shape[:2])
    lowest[:, 0] = saliencies(field.at(tips)).sum(0)
    angles = np.arctan2(headings[:, 1], headings[:, 0])
    for step in range(_STEPS):
        going = np.flatnonzero(lowest[:, step] >= MIN_SALIENCY)
        if not len(going):
            break
        here = lines[going, step]
        angles[going] += _turns(field.at(here + stepped(angles[going])), angles[going])
        lines[going, step + 1] = here + stepped(angles[going])
        saliency = saliencies(field.at(lines[going, step + 1])).sum(0)
        lowest[going, step + 1] = np.minimum(lowest[going, step], saliency)
    counts = np.maximum((lowest >= MIN_SALIENCY).sum(1), 1)
    return [Ridge(line[:count], low[:count]) for line, low, count in zip(lines, lowest, counts)]


def _turns(tensors: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """In radians, towards the tensors' main direction."""
    stick = (tensors[1] + 1j * tensors[2]) * np.exp(-2j * angles)
    off = np.angle(stick) / 2
    # Near a junction the other road's votes are stronger, and the ridge keeps straight on.
    steered = (np.abs(off) > _SLACK_RADIANS) & (stick.real > _LEAST_LEAD)
    return np.sign(off) * _TURN_RADIANS * steered


def _ridges(
    field: TensorField, tips: np.ndarray, headings: np.ndarray, far_m: float
) -> list[Ridge]:
    batches = [slice(first, first + _ENDS_AT_ONCE) for first in range(0, len(tips), _ENDS_AT_ONCE)]
    found = map_in_order(lambda some: _follow(field, tips[some], headings[some], far_m), batches)
    return [ridge for of_batch in found for ridge in of_batch]


def _bent_to(ridge: Ridge, along: float, end: np.ndarray) -> tuple[np.ndarray, float]:
    """The first part of a ridge, moved little by little so as to reach `end`, and its saliency."""
    line = between(ridge.line, 0, along)
    run = run_lengths(line)
    line = line + (end - line[-1]) * (run / max(run[-1], 1e-9))[:, None]
    line[-1] = end
    return line, min(1.0, float(np.interp(along, run_lengths(ridge.line), ridge.lowest)))


def _to_ends(
    network: RoadNetwork,
    ends: list[Arm],
    tips: np.ndarray,
    headings: np.ndarray,
    ridges: list[Ridge],
) -> list[Closure]:
    tree = cKDTree(tips)
    closures = []
    for number, ridge in enumerate(ridges):
        passed = set().union(*tree.query_ball_point(ridge.line, _FOUND_M)) - {number}
        for other in sorted(passed):
            chord = tips[other] - tips[number]
            facing = np.array([headings[number], -headings[other]])
            turn = float(degrees_between(facing, unit(chord)).max())
            if turn > _FACING_DEGREES and norms(chord) > TOUCHING_M:
                continue
            along = run_lengths(ridge.line)[norms(ridge.line - tips[other]).argmin()]
            line, saliency = _bent_to(ridge, along, tips[other])
            target, first = ends[other]
            place = 0 if first else network[target].length
            closures.append(
                Closure(line, ends[number], target, place, ends[other], turn, 0, saliency)
            )
    return closures


def _to_sides(
    network: RoadNetwork, index: LineIndex, ends: list[Arm], ridges: list[Ridge]
) -> list[Closure]:
    closures = []
    for hit in first_hits(network, index, [ridge.line for ridge in ridges]):
        line, saliency = _bent_to(ridges[hit.line], hit.along_line, hit.point)
        joinable = can_be_joined(network[hit.target], hit.heading, hit.target_heading)
        if joinable and (hit.point != line[0]).any() and saliency >= _MIN_SALIENCY_TO_A_SIDE:
            start = ends[hit.line]
            closures.append(
                Closure(line, start, hit.target, hit.along_target, None, 0, _SIDE_COST, saliency)
            )
    return closures


def _propose(network: RoadNetwork, *, max_gap_m: float, skip: Container[Node]) -> list[Closure]:
    ends, tips, headings = open_ends(network, skip)
    if not ends or max_gap_m <= 0:
        return []
    ridges = _ridges(TensorField(network, max_gap_m), tips, headings, _REACH_SHARE * max_gap_m)
    index = LineIndex(network.lines)
    closures = _to_ends(network, ends, tips, headings, ridges)
    closures += _to_sides(network, index, ends, ridges)
    return [
        replace(closure, cost=closure.cost + 1 - closure.confidence)
        for closure in worth_building(network, index, closures)
        if norms(closure.line[-1] - closure.line[0]) <= max_gap_m
    ]


def close_gaps_by_voting(
    network: RoadNetwork,
    *,
    max_gap_m: float,
    skip: Container[Node] = (),
    progress: Progress = SILENT,
) -> RoadNetwork:
    """As `close_gaps`. A closure is a ridge from a dead end, whose two saliencies stay above 0.3."""
    return build_closures(network, partial(_propose, max_gap_m=max_gap_m, skip=skip), progress)
