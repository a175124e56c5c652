"""Nearest points and crossings among many lines at once.

Shapely's tree answers one query at a time in 1.8, and with other types than in 2.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from .polyline import cross, norms, unit

_PIECE_M = (
    6.0  # so short that a point's nearest piece is mostly among those with the nearest middles
)
# These numbers are guesses.
_CANDIDATES = 8  # of those at first, which is both sides of four roads that meet
_BATCH = 80_000  # candidates, which stay in the cache
# Pieces are grouped by length, so that a search among short ones need not reach far.
_GROUP_RATIO = 16
# Pairs of pieces that may cross. A piece of one densely digitised line is in about 32 of them.
_MOST_PAIRS = 2_000_000
_MOST_PAIRS_PER_PIECE = 200
_SAMPLE = 2000  # pieces
_SLACK_M = 1e-3  # finds ends that were snapped to a line and then rounded
_PARALLEL_SINE = 1e-6


class Places(NamedTuple):
    """Points on lines: which line, how far along it, where, and the line's heading there."""

    line: np.ndarray
    along: np.ndarray
    point: np.ndarray
    heading: np.ndarray


class _Group(NamedTuple):
    """Pieces, the tree of their middles, and how far the longest reaches from its middle."""

    pieces: np.ndarray
    tree: cKDTree
    reach: float


def _pair_estimate(a: _Group, b: _Group, reach: float) -> float:
    """From a sample, since counting the pairs takes as long as finding them."""
    sample = a.tree.data[:: 1 + a.tree.n // _SAMPLE]
    return float(b.tree.query_ball_point(sample, reach, return_length=True).mean() * a.tree.n)


def too_tangled() -> RoadlineError:
    return RoadlineError(
        tr(
            "Too many lines run over each other here, as repeated GPS tracks do. Keep one line "
            "for each road."
        )
    )


class LineIndex:
    """Lines cut into short straight pieces, whose middles are in a k-d tree."""

    def __init__(self, lines: Sequence[np.ndarray]) -> None:
        vertices = np.concatenate([np.empty((0, 2)), *lines])
        owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines]).astype(int)
        steps = np.diff(vertices, axis=0)
        lengths = norms(steps) * (owner[1:] == owner[:-1])
        run = np.concatenate([[0], np.cumsum(lengths)])
        counts = np.ceil(lengths / _PIECE_M).astype(int)
        segment = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / counts[segment]
        self._segment = segment
        self.line = owner[segment]
        self.start = vertices[segment] + steps[segment] * share[:, None]
        self.step = steps[segment] / counts[segment, None]
        self.length = norms(self.step)
        self.along = (
            run[segment] + lengths[segment] * share - run[np.searchsorted(owner, self.line)]
        )
        self.middle = self.start + self.step / 2
        self.tree = cKDTree(self.middle, balanced_tree=False, compact_nodes=False)

    def _places(self, piece: np.ndarray, share: np.ndarray) -> Places:
        point = self.start[piece] + self.step[piece] * share[:, None]
        along = self.along[piece] + self.length[piece] * share
        return Places(self.line[piece], along, point, unit(self.step[piece]))

    def nearest(self, points: np.ndarray) -> tuple[np.ndarray, Places]:
        """The distance from each of (n, 2) points to the lines (infinite if none), and where."""
        count = len(points)
        if not len(self.line):
            nowhere = Places(np.full(count, -1), np.zeros(count), points, points * 0)
            return np.full(count, np.inf), nowhere
        distances = np.full(count, np.inf)
        pieces = np.zeros(count, int)
        shares = np.zeros(count)

        def search(group: _Group, chosen: np.ndarray, candidates: int) -> np.ndarray:
            """Return those of the chosen points that may have a nearer piece in the group."""
            ranks = list(range(1, min(candidates, len(group.pieces)) + 1))
            unsure = np.zeros(len(chosen), bool)
            size = max(1, _BATCH // len(ranks))
            for first in range(0, len(chosen), size):
                batch = chosen[first : first + size]
                to_middles, near = group.tree.query(points[batch], ranks)
                distance, piece, share = self._nearest_of(points[batch], group.pieces[near])
                nearer = distance < distances[batch]
                better = batch[nearer]
                distances[better], pieces[better] = distance[nearer], piece[nearer]
                shares[better] = share[nearer]
                unsure[first : first + size] = to_middles[:, -1] - group.reach < distances[batch]
            return chosen[unsure] if len(ranks) < len(group.pieces) else chosen[:0]

        unsure = search(self._all, np.arange(count), _CANDIDATES)
        for group in self._groups if len(unsure) else ():
            left, candidates = unsure, 2 * _CANDIDATES
            while len(left := search(group, left, candidates)):
                candidates *= 4
        return distances, self._places(pieces, shares)

    def _nearest_of(self, points: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, ...]:
        """Of each point's row of pieces: the least distance, its piece, and the share along that."""
        offset = points[:, None] - self.start.take(near, 0)
        step = self.step.take(near, 0)
        ahead = offset[..., 0] * step[..., 0] + offset[..., 1] * step[..., 1]
        share = np.clip(ahead / np.maximum(self.length[near] ** 2, 1e-18), 0, 1)
        distances = norms(offset - step * share[..., None])
        best = np.arange(len(near)), distances.argmin(1)
        return distances[best], near[best], share[best]

    def _group(self, pieces: np.ndarray) -> _Group:
        tree = cKDTree(self.middle[pieces], balanced_tree=False, compact_nodes=False)
        return _Group(pieces, tree, self.length[pieces].max(initial=0) / 2)

    @cached_property
    def _all(self) -> _Group:
        return _Group(np.arange(len(self.line)), self.tree, self.length.max(initial=0) / 2)

    @cached_property
    def _groups(self) -> list[_Group]:
        ratios = _PIECE_M / np.maximum(self.length, _SLACK_M)
        ranks = (np.log(ratios) / np.log(_GROUP_RATIO)).astype(int)
        if not ranks.any():
            return [self._all]
        return [self._group(np.flatnonzero(ranks == rank)) for rank in np.unique(ranks)]

    def _close_pieces(self, other: LineIndex) -> tuple[np.ndarray, np.ndarray]:
        mine, theirs = [], []
        for a, b in product(self._groups, other._groups):
            reach = a.reach + b.reach + 2 * _SLACK_M
            most = _MOST_PAIRS + _MOST_PAIRS_PER_PIECE * (a.tree.n + b.tree.n)
            if a.tree.n * b.tree.n > most and _pair_estimate(a, b, reach) > most:
                raise too_tangled()
            if a is b:
                first, second = a.tree.query_pairs(reach, output_type="ndarray").T
                first, second = np.r_[first, second], np.r_[second, first]
            else:
                pairs = a.tree.sparse_distance_matrix(b.tree, reach, output_type="ndarray")
                first, second = pairs["i"], pairs["j"]
            first, second = a.pieces[first], b.pieces[second]
            if other is self:  # most neighbours are pieces of one segment, which can't cross
                apart = self._segment[first] != self._segment[second]
                first, second = first[apart], second[apart]
            mine.append(first)
            theirs.append(second)
        return np.concatenate(mine), np.concatenate(theirs)

    def crossings(self, other: LineIndex) -> tuple[Places, Places]:
        """Every place where one of these lines crosses or touches one of the other's."""
        mine, theirs = self._close_pieces(other)
        turn = cross(self.step[mine], other.step[theirs])
        crossing = np.abs(turn) > _PARALLEL_SINE * self.length[mine] * other.length[theirs]
        mine, theirs, turn = mine[crossing], theirs[crossing], turn[crossing]
        offset = other.start[theirs] - self.start[mine]
        s, t = cross(offset, other.step[theirs]) / turn, cross(offset, self.step[mine]) / turn
        hit = np.abs(s - 0.5) <= 0.5 + _SLACK_M / self.length[mine]
        hit &= np.abs(t - 0.5) <= 0.5 + _SLACK_M / other.length[theirs]
        here = self._places(mine[hit], s[hit].clip(0, 1))
        return here, other._places(theirs[hit], t[hit].clip(0, 1))
