"""Running found dead ends on into their turning circles, at whose neck the detector often stops."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Imagery
from ..network import RoadNetwork
from ..network.polyline import frames_at, left_of, points_at, unit
from .following import Edges
from .measuring import measure_edges
from .surface.turning_circles import is_widest_chord

# These are guesses.
_BEHIND_M, _AHEAD_M = 26.0, 22.0
_HOOK_M = 6.0  # of a found line's end, which often bends towards one side of a circle
_NEARLY_WIDEST_M = 2.0


def _probe(line: np.ndarray) -> np.ndarray:
    """A straight line along a road, and on past its start."""
    behind, near = points_at(line, [_BEHIND_M, _HOOK_M])
    return behind + np.outer((0, _BEHIND_M + _AHEAD_M), unit(near - behind))


def _circles_middle(probe: np.ndarray, edges: Edges) -> np.ndarray | None:
    """That of a turning circle ahead of the road's end, with nothing unmeasured on the way to it."""
    widths_m = edges.width_m * np.cumprod(edges.trust > 0)
    widest = round(np.flatnonzero(widths_m >= widths_m.max() - _NEARLY_WIDEST_M).mean())
    if edges.along_m[widest] <= _BEHIND_M or not is_widest_chord(widths_m[widest], widths_m[0]):
        return None
    points, headings = frames_at(probe, edges.along_m[widest : widest + 1])
    return points[0] + edges.middle_m[widest] * left_of(headings)[0]


def into_turning_circles(
    imagery: Imagery, network: RoadNetwork, progress: Progress, executor: Executor | None = None
) -> RoadNetwork:
    ends = [
        (index, first) for index, first in network.dead_ends if network[index].length > _BEHIND_M
    ]
    probes = [_probe(network[index].leaving(first)) for index, first in ends]
    read = measure_edges(imagery, RoadNetwork.from_lines(probes), progress, executor=executor)
    lines = network.lines
    for (index, first), probe, edges in zip(ends, probes, read):
        if (middle := _circles_middle(probe, edges)) is not None:
            lines[index] = np.vstack([middle, lines[index]] if first else [lines[index], middle])
    return network.with_lines(lines)
