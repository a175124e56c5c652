"""Mistakes that are put into a scene's labels and evidence, for the link model to learn from."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..core import RoadNetwork
from ..core.imagery import Evidence, Window
from ..core.imagery.evidence import NO_DATA
from ..core.network.polyline import points_at

_SHORTEST_ROAD_M = 60.0
_GAPS_M = 5.0, 28.0


def with_gaps(network: RoadNetwork, rng: np.random.Generator) -> tuple[RoadNetwork, np.ndarray]:
    """Some long roads get a gap, and some stop short. Also returns points in the former's gaps."""
    roads, hidden = [], [np.empty((0, 2))]
    for road in network:
        chance, gap_m = rng.random(), rng.uniform(*_GAPS_M)
        if road.length < _SHORTEST_ROAD_M or chance < 0.4:
            roads.append(road)
        elif chance < 0.6 and network.degree(road, True) > 2:
            roads.append(road.between(gap_m, road.length))
        else:
            start = rng.uniform(15, road.length - gap_m - 15)
            roads += [road.between(0, start), road.between(start + gap_m, road.length)]
            hidden.append(points_at(road.coords, np.arange(start + 4, start + gap_m - 3, 2.0)))
    return network.with_roads(roads), np.concatenate(hidden)


def hidden_at(evidence: Evidence, points: np.ndarray, share_left: float) -> Evidence:
    """As if a tree stood on each of the points, under which the detector lost the road."""
    grid = evidence.grid
    planes = np.stack(
        [evidence.read_encoded(grid.window, n) for n in range(1 + evidence.extra_planes)]
    )
    cells = np.argwhere((planes[0] > 0) & (planes[0] != NO_DATA))
    if len(points) and len(cells):
        distances = cKDTree(points).query(grid.to_map(cells), distance_upper_bound=8)[0]
        shares = np.interp(distances, (4, 7), (share_left, 1))
        planes[0][tuple(cells.T)] = planes[0][tuple(cells.T)] * shares

    def tile_of(tile: Window) -> np.ndarray:
        return planes[(slice(None), *tile.within(grid.window))]

    return Evidence(grid, tile_of, extra_planes=evidence.extra_planes)
