"""GPS tracks as roads: knots where the receiver stood still, and many tracks of one road."""

from __future__ import annotations

from itertools import takewhile

import numpy as np
from scipy import ndimage

from ..foundation.libraries import line_string
from .index import too_tangled
from .polyline import norms, runs_of
from .roads import RoadNetwork

# Guesses, where no source is named.
_FIXES = 15  # in a window along the line
_WIDEST_KNOT_M = 50.0  # a guess at how far a standing receiver's position wanders, corner to corner
# A window's length over its diagonal. A ring has 2.2, and a square 2.8.
_WINDING = 3.0
_KNOT_RADII = 3  # times the median distance from its middle, which takes in nearly all its fixes
# Streets cross every 50 m or so, and two drawings of one street at most once for each vertex.
_MOST_CROSSINGS_PER_M = 1.0
_ALWAYS_ALLOWED_CROSSINGS = 5_000


def _in_knots(points: np.ndarray, road: np.ndarray) -> np.ndarray:
    """Which vertices lie in a window that winds about in one place."""
    half = _FIXES // 2
    run = np.r_[0, np.cumsum(norms(np.diff(points, axis=0)))]
    spans = ndimage.maximum_filter1d(points, _FIXES, 0) - ndimage.minimum_filter1d(
        points, _FIXES, 0
    )
    across = norms(spans)[half:-half]
    middles = (road[2 * half :] == road[: -2 * half]) & (across < _WIDEST_KNOT_M)
    middles &= run[2 * half :] - run[: -2 * half] > _WINDING * across
    return ndimage.maximum_filter1d(np.pad(middles, half), _FIXES)


def _through(knot: np.ndarray) -> list[np.ndarray]:
    """One vertex for a receiver that stands, and a few for one that creeps along."""
    parts = np.array_split(knot, len(knot) // _FIXES)
    middles = [np.median(part, 0) for part in parts]
    scatter = np.median(np.concatenate([norms(part - m) for part, m in zip(parts, middles)]))
    reach = _KNOT_RADII * scatter
    kept = middles[:1]
    for middle in middles[1:]:
        if norms(middle - kept[-1]) > reach:
            kept.append(middle)
    arriving = takewhile(lambda fix: norms(fix - middles[0]) > reach, parts[0])
    leaving = takewhile(lambda fix: norms(fix - middles[-1]) > reach, parts[-1][::-1])
    return [*arriving, *kept, *list(leaving)[::-1]]


def _untied(line: np.ndarray, in_knots: np.ndarray) -> np.ndarray:
    """The line's ends stay where they are."""
    for start, end in reversed(runs_of(in_knots)):
        if not line_string(line[start:end]).is_simple:  # switchbacks and stairs don't cross
            before, after = line[: max(start, 1)], line[min(end, len(line) - 1) :]
            line = np.vstack([before, *_through(line[start:end]), after])
    return line


def without_standstills(network: RoadNetwork) -> RoadNetwork:
    """Make one vertex of each knot, in a metric frame. Its crossings would all be junctions."""
    counts = [len(line) for line in network.lines]
    if max(counts, default=0) < _FIXES:
        return network
    road = np.repeat(np.arange(len(counts)), counts)
    in_knots = _in_knots(np.concatenate(network.lines), road)
    starts = np.r_[0, np.cumsum(counts)]
    roads = list(network)
    for index in np.unique(road[in_knots]):
        line = _untied(roads[index].coords, in_knots[starts[index] : starts[index + 1]])
        if len(line) < counts[index]:
            roads[index] = roads[index].with_coords(line)
    return network.with_roads(roads) if in_knots.any() else network


def check_not_tangled(network: RoadNetwork, crossings: int) -> None:
    """The crossings of repeated tracks grow with the square of their number."""
    if (
        crossings > _ALWAYS_ALLOWED_CROSSINGS
        and crossings > _MOST_CROSSINGS_PER_M * network.length_m
    ):
        raise too_tangled()
