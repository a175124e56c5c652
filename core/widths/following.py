"""A street's edges, from readings of which many are hidden or wrong.

Two hidden Markov models run along it: one for the width, which keeps its value or jumps, and then one
for the middle, which drifts. So a stretch under trees takes its edges from the stretches beside it.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..network.polyline import degrees_between, points_at, runs_of
from .edges import Readings
from .profiles import COLUMN_M, COLUMNS, OFFSETS_M, STEP_M
from .streets import Street

_WIDTHS_M = np.arange(COLUMNS) * COLUMN_M
# Guesses, where no source is named.
_PEAK_COLUMNS = 3  # to either side of a likeliest column, which belong to the same answer

# These were chosen on the held-back training scenes.
_EVIDENCE = 0.6  # what a step counts for: its neighbours tend to make the same mistake
_READ_TOO_NARROW = 0.01  # the chance of any wider width, since a painted line can pass for an edge
_WIDTH_DRIFT_M = 0.13  # from step to step
_JUMP, _JUMP_AT_A_NODE = 1e-6, 0.01
_AGREEING_M, _REFINING_M = 1.5, 6.0
_SURE_OF_SHAPE, _DOUBT_OF_WIDTH = 0.5, 0.2
_ERROR_BY_SCATTER, _ERROR_WHEN_HIDDEN_M = (1.3, -0.3), 0.4

# Even on a plain road, two labellers can differ by this much on where the verge begins.
_LEAST_ERROR_M = 0.75

# These are guesses.
_LEAST_CHANCE = 2e-3  # however sure the model is of another answer
_MIDDLE_DRIFT_M = 0.2
_JUMP_M = 3.0  # about a lane
_JUNCTION_M = 5.0  # so near to one, an edge may be the other road's
_IN_JUNCTION = 0.2  # what a step counts for there
_CORNER_DEGREES, _CORNER_M = 55.0, 10.0  # a turn, between the chords that far to either side
_NEARBY_M = 14.0
_FARTHEST_CARRIED_M = 60.0
_CLEAR, _OFF_ROAD = 0.3, 0.25
_LONGEST_ROOF_M = 30.0  # a line over open ground finds edges along any roof that it crosses
# A pinch or a turning circle is too short to move the width's model, so it is taken as it is read.
_LEAST_SHAPE_M, _SHORTEST_SHAPE_M, _LONGEST_PINCH_M = 1.5, 6.0, 24.0
_MOST_SAG_M = 1.2
_DOUBT_OVER_A_STRETCH = 0.01
_TURNING_CIRCLE_M = 26.0


class Edges(NamedTuple):
    """At even steps along a line. Offsets are positive to its left."""

    along_m: np.ndarray
    middle_m: np.ndarray
    width_m: np.ndarray
    width_err: np.ndarray
    trust: np.ndarray  # from 0 to 1, and 0 just where there is no width


def width_chances(edges: np.ndarray) -> np.ndarray:
    """Of each of `_WIDTHS_M`, from (..., 2, COLUMNS) chances of the two edges."""
    right, left = np.moveaxis(np.fft.rfft(edges, 2 * COLUMNS), -2, 0)
    return np.fft.irfft(right.conj() * left)[..., :COLUMNS].clip(0)


@lru_cache(maxsize=8)
def _transitions(drift_m: float, jump: float) -> np.ndarray:
    apart = np.abs(_WIDTHS_M[:, None] - _WIDTHS_M)
    moves = (drift_m / COLUMN_M) ** 2 / 2
    drifting = np.select([apart == 0, apart < 1.5 * COLUMN_M], [1 - 2 * moves, moves])
    return drifting + jump * np.exp(-apart / _JUMP_M) * COLUMN_M / (2 * _JUMP_M)


def _posterior(likelihoods: np.ndarray, drift_m: float, at_node: np.ndarray) -> np.ndarray:
    """By the forward-backward algorithm. `at_node` is for the moves between the steps."""
    usual, free = _transitions(drift_m, _JUMP), _transitions(drift_m, _JUMP_AT_A_NODE)
    moves = [free if each else usual for each in at_node.tolist()]
    ahead, behind = np.ones((2, *likelihoods.shape))
    for beliefs, evidence, matrices in (
        (ahead, likelihoods, moves),
        (behind[::-1], likelihoods[::-1], moves[::-1]),
    ):
        for step, matrix in enumerate(matrices):
            belief = beliefs[step] * evidence[step]
            beliefs[step + 1] = np.dot(matrix, belief) / belief.sum()
    return ahead * behind * likelihoods


def _peaks(chances: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of `values` around the likeliest of each row."""
    best = ndimage.uniform_filter1d(chances, _PEAK_COLUMNS, mode="constant").argmax(-1)
    near = chances * (np.abs(np.arange(COLUMNS) - best[..., None]) <= _PEAK_COLUMNS) + 1e-300
    return (near * values).sum(-1) / near.sum(-1)


def _chance_near(chances: np.ndarray, widths_m: np.ndarray) -> np.ndarray:
    return (chances * (np.abs(_WIDTHS_M - widths_m[:, None]) <= 1)).sum(1)


def _middles(
    edges: np.ndarray, widths_m: np.ndarray, weights: np.ndarray, at_node: np.ndarray
) -> np.ndarray:
    """Given the width, one edge in sight is enough."""
    steps, columns = np.indices((len(edges), COLUMNS), float)
    half = widths_m[:, None] / (2 * COLUMN_M)
    right, left = (
        ndimage.map_coordinates(edges[:, side], [steps, columns + sign * half], order=1)
        for side, sign in enumerate((-1, 1))
    )
    likelihoods = ((right + _LEAST_CHANCE) * (left + _LEAST_CHANCE)) ** weights[:, None]
    return _peaks(_posterior(likelihoods, _MIDDLE_DRIFT_M, at_node), OFFSETS_M)


def _short_shapes(
    chances: np.ndarray,
    own_m: np.ndarray,
    widths_m: np.ndarray,
    seen: np.ndarray,
    may_widen: np.ndarray,
) -> np.ndarray:
    """The steps at which the street plainly has another width than around them."""
    # The followed width sags towards a pinch, which would hide a part of its depth.
    spanned_m = ndimage.grey_closing(widths_m, 2 * round(_LONGEST_PINCH_M / STEP_M) + 1)
    widths_m = np.minimum(spanned_m, widths_m + _MOST_SAG_M)
    change = own_m - widths_m
    differs = (change < -_LEAST_SHAPE_M) | (may_widen & (change > _LEAST_SHAPE_M))
    doubt = np.where(
        may_widen & (change > 0) | (seen > _SURE_OF_SHAPE), _chance_near(chances, widths_m), 1
    )
    shaped = np.zeros(len(own_m), bool)
    for start, end in runs_of(differs):
        length_m = (end - start) * STEP_M
        is_short = length_m <= _LONGEST_PINCH_M or change[start:end].min() > 0
        most_doubt = _DOUBT_OF_WIDTH if is_short else _DOUBT_OVER_A_STRETCH
        shaped[start:end] = (
            length_m >= _SHORTEST_SHAPE_M and np.mean(doubt[start:end] < most_doubt) >= 0.5
        )
    return shaped


def _nearby(values: np.ndarray, reach_m: float = _NEARBY_M) -> np.ndarray:
    return ndimage.gaussian_filter1d(values, reach_m / STEP_M, axis=0, mode="reflect")


def _refined(widths_m: np.ndarray, chances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The mean of the readings nearby that roughly agree, which follows a gradual change too."""
    offsets = _WIDTHS_M - widths_m[:, None]
    weights = chances * (np.abs(offsets) <= _AGREEING_M) * (seen[:, None] + 0.02)
    total, weight = (_nearby(each.sum(1), _REFINING_M) for each in (weights * offsets, weights))
    return widths_m + total / (weight + _LEAST_CHANCE)


def _errors(chances: np.ndarray, widths_m: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """From how far the readings nearby scatter about the width, and how hidden they are."""
    scatter = (chances * np.abs(_WIDTHS_M - widths_m[:, None]).clip(max=4)).sum(1)
    scatter += 4 * (1 - chances.sum(1))
    weights = seen + 0.02
    in_sight = np.polyval(_ERROR_BY_SCATTER, _nearby(scatter * weights) / _nearby(weights))
    return in_sight.clip(_LEAST_ERROR_M) + _ERROR_WHEN_HIDDEN_M * (1 - _nearby(seen))


def _within_reach(seen: np.ndarray, on_road: np.ndarray) -> np.ndarray:
    """Edges are carried for a way from where they are clear, but never over open ground."""
    clear = _nearby(seen, 2 * STEP_M) > _CLEAR
    stretches, _ = ndimage.label(clear | (_nearby(on_road, 2 * STEP_M) > _OFF_ROAD) & (on_road > 0))
    near = ndimage.maximum_filter1d(clear, 2 * round(_FARTHEST_CARRIED_M / STEP_M) + 1)
    is_long = np.bincount(stretches) >= min(_LONGEST_ROOF_M / STEP_M, int((on_road > 0).sum()) / 4)
    return near & np.isin(stretches, stretches[clear]) & is_long[stretches] & (on_road > 0)


def _is_corner(line: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    """There a line may pass from one street into another, as at a node."""
    behind, here, ahead = points_at(line, np.add.outer((-_CORNER_M, 0, _CORNER_M), along_m))
    is_inside = (along_m > along_m[:1] + _CORNER_M) & (along_m < along_m[-1:] - _CORNER_M)
    return is_inside & (degrees_between(here - behind, ahead - here) > _CORNER_DEGREES)


def follow_edges(
    readings: Readings, street: Street, along_m: np.ndarray, min_width_m: float
) -> Edges:
    """From the readings at these distances along the street."""
    to_junction = np.abs(along_m[:, None] - street.nodes_m[street.degrees > 2]).min(
        1, initial=np.inf
    )
    # Squared, or a long stretch that is half hidden would outvote a short clear one.
    seen = readings.seen**2 * np.where(to_junction < _JUNCTION_M, _IN_JUNCTION, 1)
    at_node = np.diff(np.searchsorted(street.nodes_m, along_m)) > 0
    at_node |= _is_corner(street.line, along_m[1:] - STEP_M / 2)
    chances, weights = width_chances(readings.edges), _EVIDENCE * seen
    too_narrow = _READ_TOO_NARROW * np.cumsum(chances, 1)
    likelihoods = (chances + too_narrow + _LEAST_CHANCE) ** weights[:, None]
    widths_m = _peaks(_posterior(likelihoods, _WIDTH_DRIFT_M, at_node), _WIDTHS_M)
    widths_m = _refined(widths_m, chances, seen)
    middles_m = _middles(readings.edges, widths_m, weights, at_node)

    right, left = _peaks(readings.edges, OFFSETS_M).T
    dead_ends = street.nodes_m[street.degrees == 1]
    may_widen = (np.abs(along_m[:, None] - dead_ends) < _TURNING_CIRCLE_M).any(1)
    shaped = _short_shapes(
        chances, left - right, widths_m, seen, may_widen & (readings.on_road > 0.5)
    )
    widths_m[shaped], middles_m[shaped] = (left - right)[shaped], (left + right)[shaped] / 2

    errors = _errors(chances, widths_m, readings.seen)
    known = _within_reach(readings.seen, readings.on_road) & (widths_m >= min_width_m)
    trust = (readings.seen * _chance_near(chances, widths_m)).clip(0.01, 1)
    return Edges(along_m, middles_m, widths_m, errors, trust * known)
