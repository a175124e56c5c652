"""Sub-pixel centerlines by fast marching and branch back-tracking, after Zhou et al."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..foundation.packages import require
from ..foundation.progress import Progress
from ..imagery import Evidence, Grid
from ..network.polyline import between, resample
from ..network.roads import Road, RoadNetwork
from .geodesic import march_between

# These numbers are guesses.
_STRETCH_PX = 100  # a road is traced in stretches this long
_MIN_LOOP_STRETCHES = 3  # with fewer, the path could take the short way round a loop
_CORRIDOR_MARGIN_PX = 2  # beyond the road's half width
_END_POINTS_DROPPED = 2  # next to each fixed end, where the path would have a kink


def _corridor(guide: np.ndarray, grid: Grid, reach_m: float) -> np.ndarray:
    """The pixels within reach of the guide line."""
    under = np.zeros(grid.window.shape, bool)
    rows, columns = grid.to_cells(resample(guide, grid.pixel_m)).T
    under[rows, columns] = True
    return ndimage.maximum_filter(under, 2 * int(reach_m / grid.pixel_m) + 1)


def _march_along(guide: np.ndarray, mask: Evidence, half_width_m: float) -> np.ndarray:
    grid = mask.grid
    reach_m = half_width_m + _CORRIDOR_MARGIN_PX * grid.pixel_m
    window = grid.window_around(guide, 2 * reach_m)
    local = grid.part(window)
    values = mask.read(window)
    # Nodata counts as road here, since the image's edge is not the road's edge.
    road = ~(values <= 0.5)
    corridor = _corridor(guide, local, reach_m)
    if road.all() or not (road & corridor).any():
        return guide
    farthest_px = 2 * reach_m / grid.pixel_m
    to_edge = require("skfmm").distance(np.where(road, 0.5, -0.5), narrow=farthest_px)
    passable = road & corridor & ~np.isnan(values)
    to_edge = np.ma.filled(to_edge, farthest_px) * passable
    speed = (to_edge / max(to_edge.max(), 1e-9)) ** 2
    path = march_between(speed, *local.to_pixels(guide[[0, -1]]))
    if path is None:
        return guide
    inner = path[_END_POINTS_DROPPED:-_END_POINTS_DROPPED]
    return np.vstack([guide[0], local.to_map(inner), guide[-1]])


def march_centerlines(
    network: RoadNetwork, mask: Evidence, half_widths_m: np.ndarray, progress: Progress
) -> RoadNetwork:
    """Trace each branch again along the arrival times, at the speed (boundary distance)².

    The skeleton only says which branches there are. One march from a single source, as in the
    paper, finds a tree, which would break the loop around every city block.
    """

    def march(road: Road, half_width_m: float) -> np.ndarray:
        count = int(road.length / (_STRETCH_PX * mask.grid.pixel_m)) + 1
        if np.hypot(*(road.coords[0] - road.coords[-1])) < road.length / 2:
            count = max(count, _MIN_LOOP_STRETCHES)
        stops = np.linspace(0, road.length, count + 1)
        paths = [
            _march_along(between(road.coords, a, b), mask, half_width_m)
            for a, b in zip(stops, stops[1:])
        ]
        return np.vstack([paths[0], *(path[1:] for path in paths[1:])])

    lines: list[np.ndarray] = []
    for road, half_width in zip(network, half_widths_m):
        progress.report(len(lines) / len(network))
        lines.append(march(road, half_width))
    return network.with_lines(lines)
