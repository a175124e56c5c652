"""The smoothest line that passes close to measured points, such as those of a kerb."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solveh_banded

from .polyline import norms

# Guesses, where no source is named.
_STEP_M = 1.0  # between vertices: a chord of it is within 2 cm of a bend of 6 m radius
_SHORTEST_STEP_M = 0.2  # keeps the equations well conditioned where two points coincide
_STRAIGHT_CURVATURE = 1 / 1000  # a guess: a radius above 1 km counts as straight
# A point that is its tolerance away pulls as hard as a bump in a kerb resists, if the points
# are 10 m apart. Nearer than that, it pulls with this share.
_PULL = 0.3
_NEAR_PULL_SHARE = 0.3
_FIRST_CURVATURE = 1 / 20  # the first round is supple, so that bends come out round
_ROUNDS = 10


def fit_line(
    along: np.ndarray, points: np.ndarray, tolerances: np.ndarray, step_m: float = _STEP_M
) -> tuple[np.ndarray, np.ndarray]:
    """A line that turns as little as it can while it stays within about each point's tolerance.

    Unlike a spline, such a line is straight through noise and doesn't swing out beside a step.
    `along` numbers the (n, 2) points, and is returned for the line's vertices, before them.
    """
    chords = np.maximum(norms(np.diff(points, axis=0)), _SHORTEST_STEP_M)
    counts = np.ceil(chords / step_m).astype(int)
    knots = np.r_[0, np.cumsum(counts)]
    steps = np.repeat(chords / counts, counts)
    vertex_along = np.interp(np.arange(knots[-1] + 1), knots, along)
    # The turn at each inner vertex is this mix of it and its two neighbours.
    before, after = 1 / steps[:-1], 1 / steps[1:]
    middle = -before - after
    spans = (steps[:-1] + steps[1:]) / 2
    targets = points - points[0]
    pulls = _PULL / tolerances
    stiffness = 1 / (spans * _FIRST_CURVATURE)
    for _ in range(_ROUNDS):  # iteratively reweighted least squares
        bands = np.zeros((3, len(vertex_along)))
        bands[0, knots] = pulls
        bands[0, :-2] += stiffness * before**2
        bands[0, 1:-1] += stiffness * middle**2
        bands[0, 2:] += stiffness * after**2
        bands[1, :-2] += stiffness * before * middle
        bands[1, 1:-1] += stiffness * middle * after
        bands[2, :-2] = stiffness * before * after
        pulled = np.zeros((len(vertex_along), 2))
        pulled[knots] = pulls[:, None] * targets
        line = solveh_banded(bands, pulled, lower=True, check_finite=False)
        turns = norms(np.diff(np.diff(line, axis=0) / steps[:, None], axis=0))
        stiffness = 1 / np.hypot(turns, spans * _STRAIGHT_CURVATURE)
        misses = norms(line[knots] - targets) / tolerances
        # The geometric mean with the last round's pulls keeps them from oscillating.
        pulls = np.sqrt(pulls * _PULL / tolerances * (_NEAR_PULL_SHARE + misses**2))
    return vertex_along, line + points[0]
