"""Which of many bounding boxes touch another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

# These numbers are guesses.
# Boxes of about one size share a tree, so that one long road doesn't widen every search.
_SIZE_RATIO = 8
_FEWEST_FOR_A_TREE = 2000  # fewer are faster to compare one by one


def boxes_of(lines: Sequence[np.ndarray]) -> np.ndarray:
    """(n, 4): the west, south, east and north of each line."""
    if not len(lines):
        return np.empty((0, 4))
    points = np.concatenate(lines)
    starts = np.cumsum([0, *map(len, lines[:-1])])
    return np.c_[np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)]


def touching(boxes: np.ndarray, bounds: Sequence[float]) -> np.ndarray:
    return (boxes[:, :2] <= bounds[2:]).all(1) & (boxes[:, 2:] >= bounds[:2]).all(1)


class BoxIndex:
    """Over (n, 4) boxes. One that is not finite touches nothing."""

    def __init__(self, boxes: np.ndarray) -> None:
        self._boxes = boxes
        finite = np.flatnonzero(np.isfinite(boxes).all(1))
        low, high = boxes[finite, :2], boxes[finite, 2:]
        sizes = (high - low).max(1)
        size_class = np.log1p(sizes) // np.log(_SIZE_RATIO)
        in_a_tree = np.zeros(len(finite), bool)
        self._trees = []
        for each in np.unique(size_class):
            members = size_class == each
            if members.sum() >= _FEWEST_FOR_A_TREE:
                tree = cKDTree((low + high)[members] / 2, balanced_tree=False)
                self._trees.append((tree, finite[members], sizes[members].max()))
                in_a_tree |= members
        self._others = finite[~in_a_tree]

    def near(self, bounds: Sequence[float]) -> list[int]:
        """The numbers of the boxes that touch `bounds`, in order."""
        west, south, east, north = bounds
        if not np.isfinite(bounds).all():
            return []
        middle = (west + east) / 2, (south + north) / 2
        reach = max(east - west, north - south) / 2 + 1  # rounding must lose none
        found = [self._others]
        for tree, members, largest in self._trees:
            found.append(members[tree.query_ball_point(middle, reach + largest / 2, np.inf)])
        candidates = np.concatenate(found)
        return sorted(candidates[touching(self._boxes[candidates], bounds)].tolist())
