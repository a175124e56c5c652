"""The surface of roads that have one width and no stations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from shapely.geometry import Point, Polygon

from ...network import Road, RoadNetwork
from ...network.polyline import frames_at, left_of
from ...network.roads import Arm

# Guesses, where no source is named.
_TAPER_M_PER_M = 4.0  # of length for each metre of width, as at a street's lane drop
_TAPER_STEPS = 6  # so that it follows a bend
_TAPER_REACH_M = 0.5  # over which its direction is taken
_LEAST_TAPER_M = 0.05  # a smaller step in width doesn't show
_STRAIGHT_ON_COSINE = 0.85  # about 30 degrees
_FLAT_ENDS = 2  # shapely's cap style
_QUARTER_CIRCLE_SEGMENTS = 8


def _taper(road: Road, first: bool, width_m: float, from_width_m: float) -> Any:
    """The wedge by which a road narrows from its wider neighbour's width to its own."""
    length = min(_TAPER_M_PER_M * (from_width_m - width_m), road.length / 2)
    points, headings = frames_at(
        road.leaving(first), np.linspace(0, length, _TAPER_STEPS), _TAPER_REACH_M
    )
    sides = left_of(headings) * np.linspace(from_width_m, width_m, _TAPER_STEPS)[:, None] / 2
    return Polygon(np.vstack([points + sides, (points - sides)[::-1]])).buffer(0)


def _tapers(
    network: RoadNetwork, arms: Sequence[Arm], widths: Sequence[float], second_m: float
) -> Iterator[tuple[int, Any]]:
    """For each road at a node that goes on from the one widest road, its index and its wedge."""
    for (wide, wide_first), (narrow, narrow_first) in permutations(arms, 2):
        is_widest = len(arms) == 2 or widths[wide] > second_m
        if is_widest and widths[wide] > widths[narrow] + _LEAST_TAPER_M:
            road = network[narrow]
            ahead = -np.dot(network[wide].heading_out(wide_first), road.heading_out(narrow_first))
            if ahead > _STRAIGHT_ON_COSINE:
                yield narrow, _taper(road, narrow_first, widths[narrow], widths[wide])


def band(road: Road, width_m: float) -> Any:
    return road.geometry.buffer(width_m / 2, _QUARTER_CIRCLE_SEGMENTS, cap_style=_FLAT_ENDS)


def joints(
    network: RoadNetwork, arms: Sequence[Arm], widths: Sequence[float]
) -> Iterator[tuple[int, Any]]:
    """What the bands need where these arms meet, each shape with the index of its road."""
    (widest, first), (second, _) = sorted(arms, key=lambda arm: -widths[arm[0]])[:2]
    # Fills the notch outside a bend, and is too small to bulge past a through road.
    node = Point(network[widest].node(first))
    yield widest, node.buffer(widths[second] / 2, _QUARTER_CIRCLE_SEGMENTS)
    yield from _tapers(network, arms, widths, widths[second])
