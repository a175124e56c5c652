"""Drawing each way as a mapper would: straight where the road is, and smooth round its curves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

import numpy as np

from ..foundation.libraries import coordinates_of, line_string
from ..network import RoadNetwork
from ..network.line_fit import fit_line
from ..network.polyline import frames_at, left_of, norms, points_at
from ..network.roads import Node
from .roundabouts import rounded
from .ways import Chain, line_of, ways_of

# These are guesses, judged on drawings of real streets.
_POINT_SPACING_M, _VERTEX_SPACING_M = 6.0, 2.0
_STRAY_M = 0.6  # how far a way may stray from the measured middle
_JUNCTION_M, _STRAY_AT_A_JUNCTION_M = 7.0, 2.0  # where the middle is not well defined
_HELD_M = 0.02
_MOST_NODE_MOVE_M = 2.0
_STIFFNESS = 0.02  # keeps the node of two ways that meet at a narrow angle from sliding along them
_SIMPLIFIED_M = 0.25


class _FittedWay:
    """`stops` are the distances along the way, as it was, to its `nodes`."""

    def __init__(self, network: RoadNetwork, way: Chain, fixed: Container[Node]) -> None:
        self.way = way
        ends = [*way, (way[-1][0], not way[-1][1])]
        self.nodes = [network[index].node(first) for index, first in ends]
        self.stops = np.cumsum([0, *(network[index].length for index, _ in way)])
        along = np.linspace(0, self.stops[-1], int(self.stops[-1] / _POINT_SPACING_M) + 3)
        junctions = self.stops[[len(network.nodes[node]) > 2 for node in self.nodes]]
        held = self.stops[[node in fixed for node in self.nodes]]
        along = np.union1d(along, held)
        in_a_junction = (np.abs(along[:, None] - junctions) < _JUNCTION_M).any(1)
        tolerances = np.select(
            [np.isin(along, held), in_a_junction], [_HELD_M, _STRAY_AT_A_JUNCTION_M], _STRAY_M
        )
        points = points_at(line_of(network, way), along)
        self.along, self.line = fit_line(along, points, tolerances, _VERTEX_SPACING_M)

    def at_nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Its points and normals there."""
        run = np.r_[0, np.cumsum(norms(np.diff(self.line, axis=0)))]
        points, headings = frames_at(self.line, np.interp(self.stops, self.along, run))
        return points, left_of(headings)

    def piece(self, position: int, places: dict[Node, np.ndarray]) -> np.ndarray:
        start, end = self.stops[position : position + 2]
        inner = (self.along > start + _MOST_NODE_MOVE_M) & (self.along < end - _MOST_NODE_MOVE_M)
        first, last = (places[node] for node in self.nodes[position : position + 2])
        line = np.vstack([first, self.line[inner], last])
        simple = coordinates_of(line_string(line).simplify(_SIMPLIFIED_M, preserve_topology=False))
        return simple if len(simple) > (3 if (first == last).all() else 1) else line


def _meeting_point(points: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """The place that is nearest to all the lines through these points."""
    middle = points.mean(0)
    misses = ((points - middle) * normals).sum(1)
    move = np.linalg.solve(normals.T @ normals + _STIFFNESS * np.eye(2), normals.T @ misses)
    return middle + move * min(1.0, _MOST_NODE_MOVE_M / max(float(norms(move)), 1e-9))


def with_fitted_shapes(network: RoadNetwork, fixed: Container[Node] = ()) -> RoadNetwork:
    """The same roads in the same order, still joined. Nodes that are `fixed` keep their place."""
    rings = {r.node(first) for r in network if r.form == "roundabout" for first in (True, False)}
    ways = [way for way in ways_of(network) if network[way[0][0]].form != "roundabout"]
    fitted = [_FittedWay(network, way, fixed) for way in ways]
    passing = defaultdict(list)
    for way in fitted:
        for node, *frame in zip(way.nodes, *way.at_nodes()):
            passing[node].append(frame)
    places = {
        node: np.array(node)
        if node in fixed or node in rings
        else _meeting_point(*np.swapaxes(frames, 0, 1))
        for node, frames in passing.items()
    }
    lines = network.lines
    for way in fitted:
        for position, (index, forwards) in enumerate(way.way):
            lines[index] = way.piece(position, places)[:: 1 if forwards else -1]
    return rounded(network.with_lines(lines), fixed)
