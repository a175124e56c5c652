"""Sub-pixel centerlines by fast marching and branch back-tracking, after Zhou et al."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..foundation.packages import require
from ..foundation.progress import Progress
from ..imagery import Evidence
from .geodesic import march_between
from .polyline import between, resample
from .roads import Road, RoadNetwork

_STRETCH_PX = 100


def _march_along(guide: np.ndarray, mask: Evidence, half_width_m: float) -> np.ndarray:
    grid = mask.grid
    reach = half_width_m + 2 * grid.pixel_m
    window = grid.window_around(guide, 2 * reach)
    local, values = grid.part(window), mask.read(window)
    # Nodata counts as road here: the image's edge is no boundary of the road.
    road = ~(values <= 0.5)
    corridor = np.zeros(window.shape, bool)
    corridor[tuple(local.to_cells(resample(guide, grid.pixel_m)).T)] = True
    corridor = ndimage.maximum_filter(corridor, 2 * int(reach / grid.pixel_m) + 1)
    if road.all() or not (road & corridor).any():
        return guide
    boundary = require("skfmm").distance(np.where(road, 0.5, -0.5), narrow=2 * reach / grid.pixel_m)
    boundary = np.ma.filled(boundary, 2 * reach / grid.pixel_m) * (
        road & corridor & ~np.isnan(values)
    )
    speed = (boundary / max(boundary.max(), 1e-9)) ** 2
    path = march_between(speed, *local.to_pixels(guide[[0, -1]]))
    if path is None:
        return guide
    return np.vstack([guide[0], local.to_map(path[2:-2]), guide[-1]])


def march_centerlines(
    network: RoadNetwork, mask: Evidence, half_widths_m: np.ndarray, progress: Progress
) -> RoadNetwork:
    """Trace each branch anew down the arrival times, at the speed (boundary distance)².

    The skeleton only says which branches there are. One march from a single source, as in the
    paper, finds a tree, and would open every city block.
    """

    def march(road: Road, half_width_m: float) -> np.ndarray:
        count = int(road.length / (_STRETCH_PX * mask.grid.pixel_m)) + 1
        if np.hypot(*(road.coords[0] - road.coords[-1])) < road.length / 2:
            count = max(count, 3)  # or a loop would be cut short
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
