"""Closing gaps along the ridges of the tensor field: no image, only the lines' own continuation."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..foundation.progress import SILENT, Progress
from ..imagery.grid import Tiling
from .gaps import Bridge, build_bridges, can_be_joined, landing, open_ends, worth_building
from .index import LineIndex
from .polyline import between, degrees_between, norms, run_lengths, unit
from .roads import Arm, Node, RoadNetwork
from .tensor_field import TensorField, saliencies

MIN_SALIENCY = 0.3
# A road's own votes curl round and meet any end that points at it, so a side asks for more.
_MIN_SALIENCY_TO_A_SIDE = 0.45
_STEPS = 22  # for the longest gap
_TURN = np.radians(5)  # in one step
_SLACK = np.radians(6)  # an end's own votes fan out, and would lead a ridge astray
_LEAST_LEAD = 0.15  # of the votes along a ridge over those across it, for it to be steered
# A ridge that passes this near a dead end has found it, if they point at each other.
_FOUND_M, _FACING_DEGREES = 6.0, 75.0
_TOUCHING_M = 3.0
_SIDE_COST = 0.5  # so that two ends in line are joined before either is joined to a side


class Ridge(NamedTuple):
    """A line on from a dead end, and the lowest saliency up to each of its vertices."""

    line: np.ndarray
    lowest: np.ndarray


def _follow(
    field: TensorField, tips: np.ndarray, headings: np.ndarray, far_m: float
) -> list[Ridge]:
    """Along the tensors' main direction, from dead ends that lie together, while it is salient."""
    step_m = far_m / _STEPS
    window = field.grid.window_around(tips, step_m * (_STEPS + 2))
    grid, tensors = field.grid.part(window), field.read(window)

    def at(points: np.ndarray) -> np.ndarray:
        pixels = np.moveaxis(grid.to_pixels(points), -1, 0)
        return np.stack([ndimage.map_coordinates(plane, pixels, order=1) for plane in tensors])

    def stepped(angles: np.ndarray) -> np.ndarray:
        return step_m * np.stack([np.cos(angles), np.sin(angles)], -1)

    angles = np.arctan2(headings[:, 1], headings[:, 0])
    points, values = [tips], [saliencies(at(tips)).sum(0)]
    for _ in range(_STEPS):
        _, cosine, sine = at(points[-1] + stepped(angles))
        stick = (cosine + 1j * sine) * np.exp(-2j * angles)
        off = np.angle(stick) / 2
        turns = np.sign(off) * _TURN * (np.abs(off) > _SLACK)
        # Near a junction the other road's votes prevail, and the ridge keeps straight on.
        angles = angles + turns * (stick.real > _LEAST_LEAD)
        points.append(points[-1] + stepped(angles))
        values.append(saliencies(at(points[-1])).sum(0))
    lines, lowest = np.stack(points, 1), np.minimum.accumulate(np.stack(values, 1), 1)
    counts = np.maximum((lowest >= MIN_SALIENCY).sum(1), 1)
    return [Ridge(line[:count], low[:count]) for line, low, count in zip(lines, lowest, counts)]


def _ridges(
    field: TensorField, tips: np.ndarray, headings: np.ndarray, far_m: float
) -> list[Ridge]:
    found: dict[int, Ridge] = {}
    for _, members in Tiling(field.grid, 512).group(field.grid.to_cells(tips)):
        found.update(zip(members.tolist(), _follow(field, tips[members], headings[members], far_m)))
    return [found[number] for number in range(len(tips))]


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
) -> list[Bridge]:
    tree, bridges = cKDTree(tips), []
    for number, ridge in enumerate(ridges):
        passed = set().union(*tree.query_ball_point(ridge.line, _FOUND_M)) - {number}
        for other in sorted(passed):
            chord = tips[other] - tips[number]
            facing = np.array([headings[number], -headings[other]])
            turn = float(degrees_between(facing, unit(chord)).max())
            if turn > _FACING_DEGREES and norms(chord) > _TOUCHING_M:
                continue
            along = run_lengths(ridge.line)[norms(ridge.line - tips[other]).argmin()]
            line, saliency = _bent_to(ridge, along, tips[other])
            target, first = ends[other]
            place = 0 if first else network[target].length
            bridges.append(
                Bridge(line, ends[number], target, place, ends[other], turn, 0, saliency)
            )
    return bridges


def _to_sides(
    network: RoadNetwork, index: LineIndex, ends: list[Arm], ridges: list[Ridge]
) -> list[Bridge]:
    on_ridge, on_road = LineIndex([ridge.line for ridge in ridges]).crossings(index)
    bridges, seen = [], set()
    for hit in np.lexsort((on_road.line, on_ridge.along)):
        number, target = int(on_ridge.line[hit]), int(on_road.line[hit])
        if on_ridge.along[hit] < 0.02 or number in seen:
            continue
        seen.add(number)
        place, point = landing(network[target], float(on_road.along[hit]), on_road.point[hit])
        line, saliency = _bent_to(ridges[number], float(on_ridge.along[hit]), point)
        if (
            can_be_joined(network[target], on_ridge.heading[hit], on_road.heading[hit])
            and (point != line[0]).any()
            and saliency >= _MIN_SALIENCY_TO_A_SIDE
        ):
            bridges.append(Bridge(line, ends[number], target, place, None, 0, _SIDE_COST, saliency))
    return bridges


def _propose(network: RoadNetwork, *, max_gap_m: float, skip: Container[Node]) -> list[Bridge]:
    ends, tips, headings = open_ends(network, skip)
    if not ends or max_gap_m <= 0:
        return []
    ridges = _ridges(TensorField(network, max_gap_m), tips, headings, 1.1 * max_gap_m)
    index = LineIndex(network.lines)
    bridges = _to_ends(network, ends, tips, headings, ridges) + _to_sides(
        network, index, ends, ridges
    )
    return [
        replace(bridge, cost=bridge.cost + 1 - bridge.confidence)
        for bridge in worth_building(network, index, bridges)
        if norms(bridge.line[-1] - bridge.line[0]) <= max_gap_m
    ]


def close_gaps_by_voting(
    network: RoadNetwork,
    *,
    max_gap_m: float,
    skip: Container[Node] = (),
    progress: Progress = SILENT,
) -> RoadNetwork:
    """As `close_gaps`. A bridge is a ridge from a dead end, whose two saliencies stay above 0.3."""
    return build_bridges(network, partial(_propose, max_gap_m=max_gap_m, skip=skip), progress)
