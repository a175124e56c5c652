"""Moving lines to the middle between their edges, so that they stay joined."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..network import Road, RoadNetwork
from ..network.joining import join_lines
from ..network.polyline import frames_at, left_of, midpoints, norms, run_lengths, smooth
from ..network.roads import Arm, Node, by_feature
from .following import Edges
from .profiles import STEP_M

# These are guesses.
_MEDIAN_STEPS = 13  # so that a line doesn't swerve round a pinch
_FADE_M = 16.0  # over which a line passes from its node's place, or a hidden stretch, to its middle
_SMOOTHING_M, _TOLERANCE_M = 3.0, 0.15
_DOUBTFUL_M = (1.5, 2.0)  # the `width_err` up to which a line moves all the way, and any of it
_NODE_STEPS = 4  # of each road, which say where its node should be
_STIFFNESS = 0.15  # keeps the node of two roads that meet at a narrow angle from sliding along them


def _offsets(edges: Edges) -> np.ndarray:
    """To the middle at each step, fading to none where it is unknown or in much doubt."""
    known = edges.trust > 0
    if not known.any():
        return np.zeros(len(known))
    filled = np.interp(edges.along_m, edges.along_m[known], edges.middle_m[known])
    fading = (1 - ndimage.distance_transform_edt(~known) * STEP_M / _FADE_M).clip(0)
    errors = np.interp(edges.along_m, edges.along_m[known], edges.width_err[known])
    sure = np.interp(errors, _DOUBTFUL_M, (1, 0))
    return ndimage.median_filter(filled * sure, _MEDIAN_STEPS, mode="nearest") * fading


class _Piece:
    """A road between two nodes, with the points that it should run through."""

    def __init__(self, road: Road, start_m: float, edges: Edges, offsets: np.ndarray) -> None:
        self.road = road
        self.along = midpoints(road.length, STEP_M)
        points, headings = frames_at(road.coords, self.along)
        self.normals = left_of(headings)
        self.offsets = np.interp(start_m + self.along, edges.along_m, offsets)
        self.known = np.interp(start_m + self.along, edges.along_m, edges.trust) > 0
        self.middles = points + self.offsets[:, None] * self.normals

    def at_end(self, first: bool) -> tuple[np.ndarray, float, bool]:
        """The normal, the offset, and whether that was measured."""
        near = slice(_NODE_STEPS) if first else slice(-_NODE_STEPS, None)
        normal = self.normals[0 if first else -1]
        return normal, float(self.offsets[near].mean()), bool(self.known[near].any())

    def moved(self, moves: dict[Node, np.ndarray]) -> np.ndarray:
        road = self.road
        start, end = (moves[road.node(first)] for first in (True, False))
        measured = self.known.any()
        # A line that wasn't measured keeps its own vertices.
        along = self.along if measured else run_lengths(road.coords)[1:-1]
        points = (self.middles if measured else road.coords[1:-1]).copy()
        for first, move, away in ((True, start, along), (False, end, road.length - along)):
            normal, offset, _ = self.at_end(first)
            share = (1 - away / min(max(_FADE_M, 2 * float(norms(move))), road.length)).clip(0)
            points += share[:, None] * (move - measured * offset * normal)
        line = np.vstack([road.coords[0] + start, points, road.coords[-1] + end])
        return smooth(line, _SMOOTHING_M, _TOLERANCE_M) if measured else line


def _move_of(arms: Sequence[Arm], pieces: Sequence[_Piece]) -> np.ndarray:
    """To where the middles of a node's roads come nearest to meeting."""
    normals, offsets, known = map(
        np.array, zip(*(pieces[index].at_end(first) for index, first in arms))
    )
    normals = normals * known[:, None]
    move = np.zeros(2)
    for _ in range(3):  # each round takes back most of what the stiffness withheld
        missing = normals.T @ (offsets - normals @ move)
        move = move + np.linalg.solve(normals.T @ normals + _STIFFNESS * np.eye(2), missing)
    return move


def on_new_line(edges: Edges, old: np.ndarray, new: np.ndarray) -> Edges:
    """The same edges on the ground, at even steps along the new line."""
    points, headings = frames_at(old, edges.along_m)
    middles = points + edges.middle_m[:, None] * left_of(headings)
    length = run_lengths(new)[-1]
    along = midpoints(length, STEP_M)
    points, headings = frames_at(new, along)
    steps = np.linspace(0, len(middles) - 1, len(along)).round().astype(int)
    for _ in range(2):  # the ends may have moved along the road
        ahead = ((points - middles[steps]) * headings).sum(1)
        steps = (steps + np.round(ahead / STEP_M).astype(int)).clip(0, len(middles) - 1)
    middle_m = ((middles[steps] - points) * left_of(headings)).sum(1)
    return Edges(along, middle_m, *(column[steps] for column in edges[2:]))


def centred(
    network: RoadNetwork, edges: Sequence[Edges], fixed: Container[Node] = ()
) -> tuple[RoadNetwork, list[Edges]]:
    """The roads moved, and their edges from there. Nodes that are `fixed` keep their place."""
    numbered = (replace(road, key=n) for n, road in enumerate(network) if road.length)
    noded = join_lines(network.with_roads(numbered))
    noded = noded.with_roads(road for road in noded if road.length)
    pieces: list[_Piece] = []
    for index, parts in by_feature(noded).items():
        offsets, starts = _offsets(edges[index]), np.cumsum([0, *(part.length for part in parts)])
        pieces += [_Piece(part, at, edges[index], offsets) for part, at in zip(parts, starts)]
    moves = {
        node: np.zeros(2) if node in fixed else _move_of(arms, pieces)
        for node, arms in noded.nodes.items()
    }
    roads, moved_edges = list(network), list(edges)
    for index, parts in by_feature(noded.with_lines(p.moved(moves) for p in pieces)).items():
        line = np.concatenate([parts[0].coords, *(part.coords[1:] for part in parts[1:])])
        moved_edges[index] = on_new_line(edges[index], roads[index].coords, line)
        roads[index] = roads[index].with_coords(line)
    return network.with_roads(roads), moved_edges
