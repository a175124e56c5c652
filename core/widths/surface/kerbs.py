"""The two kerbs of a street, from its stations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import Polygon

from ...foundation.libraries import coordinates_of, line_string, polygon
from ...network import Road
from ...network.line_fit import fit_line
from ...network.polyline import degrees_between, frames_at, left_of, points_at, unit
from ...network.stations import Stations

# The numbers here are guesses, judged on drawings of real streets at 1:500.
# How far a kerb may stray from a station's end: a share of its `width_err`, within limits.
_TOLERANCE_SHARE = 0.4
_TOLERANCES_M = 0.2, 0.8
# It may hardly stray from a checked station, or from two close ones that mark a step in width.
_TIGHT_M = 0.05
_STEP_M = 0.6
_STEP_WITHIN_M = 4.5  # edges are read about every 2 m, and one reading may lie on the step
# The road's own line guides the kerbs, loosely, only where the stations can't give their shape:
# at its ends, far from any station, and round a sharp bend.
_GUIDE_STEP_M = 2.5
_GUIDE_TOLERANCE_M = 0.5
_END_TOLERANCE_M = 2.0
_LONG_GAP_M = 24.0  # between two stations, or half that before an end
_FAR_M = 7.5
_SHARP_DEGREES = 40
_BEND_REACH_M = 15.0  # so long that a kink at a junction is no sharp bend
_HOOK_M = 6.0  # nor is the hook in which a thinned line often ends
_RUN_ON_M = 20.0  # past each end, to meet a street that the line stops short of
_SIMPLIFIED_M = 0.02


class Kerb(NamedTuple):
    """A line, and for each vertex the distance along the street that it lies beside."""

    along: np.ndarray
    line: np.ndarray

    def at(self, along: Any) -> np.ndarray:
        return points_at(self.line, along, self.along)

    def between(self, start: float, end: float) -> np.ndarray:
        inner = self.line[
            np.searchsorted(self.along, start, "right") : np.searchsorted(self.along, end)
        ]
        line = np.vstack([self.at(start), inner, self.at(end)])
        return coordinates_of(line_string(line).simplify(_SIMPLIFIED_M, preserve_topology=False))

    def running_on(self) -> Kerb:
        first, last = unit(self.line[[0, -1]] - self.line[[1, -2]]) * _RUN_ON_M
        return Kerb(
            np.r_[self.along[0] - _RUN_ON_M, self.along, self.along[-1] + _RUN_ON_M],
            np.vstack([self.line[0] + first, self.line, self.line[-1] + last]),
        )


class Kerbs(NamedTuple):
    left: Kerb
    right: Kerb

    def square(self, along: float) -> np.ndarray:
        """The places on both kerbs of a cut at right angles, near `along`."""
        (left, right), ahead = (np.array([k.at(along + m) for k in self]) for m in (0.0, 1.0))
        skew_m = np.dot(left - right, unit(ahead.sum(0) - left - right))
        return along + np.array([-0.5, 0.5]) * skew_m

    def band(self, start: np.ndarray, end: np.ndarray) -> Iterator[Polygon]:
        """Polygons that cover the street between two places, each given for both kerbs."""
        left, right = (kerb.between(a, b) for kerb, a, b in zip(self, start, end))
        shape = polygon(np.vstack([left, right[::-1]]))
        if shape.is_valid:
            yield shape
        elif (end - start).max() > _GUIDE_STEP_M:  # it crosses itself, in a loop or a hairpin
            yield from self.band(start, (start + end) / 2)
            yield from self.band((start + end) / 2, end)
        elif (hull := shape.convex_hull).area:
            yield hull


def _tolerances(stations: Stations) -> np.ndarray:
    loose = np.clip(np.nan_to_num(stations.width_err) * _TOLERANCE_SHARE, *_TOLERANCES_M)
    steps = np.abs(np.diff(stations.width_m)) > _STEP_M
    steps &= np.diff(stations.along_m) < _STEP_WITHIN_M
    is_tight = stations.checked.astype(bool) | np.r_[steps, False] | np.r_[False, steps]
    return np.where(is_tight, _TIGHT_M, loose)


def _guides(road: Road, stations: Stations) -> tuple[np.ndarray, np.ndarray]:
    """Where along the road its line guides the kerbs, and within what tolerance."""
    along = np.linspace(0, road.length, int(road.length / _GUIDE_STEP_M) + 2)
    first, last = stations.along_m[[0, -1]]
    known = np.r_[-first - 1, stations.along_m, 2 * road.length - last + 1]  # mirrored at the ends
    after = np.searchsorted(known, along)
    gaps = np.minimum(along - known[after - 1], known[after] - along)
    behind, here, ahead = points_at(
        road.coords, np.add.outer((-_BEND_REACH_M, 0, _BEND_REACH_M), along)
    )
    is_sharp = degrees_between(here - behind, ahead - here) > _SHARP_DEGREES
    is_sharp &= np.minimum(along, road.length - along) > _HOOK_M
    is_far = (known[after] - known[after - 1] > _LONG_GAP_M) & (gaps > _FAR_M)
    chosen = is_far | (is_sharp & (gaps > _GUIDE_STEP_M))
    tolerances = np.where(chosen, _GUIDE_TOLERANCE_M, _END_TOLERANCE_M)
    chosen[[0, -1]] = gaps[[0, -1]] > 0
    return along[chosen], tolerances[chosen]


def _advancing(points: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """The indices of the points, without those that run backwards inside a sharp bend."""
    kept = np.arange(len(points))
    while True:
        ahead = headings[kept[1:]] + headings[kept[:-1]]
        back = (np.diff(points[kept], axis=0) * ahead).sum(1) < 0
        inner = back[1:] | back[:-1]
        if not inner.any():
            return kept
        kept = kept[np.r_[True, ~inner, True]]


def measured_kerbs(road: Road, stations: Stations) -> Kerbs:
    """Smooth lines through the stations' ends on the ground, whatever the road's own line does."""
    guides, loose = _guides(road, stations)
    along, order = np.unique(np.r_[stations.along_m, guides], return_index=True)
    tolerances = np.r_[_tolerances(stations), loose][order]
    points, headings = frames_at(road.coords, along)
    kerbs = []
    for offsets in (stations.left_m, -stations.right_m):
        ends = points + np.interp(along, stations.along_m, offsets)[:, None] * left_of(headings)
        kept = _advancing(ends, headings)
        kerbs.append(Kerb(*fit_line(along[kept], ends[kept], tolerances[kept])).running_on())
    return Kerbs(*kerbs)


def parallel_kerbs(road: Road, width_m: float) -> Kerbs:
    """Those of a road without stations, good enough to round a corner against."""
    along = np.linspace(0, road.length, int(road.length / _GUIDE_STEP_M) + 2)
    points, headings = frames_at(road.coords, along, _GUIDE_STEP_M / 2)
    side = left_of(headings) * width_m / 2
    return Kerbs(Kerb(along, points + side).running_on(), Kerb(along, points - side).running_on())
