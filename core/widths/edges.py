"""Both edges of each road, found piece by piece by the edge model and followed along the road."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from .profiles import COLUMN_M, COLUMNS, OFFSETS_M, VALID, model_input
from .summary import WidthProfile
from .usual import unusualness

MIN_WIDTH_PX = 2.5  # two edges that are closer blur into one
CANDIDATES = 3  # for each edge: the kerb, and perhaps a parking lane and a pavement
_PEAK_COLUMNS = 3  # to either side of a candidate, which belong to it
_BEYOND_COLUMNS = 2  # the ground must be seen this far past an edge
_SEEN_SHARE = 0.5  # of a piece's rows

# The costs of following the edges, as negative log likelihoods.
_NARROWEST_M = 1  # a pair of edges that is closer has crossed over
_LEAST_WEIGHT = 0.05  # of a hidden piece, so that ties are still broken
# From one piece to the next, a change of this size costs 1. The caps let a real change through.
_WIDTH_CHANGE_M = 0.8
_MOST_WIDTH_COST = 2.5
_MIDDLE_CHANGE_M = 2
_MOST_MIDDLE_COST = 1


@lru_cache(maxsize=2)
def edge_model(name: str) -> Model:
    return load_model(RESOURCES / f"{name}.roadline")


def _peaks(logits: np.ndarray) -> np.ndarray:
    """(n, candidates, 3) from (n, columns): each peak's offset and probability, and a free place."""
    chances = np.exp(logits - logits.max(1, keepdims=True))
    chances /= chances.sum(1, keepdims=True)
    found = np.empty((len(chances), CANDIDATES, 3), np.float32)
    for rank in range(CANDIDATES):
        peak = chances * (np.abs(np.arange(COLUMNS) - chances.argmax(1)[:, None]) <= _PEAK_COLUMNS)
        found[:, rank, 1] = peak.sum(1) + 1e-9
        found[:, rank, 0] = peak @ OFFSETS_M / found[:, rank, 1]
        chances -= peak
    return found


def _are_on_the_image(offsets_m: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For (pieces, 2 sides) edges. One that lies on nodata is the image's edge, not the road's."""
    beyond = (offsets_m - OFFSETS_M[0]) / COLUMN_M + (-_BEYOND_COLUMNS, _BEYOND_COLUMNS)
    columns = np.round(beyond).clip(0, COLUMNS - 1).astype(int)
    valid = np.take_along_axis(values[..., 3], columns[:, None], 2) > VALID
    return valid.mean(1).min(1) >= _SEEN_SHARE


def find_edges(model: Model, values: np.ndarray) -> np.ndarray:
    """(pieces, 2 sides, candidates, 3): offset, probability, and how visible the piece is."""
    output = model.run(model_input(values))[:, 0]
    # The model answers for two columns at once, and for both sides.
    by_side = output[..., :4].reshape(len(values), -1, 2, 2).transpose(0, 2, 1, 3)
    found = _peaks(by_side.reshape(-1, COLUMNS)).reshape(len(values), 2, CANDIDATES, 3)
    visible = sigmoid(output[..., 4].mean(1)) * _are_on_the_image(found[:, :, 0, 0], values)
    found[..., 2] = visible[:, None, None]
    return found


def _changes(values: np.ndarray, unit_m: float, most: float) -> np.ndarray:
    """(pieces - 1, now, before): the cost of going from one pair of edges to the next."""
    return np.minimum(np.abs(values[1:, :, None] - values[:-1, None]) / unit_m, most)


def _cheapest_path(costs: np.ndarray, changes: np.ndarray) -> list[int]:
    """Viterbi's algorithm, which works in place."""
    for piece in range(1, len(costs)):
        changes[piece - 1] += costs[piece - 1]
        costs[piece] += changes[piece - 1].min(1)
    chosen = [int(costs[-1].argmin())]
    for previous in reversed(changes.argmin(2).tolist()):
        chosen.append(previous[chosen[-1]])
    return chosen[::-1]


def follow_edges(found: np.ndarray, min_width_m: float, road_type: str | None) -> WidthProfile:
    """The likeliest edges that also run on smoothly, so that a driveway doesn't count."""
    count = len(found)
    right, left = found[:, 0, :, None], found[:, 1, None, :]
    visible = found[:, 0, 0, 2]
    widths = (left[..., 0] - right[..., 0]).reshape(count, -1)
    middles = (left[..., 0] + right[..., 0]).reshape(count, -1) / 2
    chances = (left[..., 1] * right[..., 1]).reshape(count, -1) * (widths > _NARROWEST_M)
    costs = unusualness(widths, road_type) - np.log(chances + 1e-9)
    costs *= visible[:, None] + _LEAST_WEIGHT
    changes = _changes(widths, _WIDTH_CHANGE_M, _MOST_WIDTH_COST)
    changes += _changes(middles, _MIDDLE_CHANGE_M, _MOST_MIDDLE_COST)
    picked = np.arange(count), _cheapest_path(costs, changes)
    resolved = widths[picked] >= min_width_m
    return WidthProfile(widths[picked], visible * np.sqrt(chances[picked]) * resolved)
