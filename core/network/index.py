"""Nearest points and crossings among many lines at once.

Shapely's tree answers one query at a time in 1.8, and with other types than in 2.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .polyline import cross, norms, unit

_PIECE_M = 6.0  # so short that a point's nearest piece is among those with the nearest middles
_CANDIDATES = 8  # of those, which is both sides of four roads that meet
_BATCH = 10_000  # points, whose candidates stay in the cache
_SLACK_M = 1e-3  # finds ends that were snapped to a line and then rounded
_PARALLEL_SINE = 1e-6


class Places(NamedTuple):
    """Points on lines: which line, how far along it, where, and the line's heading there."""

    line: np.ndarray
    along: np.ndarray
    point: np.ndarray
    heading: np.ndarray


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
        ranks = list(range(1, min(_CANDIDATES, len(self.line)) + 1))
        pieces = np.zeros(count, int)
        shares = np.zeros(count)
        for first in range(0, count, _BATCH):
            batch = slice(first, first + _BATCH)
            near = self.tree.query(points[batch], ranks)[1]
            offset = points[batch, None] - self.start.take(near, 0)
            step = self.step.take(near, 0)
            ahead = offset[..., 0] * step[..., 0] + offset[..., 1] * step[..., 1]
            share = np.clip(ahead / np.maximum(self.length[near] ** 2, 1e-18), 0, 1)
            best = np.arange(len(near)), norms(offset - step * share[..., None]).argmin(1)
            pieces[batch], shares[batch] = near[best], share[best]
        places = self._places(pieces, shares)
        return norms(points - places.point), places

    def _close_pieces(self, other: LineIndex) -> tuple[np.ndarray, np.ndarray]:
        reach = _PIECE_M + _SLACK_M
        if other is not self:
            pairs = self.tree.sparse_distance_matrix(other.tree, reach, output_type="ndarray")
            return pairs["i"], pairs["j"]
        # Most neighbours are pieces of one straight segment, which can't cross.
        first, second = self.tree.query_pairs(reach, output_type="ndarray").T
        apart = self._segment[first] != self._segment[second]
        return np.r_[first[apart], second[apart]], np.r_[second[apart], first[apart]]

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
