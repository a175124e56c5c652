"""The faces into which outlines cut the plane, as arrays: shapely is slow for so many small shapes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.ops import polygonize_full, unary_union

from ...foundation.libraries import many_lines, rings_of
from ...network.polyline import cross, left_of, norms, unit

# A guess.
_JUST_INSIDE_M = 1e-6  # a thinner face counts as a part of its neighbour


def _edges(rings: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return np.concatenate([r[:-1] for r in rings]), np.concatenate([r[1:] for r in rings])


def _twins(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of edges that are one border, seen from its two sides."""
    keys = np.sort(np.hstack([starts, ends]).view(complex), axis=1).view(float)
    order = np.lexsort(keys.T)
    first = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(1))
    return order[first], order[first + 1]


class Faces:
    """For each edge of each face: that face (`here`), the one `beyond` or -1, and its `length`."""

    def __init__(self, outlines: Sequence[np.ndarray]) -> None:
        self._collection = polygonize_full([unary_union(many_lines(outlines))])[0]
        faces = rings_of(self._collection)
        self.count = len(faces)
        if not faces:
            return
        self.polygons = self._collection.geoms
        rings = [ring for face in faces for ring in face]
        ring_counts = [len(face) for face in faces]
        ring = np.repeat(np.arange(len(rings)), [len(each) - 1 for each in rings])
        self.here = np.repeat(np.arange(len(faces)), ring_counts)[ring]
        starts, ends = _edges(rings)
        self.length = norms(ends - starts)
        a, b = _twins(starts, ends)
        self.beyond = np.full(len(ring), -1)
        self.beyond[a], self.beyond[b] = self.here[b], self.here[a]

        first = np.searchsorted(self.here, np.arange(len(faces)))
        origins = starts[first][self.here]
        swept = np.bincount(self.here, cross(starts - origins, ends - origins)) / 2
        self.areas = np.abs(swept)  # holes run the other way round
        longest = np.lexsort((-self.length, self.here))[first]
        inward = left_of(unit(ends[longest] - starts[longest])) * np.sign(swept)[:, None]
        self._points = (starts[longest] + ends[longest]) / 2 + _JUST_INSIDE_M * inward
        self._orders = np.argsort(self._points, axis=0).T
        self._sorted = np.sort(self._points, axis=0).T.copy()

    def inside(self, rings: Sequence[np.ndarray]) -> np.ndarray:
        """The faces within some of the outlines, which are the rings of a valid shape."""
        starts, ends = _edges(rings)
        low, high = starts.min(0), starts.max(0)
        strips = (
            order[slice(*np.searchsorted(values, limits))]
            for order, values, limits in zip(self._orders, self._sorted, zip(low, high))
        )
        near = min(strips, key=len)
        near = near[((self._points[near] >= low) & (self._points[near] <= high)).all(1)]
        near = near[np.argsort(self._points[near, 1])]
        points = self._points[near]
        # A point is inside if an odd number of the edges at its height pass to the east of it.
        a, b = np.searchsorted(points[:, 1], [starts[:, 1], ends[:, 1]])
        counts = np.abs(b - a)
        edge = np.repeat(np.arange(len(counts)), counts)
        point = np.arange(len(edge)) + (np.minimum(a, b) + counts - np.cumsum(counts))[edge]
        is_east = (cross((ends - starts)[edge], points[point] - starts[edge]) > 0) == (b > a)[edge]
        return near[np.bincount(point[is_east], minlength=len(near)) % 2 == 1]
