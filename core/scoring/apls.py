"""Average path length similarity (Van Etten et al.): do routes have the same lengths?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.progress import SILENT, Progress
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import points_at
from ..network.topology import label_components

CONTROL_SPACING_M = 50.0  # Van Etten et al.'s
# Guesses, where no source is named.
# Up to 2,000 control points, every route is measured. Beyond, routes start from a sample of them.
MOST_ROUTES = 4_000_000
FEWEST_STARTS = 100  # docs/figures.md gives the error of this many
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


class _Routes:
    """The lengths of routes between places on a network, each given by its road and distance along it.

    The graph has only the nodes and the places that routes start from. Any other place is reached
    from the vertex before it or the one after it.
    """

    def __init__(self, network: RoadNetwork, roads: np.ndarray, along: np.ndarray) -> None:
        numbers = {node: number for number, node in enumerate(network.nodes)}
        self._ends = np.array([(numbers[r.node(True)], numbers[r.node(False)]) for r in network])
        self._node_count = len(numbers)
        self._lengths = np.array([road.length for road in network])
        self._roads = roads
        self._along = np.minimum(along, self._lengths[roads])

    @property
    def pieces(self) -> np.ndarray:
        """A label for each place, shared by connected places."""
        labels = label_components(self._ends, self._node_count)
        return labels[self._ends[self._roads, 0]].astype(np.int64)

    def _stops(self, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The vertices in order along each road, and their places as road + 1j * distance."""
        every_road = np.arange(len(self._lengths))
        vertices = np.r_[
            self._ends[:, 0], self._node_count + np.arange(len(starts)), self._ends[:, 1]
        ]
        places = np.r_[every_road, self._places(starts), every_road + 1j * self._lengths]
        order = np.argsort(places, kind="stable")
        return vertices[order], places[order]

    def _places(self, chosen: np.ndarray) -> np.ndarray:
        return self._roads[chosen] + 1j * self._along[chosen]

    def lengths(self, starts: np.ndarray, ends: np.ndarray) -> Iterator[np.ndarray]:
        """For each of the places `starts`, the lengths to the places `ends`."""
        vertices, stops = self._stops(starts)
        steps = np.diff(stops)
        on_a_road = np.flatnonzero(steps.real == 0)
        tails, heads = vertices[on_a_road], vertices[on_a_road + 1]
        edges = np.maximum(steps.imag[on_a_road], _NO_LENGTH_M)
        graph = _shortest_edges(np.r_[tails, heads], np.r_[heads, tails], np.r_[edges, edges])
        goals = self._places(ends)
        before = np.searchsorted(stops, goals, "right") - 1
        after = np.searchsorted(stops, goals, "left")
        sides = [(vertices[side], np.abs(stops[side] - goals)) for side in (before, after)]
        for first in range(0, len(starts), _STARTS_AT_ONCE):
            batch = self._node_count + np.arange(first, min(first + _STARTS_AT_ONCE, len(starts)))
            for to_vertices in csgraph.dijkstra(graph, True, batch):
                yield np.minimum(*(to_vertices[vertex] + rest for vertex, rest in sides))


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


def routes_kept(
    truth: RoadNetwork, proposal: RoadNetwork, snap_m: float, progress: Progress
) -> float:
    """The share of routes that the proposal has, which is exact, times how alike those are."""
    roads, along, points = _control_points(truth)
    distance, snapped = LineIndex(proposal.lines).nearest(points)
    true = _Routes(truth, roads, along)
    proposed = _Routes(proposal, snapped.line, snapped.along)
    found = np.flatnonzero(distance <= snap_m)
    shared = _routes_from_each((true.pieces * len(proposal) + proposed.pieces)[found])
    if not shared.any():
        return 0.0
    count = max(FEWEST_STARTS, MOST_ROUTES // len(points))
    starts = np.random.default_rng(0).permutation(found[shared > 0])[:count]
    share_found = shared.sum() / _routes_from_each(true.pieces).sum()
    return float(share_found * _mean_similarity(true, proposed, starts, found, progress))


def _mean_similarity(
    true: _Routes, proposed: _Routes, starts: np.ndarray, ends: np.ndarray, progress: Progress
) -> float:
    """Over the routes that both networks have."""
    penalty = 0.0
    routes = 0
    pairs = zip(true.lengths(starts, ends), proposed.lengths(starts, ends))
    for number, (right, got) in enumerate(pairs):
        progress.report(number / len(starts))
        in_both = np.isfinite(right + got) & (right > _SAME_PLACE_M)
        penalty += np.minimum(1, np.abs(got[in_both] - right[in_both]) / right[in_both]).sum()
        routes += np.count_nonzero(in_both)
    return 1 - penalty / routes if routes else 0.0


def apls(
    roads: RoadNetwork, reference: RoadNetwork, *, snap_m: float = 4.0, progress: Progress = SILENT
) -> float:
    """The harmonic mean of both directions. Both networks are in one metric frame."""
    if not roads.length_m or not reference.length_m:
        return 0.0
    forth = routes_kept(reference, roads, snap_m, progress.part(0, 0.5))
    back = routes_kept(roads, reference, snap_m, progress.part(0.5, 1))
    return float(2 * forth * back / (forth + back)) if forth + back else 0.0
