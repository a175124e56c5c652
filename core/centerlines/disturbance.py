"""Choosing the gaps to bridge by what lies in them, after Manandhar et al."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..foundation.packages import require
from ..imagery import Evidence, Imagery, Patch
from ..network.polyline import midpoints, points_at, resample
from ..network.roads import Arm, Node, RoadNetwork
from .gaps import Closure, Judge
from .horton import horton_orders

# Guesses, where no source is named.
# Costs are in metres: a gap with nothing in it costs its length.
MAX_COST = 45.0
_COST_PER_SEGMENT = 2.0
_COST_PER_EDGE = 3.0  # an edge is a clearer sign of an obstacle
_COST_PER_DEGREE = 0.4
_COST_TO_A_SIDE = 12.0  # a link to another dead end is more likely than one to a road's side
_COST_TOLERANCE = 5.0  # a node's links within this of its cheapest are all candidates

LEAST_PROBABILITY = 0.4  # the paper's threshold for the CNN under a link
# This share of a link may have no explanation, such as under a car or at a shadow's edge.
_UNEXPLAINED_SHARE = 0.25
_SAMPLE_STEP_M = 1.0  # about a pixel

_PIXEL_M = 1.0
_AROUND_M = 15.0  # read around a link
_SEGMENT_M2 = 100.0  # a square a little wider than a street
_SLIC_COMPACTNESS = 15
_CANNY_SIGMA_PX = 1.5  # blurs away the texture of asphalt and leaves
# Gradients of brightness from 0 to 1. These are scikit-image's defaults.
_CANNY_LOW = 0.1
_CANNY_HIGH = 0.2


def segments_crossed(patch: Patch, under: tuple[np.ndarray, ...]) -> int:
    """How many SLIC segments the pixels `under` a link run through, beyond the first."""
    count = max(2, int(patch.valid.size * patch.grid.pixel_m**2 / _SEGMENT_M2))
    slic = require("skimage.segmentation").slic
    segments = slic(patch.pixels, count, compactness=_SLIC_COMPACTNESS, start_label=1)
    return len(np.unique(segments[under])) - 1


def edges_crossed(patch: Patch, under: tuple[np.ndarray, ...]) -> int:
    canny = require("skimage.feature").canny
    grey = patch.pixels.mean(2) / 255
    edges = canny(grey, sigma=_CANNY_SIGMA_PX, low_threshold=_CANNY_LOW, high_threshold=_CANNY_HIGH)
    on_edge = edges[under]
    return np.count_nonzero(on_edge[1:] & ~on_edge[:-1])


def disturbance_cost(imagery: Imagery, closure: Closure) -> float:
    """Distance, colour segments and edges crossed, and the angle."""
    grid = imagery.grid_no_finer_than(_PIXEL_M)
    patch = imagery.read(grid, grid.window_around(closure.line, _AROUND_M))
    points = resample(closure.line, grid.pixel_m / 2)
    under = tuple(patch.grid.to_cells(points).T)
    if not patch.valid[under].all():
        return np.inf
    return (
        closure.length
        + _COST_PER_SEGMENT * segments_crossed(patch, under)
        + _COST_PER_EDGE * edges_crossed(patch, under)
        + _COST_PER_DEGREE * closure.turn
        + (0 if closure.other_end else _COST_TO_A_SIDE)
    )


def is_explained(closure: Closure, covered: Evidence, road: Evidence, least: float) -> bool:
    """A link must lie under vegetation or shadow, or where the CNN gave more than `least`."""
    points = points_at(closure.line, midpoints(closure.length, _SAMPLE_STEP_M))
    explained = (road.sample(points) > least) | (covered.sample(points) > 0.5)
    return bool(explained.mean() >= 1 - _UNEXPLAINED_SHARE)


def in_horton_order(network: RoadNetwork, costs: dict[Closure, float]) -> list[Closure]:
    """Each node's cheapest links, those between the ends of main streams first.

    A connected piece drains to its cheapest node.
    """

    def nodes_of(closure: Closure) -> list[Node]:
        arms: list[Arm | None] = [closure.start, closure.other_end]
        return [network[index].node(first) for index, first in filter(None, arms)]

    cheapest: dict[Node, float] = {}
    orders: dict[Node, int] = {}
    for closure in sorted(costs, key=costs.__getitem__):
        for node in nodes_of(closure):
            cheapest.setdefault(node, costs[closure])
            if node not in orders:
                orders.update(horton_orders(network, node))

    def is_cheap(closure: Closure) -> bool:
        return any(costs[closure] <= cheapest[node] + _COST_TOLERANCE for node in nodes_of(closure))

    def priority(closure: Closure) -> tuple[bool, int, float]:
        order = sum(orders[node] for node in nodes_of(closure))
        return closure.other_end is None, -order, costs[closure]

    return sorted(filter(is_cheap, costs), key=priority)


def judge_by_disturbance(
    imagery: Imagery, covered: Evidence, road: Evidence, least: float = LEAST_PROBABILITY
) -> Judge:
    """`covered` is 1 under vegetation and shadow, and `road` is the CNN's probability."""
    require("skimage")

    def choose(network: RoadNetwork, closures: list[Closure]) -> list[Closure]:
        explained = (closure for closure in closures if is_explained(closure, covered, road, least))
        costs = {closure: disturbance_cost(imagery, closure) for closure in explained}
        costs = {closure: cost for closure, cost in costs.items() if cost <= MAX_COST}
        return [
            replace(closure, cost=rank, confidence=1 - costs[closure] / MAX_COST)
            for rank, closure in enumerate(in_horton_order(network, costs))
        ]

    return choose
