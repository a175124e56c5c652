"""Where the kerbs of streets meet at a junction, and the rounded corner between two of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...foundation.libraries import polygon
from ...network.polyline import cross, degrees_between, norms, unit
from .kerbs import Kerbs

# Kerb returns are not measured. Streets commonly have radii of 3 to 8 m and alleys less, so the
# radius is guessed from the narrower street's width.
_RADIUS_SHARE = 0.6
_RADII_M = 2.0, 6.0
_LONGEST_RETURN_RADII = 1.5  # at a sharp fork, the radius shrinks to a nose instead
_SHORTEST_RETURN_M = 0.3
_CORNER_DEGREES = 20, 160  # streets that part by less, or by more, have no corner
_ARC_VERTICES = 11
_INWARD_SHARE = 0.25  # of their widths, so that a corner overlaps its streets
# Distances from a junction's node at which kerbs are compared.
_SEARCH_M = np.arange(-15, 40.1, 1.25)
_NODE, _TEN_METRES_OUT = np.searchsorted(_SEARCH_M, [0, 10])


class Leg:
    """A street as it leaves a junction. `way` is 1 if it runs away from there, and else -1.

    `length_m` runs to the street's end. `left` and `right` are its kerbs at `_SEARCH_M`.
    """

    def __init__(self, kerbs: Kerbs, node_m: float, way: int, length_m: float) -> None:
        self.kerbs = kerbs
        self.node_m = node_m
        self.way = way
        self.length_m = length_m
        self.left, self.right = (kerb.at(self.along(_SEARCH_M)) for kerb in kerbs[::way])
        out = [_NODE, _TEN_METRES_OUT]
        near, far = self.left[out] + self.right[out]
        self.heading = unit(far - near)
        self.width_m = float(norms(self.left[out] - self.right[out]).mean())

    def along(self, out_m: Any) -> Any:
        return self.node_m + self.way * out_m

    def goes_on_in(self, other: Leg) -> bool:
        return self.kerbs is other.kerbs and self.node_m == other.node_m

    def section(self, out_m: Any) -> np.ndarray:
        """Points of the left kerb and of the right."""
        return np.array([kerb.at(self.along(out_m)) for kerb in self.kerbs[:: self.way]])


def _crossing(first: np.ndarray, second: np.ndarray) -> tuple[float, float] | None:
    """Where two lines with vertices at `_SEARCH_M` cross, nearest to the node."""
    a, b = np.diff(first, axis=0)[:, None], np.diff(second, axis=0)[None]
    offsets = second[None, :-1] - first[:-1, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        s, t = np.array([cross(offsets, b), cross(offsets, a)]) / cross(a, b)
        i, j = np.nonzero((np.abs(s - 0.5) <= 0.5 + 1e-9) & (np.abs(t - 0.5) <= 0.5 + 1e-9))
    if not len(i):
        return None
    found = np.interp([i + s[i, j], j + t[i, j]], np.arange(len(_SEARCH_M)), _SEARCH_M)
    return tuple(found[:, np.abs(found).sum(0).argmin()])


def end_on(leg: Leg, through: Leg) -> np.ndarray:
    """Where along its street the left and the right kerb of `leg` reach the middle of `through`.

    The lines' own junction may be metres from there.
    """
    middle = through.section(_SEARCH_M - _SEARCH_M.mean()).mean(0)
    crossings = (_crossing(kerb, middle) for kerb in (leg.left, leg.right)[:: leg.way])
    out_m = np.array([found[0] if found else 0.0 for found in crossings])
    return leg.along(np.minimum(out_m, leg.length_m))


def _radius_m(first: Leg, second: Leg) -> float:
    return float(np.clip(_RADIUS_SHARE * min(first.width_m, second.width_m), *_RADII_M))


def mouth_m(leg: Leg, through: Leg) -> float:
    """About how far out the rounded corners of a side street reach."""
    return through.width_m / 2 + _radius_m(leg, through)


def corner(first: Leg, second: Leg) -> Any:
    """The surface that rounds the corner from one leg anticlockwise to the next; None if none."""
    if first.goes_on_in(second):
        return None
    headings = first.heading, second.heading
    degrees = float(degrees_between(*headings))
    if cross(*headings) < 0 or not _CORNER_DEGREES[0] < degrees < _CORNER_DEGREES[1]:
        return None
    if not (meeting := _crossing(first.left, second.right)):
        return None
    radius = _radius_m(first, second)
    reach = radius * min(1 / np.tan(np.radians(degrees) / 2), _LONGEST_RETURN_RADII)
    reach = min(reach, first.length_m - meeting[0], second.length_m - meeting[1])
    if reach < _SHORTEST_RETURN_M:
        return None
    a, b = (
        leg.section(out_m + np.array([0, reach])) for leg, out_m in zip((first, second), meeting)
    )
    (tip, start), end = a[0], b[1, 1]
    inward = np.array([a[1] - a[0], b[0] - b[1]]) * _INWARD_SHARE
    # A rational Bézier curve with this weight is the circular arc that touches both kerbs.
    weight = np.sin(np.radians(degrees_between(start - tip, end - tip)) / 2)
    t = np.linspace(0, 1, _ARC_VERTICES)[:, None]
    weights = np.hstack([(1 - t) ** 2, 2 * weight * t * (1 - t), t**2])
    arc = tip + weights @ np.array([start - tip, (0, 0), end - tip]) / weights.sum(1)[:, None]
    shape = polygon(
        np.vstack([arc, end + inward[1, 1], tip + inward[:, 0].sum(0), start + inward[0, 1]])
    )
    return shape if shape.is_valid else None
