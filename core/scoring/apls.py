"""Average path length similarity (Van Etten et al.): do routes have the same lengths?"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.progress import SILENT, Progress
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import points_at

CONTROL_SPACING_M = 50.0  # Van Etten et al.'s
# Up to 2,000 control points, every route is measured. Beyond, routes start from a sample of them.
MOST_ROUTES = 4_000_000
FEWEST_STARTS = 200  # docs/figures.md gives the error of this many
_STARTS_AT_ONCE = 10  # bounds the memory, and the wait after cancelling
_NO_LENGTH_M = 1e-9  # an edge of length 0 would be no edge to SciPy
_SAME_PLACE_M = 1e-3


def _control_points(network: RoadNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes, then even steps along the roads: each one's road, distance along it, and place."""
    ends = [arms[0] for arms in network.nodes.values()]
    roads = [np.array([index for index, _ in ends])]
    along = [np.array([0.0 if first else network[index].length for index, first in ends])]
    points = [np.array(list(network.nodes))]
    for index, road in enumerate(network):
        parts = round(road.length / CONTROL_SPACING_M)
        if parts > 1:
            roads.append(np.full(parts - 1, index))
            along.append(road.length * np.arange(1, parts) / parts)
            points.append(points_at(road.coords, along[-1]))
    return np.concatenate(roads), np.concatenate(along), np.concatenate(points)


def _graph(network: RoadNetwork, road_of: np.ndarray, along: np.ndarray) -> sparse.csr_matrix:
    """The network with a vertex for each place, the places first. Each edge goes both ways."""
    numbers = {node: len(along) + i for i, node in enumerate(network.nodes)}
    starts, ends = ([numbers[road.node(first)] for road in network] for first in (True, False))
    lengths = np.array([road.length for road in network])
    every_road = np.arange(len(network))
    vertex = np.r_[starts, np.arange(len(along)), ends]
    road = np.r_[every_road, road_of, every_road]
    distance = np.r_[np.zeros(len(network)), np.minimum(along, lengths[road_of]), lengths]
    order = np.lexsort((distance, road))
    on_one_road = np.diff(road[order]) == 0
    tails, heads = vertex[order][:-1][on_one_road], vertex[order][1:][on_one_road]
    steps = np.maximum(np.diff(distance[order])[on_one_road], _NO_LENGTH_M)
    return _shortest_edges(np.r_[tails, heads], np.r_[heads, tails], np.r_[steps, steps])


def _shortest_edges(tails: np.ndarray, heads: np.ndarray, lengths: np.ndarray) -> sparse.csr_matrix:
    """SciPy would add up the lengths of two roads between the same two vertices."""
    size = int(tails.max()) + 1
    order = np.argsort(lengths)
    pairs = tails[order].astype(np.int64) * size + heads[order]
    kept = order[np.unique(pairs, return_index=True)[1]]
    return sparse.csr_matrix((lengths[kept], (tails[kept], heads[kept])), (size, size))


def _routes_from_each(groups: np.ndarray) -> np.ndarray:
    """How many other points share each point's group."""
    _, members, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return sizes[members] - 1


def _one_way(truth: RoadNetwork, proposal: RoadNetwork, snap_m: float, progress: Progress) -> float:
    """The share of routes that the proposal has, which is exact, times how alike those are."""
    roads, along, points = _control_points(truth)
    distance, snapped = LineIndex(proposal.lines).nearest(points)
    graphs = _graph(truth, roads, along), _graph(proposal, snapped.line, snapped.along)
    true_piece, found_piece = (
        csgraph.connected_components(graph, False)[1][: len(points)].astype(np.int64)
        for graph in graphs
    )
    found = np.flatnonzero(distance <= snap_m)
    shared = _routes_from_each((true_piece * graphs[1].shape[0] + found_piece)[found])
    if not shared.any():
        return 0.0
    count = max(FEWEST_STARTS, MOST_ROUTES // len(points))
    starts = np.random.default_rng(0).permutation(found[shared > 0])[:count]
    share_found = shared.sum() / _routes_from_each(true_piece).sum()
    return float(share_found * _mean_similarity(graphs, starts, found, progress))


def _mean_similarity(
    graphs: tuple[sparse.csr_matrix, ...], starts: np.ndarray, ends: np.ndarray, progress: Progress
) -> float:
    """Over the routes that both graphs have."""
    penalty, routes = 0.0, 0
    for first in range(0, len(starts), _STARTS_AT_ONCE):
        progress.report(first / len(starts))
        batch = starts[first : first + _STARTS_AT_ONCE]
        true, got = (csgraph.dijkstra(graph, True, batch)[:, ends] for graph in graphs)
        in_both = np.isfinite(true + got) & (true > _SAME_PLACE_M)
        penalty += np.minimum(1, np.abs(got[in_both] - true[in_both]) / true[in_both]).sum()
        routes += int(in_both.sum())
    return 1 - penalty / routes if routes else 0.0


def apls(
    roads: RoadNetwork, reference: RoadNetwork, *, snap_m: float = 4.0, progress: Progress = SILENT
) -> float:
    """The harmonic mean of both directions. Both networks are in one metric frame."""
    if not roads.length_m or not reference.length_m:
        return 0.0
    forth = _one_way(reference, roads, snap_m, progress.part(0, 0.5))
    back = _one_way(roads, reference, snap_m, progress.part(0.5, 1))
    return float(2 * forth * back / (forth + back)) if forth + back else 0.0
