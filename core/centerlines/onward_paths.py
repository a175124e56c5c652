"""Where the evidence leads on from a dead end, even where it is too faint to have been thinned."""

from __future__ import annotations

import numpy as np

from ..network.polyline import left_of
from .link_features import Signs

# These numbers are guesses.
_STEP_M, _SIDESTEP_M = 3.0, 1.0
_MOST_SIDESTEPS = 3  # in one step, so a path may lead 45 degrees away from the road's direction
# As in tracing: the cost of no evidence over that of a certain road, and a power that lets faint
# evidence count.
_OFF_ROAD_COST, _EVIDENCE_POWER = 3.0, 0.3
_ENDS_AT_ONCE = 200


def _cheapest_columns(costs: np.ndarray) -> np.ndarray:
    """(ends, steps) through (ends, steps, columns), from the middle column (Viterbi's method)."""
    count, steps, columns = costs.shape
    shifts = np.arange(-_MOST_SIDESTEPS, _MOST_SIDESTEPS + 1)
    earlier = (np.arange(columns)[:, None] + shifts).clip(0, columns - 1)
    lengths = np.hypot(_STEP_M, _SIDESTEP_M * shifts)
    best, choices = np.full((count, columns), np.inf), []
    best[:, columns // 2] = 0
    for step in range(1, steps):
        options = best[:, earlier] + costs[:, step, :, None] * lengths
        choices.append(earlier[np.arange(columns), options.argmin(2)])
        best = options.min(2)
    path = [best.argmin(1)]
    for chosen in reversed(choices):
        path.append(chosen[np.arange(count), path[-1]])
    return np.transpose(path[::-1])


def onward_paths(
    signs: Signs, tips: np.ndarray, headings: np.ndarray, reach_m: float
) -> list[np.ndarray]:
    """From each tip, the cheapest path that gets `reach_m` ahead. Off the image it runs straight."""
    ahead = np.arange(int(reach_m / _STEP_M) + 2) * _STEP_M
    half = int(reach_m / 2 / _SIDESTEP_M)
    aside = np.arange(-half, half + 1) * _SIDESTEP_M
    paths: list[np.ndarray] = []
    for first in range(0, len(tips), _ENDS_AT_ONCE):
        tip, heading = (x[first : first + _ENDS_AT_ONCE, None, None] for x in (tips, headings))
        points = tip + ahead[:, None, None] * heading + aside[:, None] * left_of(heading)
        strength = np.nan_to_num(signs.strength(points))
        columns = _cheapest_columns(1 + _OFF_ROAD_COST * (1 - strength**_EVIDENCE_POWER))
        paths += list(np.take_along_axis(points, columns[..., None, None], 2)[:, :, 0])
    return paths
