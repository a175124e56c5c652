"""Judging gaps by what lies in the way, after Manandhar et al."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..foundation.packages import require
from ..imagery import Imagery
from .gaps import Bridge, Judge
from .polyline import resample
from .roads import RoadNetwork
from .topology import components

MAX_COST = 45.0  # in metres of undisturbed gap
_SEGMENT_M2 = 100.0
_PER_SEGMENT, _PER_EDGE, _PER_DEGREE = 2.0, 3.0, 0.4


def judge_by_disturbance(imagery: Imagery) -> Judge:
    """The cost adds distance, SLIC segments and Canny edges crossed, and the angle."""
    slic, canny = require("skimage.segmentation").slic, require("skimage.feature").canny
    grid = imagery.grid_no_finer_than(1.0)

    def cost_of(bridge: Bridge) -> float:
        patch = imagery.read(grid, grid.window_around(bridge.line, 15))
        under = tuple(patch.grid.to_cells(resample(bridge.line, grid.pixel_m / 2)).T)
        if not patch.valid[under].all():
            return np.inf
        count = max(2, int(patch.valid.size * grid.pixel_m**2 / _SEGMENT_M2))
        segments = (
            len(np.unique(slic(patch.pixels, count, compactness=15, start_label=1)[under])) - 1
        )
        on_edge = canny(
            patch.pixels.mean(2) / 255, sigma=1.5, low_threshold=0.1, high_threshold=0.2
        )[under]
        edges = np.count_nonzero(on_edge[1:] & ~on_edge[:-1])
        side = 0 if bridge.other_end else 12
        return (
            bridge.length
            + _PER_SEGMENT * segments
            + _PER_EDGE * edges
            + _PER_DEGREE * bridge.turn
            + side
        )

    def judge(network: RoadNetwork, bridges: list[Bridge]) -> list[Bridge]:
        labels = components(network)
        size = np.bincount(labels, [road.length for road in network])[labels]
        costs = {bridge: cost_of(bridge) for bridge in bridges}
        best: dict[object, float] = {}
        for bridge, cost in costs.items():
            for end in (bridge.start, bridge.other_end):
                best[end] = min(best.get(end, np.inf), cost)
        # Horton order: the main network first, then its tributaries; in each, the cheapest node.
        ranked = sorted(
            (b for b, cost in costs.items() if cost <= min(MAX_COST, best[b.start] + 5)),
            key=lambda b: (-max(size[b.start[0]], size[b.target]), costs[b]),
        )
        return [
            replace(b, cost=rank, confidence=1 - costs[b] / MAX_COST)
            for rank, b in enumerate(ranked)
        ]

    return judge
