"""Judging gaps by what lies in the way, after Manandhar et al."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..foundation.packages import require
from ..imagery import Evidence, Imagery, Patch
from .gaps import Bridge, Judge
from .horton import horton_orders
from .polyline import midpoints, points_at, resample
from .roads import Arm, Node, RoadNetwork

MAX_COST = 45.0  # in metres of undisturbed gap
LEAST_PROBABILITY = 0.4
_SEGMENT_M2 = 100.0
_PER_SEGMENT, _PER_EDGE, _PER_DEGREE, _TO_A_SIDE = 2.0, 3.0, 0.4, 12.0
_AS_CHEAP = 5.0  # a node's links that cost no more than this above its cheapest
_AROUND_M = 15.0
# A link may be unexplained for this share of its length, such as under a car or a shadow's rim.
_UNEXPLAINED_SHARE = 0.25


def segments_crossed(patch: Patch, under: tuple[np.ndarray, ...]) -> int:
    """How many SLIC segments the pixels `under` a link run through, beyond the first."""
    count = max(2, int(patch.valid.size * patch.grid.pixel_m**2 / _SEGMENT_M2))
    slic = require("skimage.segmentation").slic
    return len(np.unique(slic(patch.pixels, count, compactness=15, start_label=1)[under])) - 1


def edges_crossed(patch: Patch, under: tuple[np.ndarray, ...]) -> int:
    canny = require("skimage.feature").canny
    grey = patch.pixels.mean(2) / 255
    on_edge = canny(grey, sigma=1.5, low_threshold=0.1, high_threshold=0.2)[under]
    return np.count_nonzero(on_edge[1:] & ~on_edge[:-1])


def disturbance_cost(imagery: Imagery, bridge: Bridge) -> float:
    """Distance, colour segments and edges crossed, and the angle."""
    grid = imagery.grid_no_finer_than(1.0)
    patch = imagery.read(grid, grid.window_around(bridge.line, _AROUND_M))
    under = tuple(patch.grid.to_cells(resample(bridge.line, grid.pixel_m / 2)).T)
    if not patch.valid[under].all():
        return np.inf
    return (
        bridge.length
        + _PER_SEGMENT * segments_crossed(patch, under)
        + _PER_EDGE * edges_crossed(patch, under)
        + _PER_DEGREE * bridge.turn
        + (0 if bridge.other_end else _TO_A_SIDE)
    )


def is_explained(bridge: Bridge, covered: Evidence, road: Evidence, least: float) -> bool:
    """A link must lie under vegetation or shadow, or where the CNN gave more than `least`."""
    points = points_at(bridge.line, midpoints(bridge.length, 1.0))
    explained = (road.sample(points) > least) | (covered.sample(points) > 0.5)
    return bool(explained.mean() >= 1 - _UNEXPLAINED_SHARE)


def in_horton_order(network: RoadNetwork, costs: dict[Bridge, float]) -> list[Bridge]:
    """Each node's cheapest links, those between the ends of main streams first.

    A connected piece drains to its cheapest node.
    """

    def nodes_of(bridge: Bridge) -> list[Node]:
        arms: list[Arm | None] = [bridge.start, bridge.other_end]
        return [network[index].node(first) for index, first in filter(None, arms)]

    cheapest: dict[Node, float] = {}
    orders: dict[Node, int] = {}
    for bridge in sorted(costs, key=costs.__getitem__):
        for node in nodes_of(bridge):
            cheapest.setdefault(node, costs[bridge])
            if node not in orders:
                orders.update(horton_orders(network, node))
    return sorted(
        (b for b in costs if any(costs[b] <= cheapest[n] + _AS_CHEAP for n in nodes_of(b))),
        key=lambda b: (b.other_end is None, -sum(orders[n] for n in nodes_of(b)), costs[b]),
    )


def judge_by_disturbance(
    imagery: Imagery, covered: Evidence, road: Evidence, least: float = LEAST_PROBABILITY
) -> Judge:
    """`covered` is 1 under vegetation and shadow, and `road` is the CNN's probability."""
    require("skimage")

    def judge(network: RoadNetwork, bridges: list[Bridge]) -> list[Bridge]:
        explained = (bridge for bridge in bridges if is_explained(bridge, covered, road, least))
        costs = {bridge: disturbance_cost(imagery, bridge) for bridge in explained}
        costs = {bridge: cost for bridge, cost in costs.items() if cost <= MAX_COST}
        return [
            replace(bridge, cost=rank, confidence=1 - costs[bridge] / MAX_COST)
            for rank, bridge in enumerate(in_horton_order(network, costs))
        ]

    return judge
