"""Average path length similarity (Van Etten et al.): do routes have the same lengths?"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.progress import SILENT, Progress
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import points_at

CONTROL_SPACING_M = 50.0
MAX_ROUTE_STARTS = 1000  # beyond it, routes start from an even sample of the control points


def _graph(network: RoadNetwork, road_of: np.ndarray, along: np.ndarray) -> sparse.csr_matrix:
    """The network with a vertex for each place; the places come first."""
    numbers = {node: len(along) + i for i, node in enumerate(network.nodes)}
    order = np.lexsort((along, road_of))
    limits = np.searchsorted(road_of[order], np.arange(len(network) + 1))
    edges: dict[tuple[int, int], float] = {}
    for index, road in enumerate(network):
        places = order[limits[index] : limits[index + 1]]
        stops = [numbers[road.node(True)], *places.tolist(), numbers[road.node(False)]]
        for a, b, length in zip(stops, stops[1:], np.diff([0, *along[places], road.length])):
            edges[a, b] = min(edges.get((a, b), np.inf), max(length, 1e-9))
    size = len(along) + len(numbers)
    return sparse.csr_matrix((list(edges.values()), tuple(np.array(list(edges)).T)), (size, size))


def _one_way(truth: RoadNetwork, proposal: RoadNetwork, snap_m: float, progress: Progress) -> float:
    places = [
        (index, 0.0 if first else truth[index].length)
        for (index, first), *_ in truth.nodes.values()
    ]
    for index, road in enumerate(truth):
        parts = round(road.length / CONTROL_SPACING_M)
        places += [(index, road.length * part / parts) for part in range(1, parts)]
    points = np.array([points_at(truth[index].coords, along) for index, along in places])
    distance, snapped = LineIndex(proposal.lines).nearest(points)
    graphs = (
        _graph(
            truth,
            np.array([index for index, _ in places]),
            np.array([along for _, along in places]),
        ),
        _graph(proposal, snapped.line, snapped.along),
    )
    found, starts = (
        distance <= snap_m,
        np.arange(0, len(points), -(-len(points) // MAX_ROUTE_STARTS)),
    )
    penalty, routes = 0.0, 0
    for batch in np.array_split(starts, -(-len(starts) // 20)):
        progress.report(batch[0] / len(points))
        true, got = (csgraph.dijkstra(graph, False, batch)[:, : len(points)] for graph in graphs)
        got[~found[batch]] = got[:, ~found] = np.inf
        exists = np.isfinite(true) & (true > 1e-3)
        penalty += np.minimum(1, np.abs(got[exists] - true[exists]) / true[exists]).sum()
        routes += int(exists.sum())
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
