"""ISODATA (Ball and Hall): K-means whose classes split when wide and merge when close."""

from __future__ import annotations

import numpy as np

# These numbers are guesses.
CLASSES = 6  # about one each for water, trees, grass, soil, pavement and roofs
_ROUNDS = 16
_SETTLING_ROUNDS = 3  # the last rounds only move the centres
# Both are shares of the standard deviation of all values, so they suit any contrast.
_SPLIT_ABOVE = 0.25  # a class's standard deviation in one band
_MERGE_BELOW = 0.45  # the distance between two centres
_RAREST_CLASS = 400  # a class with less than one value in this many is dropped as noise


def classify(values: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The nearest centre for (..., bands) values."""
    centres = centres.astype(np.float32)
    flat = values.reshape(-1, centres.shape[1]).astype(np.float32)
    # The squared distances, less a term that is the same for every centre.
    distances = (centres**2).sum(1) - flat @ (2 * centres.T)
    return distances.argmin(1).reshape(values.shape[:-1])


def isodata(values: np.ndarray, *, wanted: int = CLASSES) -> np.ndarray:
    """Class centres for (n, bands) values, darkest first: from one to twice `wanted` of them."""
    spread = float(np.linalg.norm(values.std(0)))
    split_above = _SPLIT_ABOVE * spread
    merge_below = _MERGE_BELOW * spread
    smallest = max(2, len(values) // _RAREST_CLASS)
    centres = values.mean(0) + np.linspace(-1, 1, max(2, wanted // 2))[:, None] * values.std(0)
    for round_number in range(_ROUNDS):
        labels = classify(values, centres)
        members = [values[labels == label] for label in range(len(centres))]
        members = [group for group in members if len(group) >= smallest] or [values]
        centres = np.array([group.mean(0) for group in members])
        if round_number >= _ROUNDS - _SETTLING_ROUNDS:
            continue
        if round_number % 2 == 0:
            centres = _split(centres, members, split_above, 2 * wanted, 2 * smallest)
        else:
            centres = _merge(centres, np.array([len(group) for group in members]), merge_below)
    return centres[np.argsort(centres[:, :3].sum(1))]


def _split(
    centres: np.ndarray, members: list[np.ndarray], above: float, most: int, fewest: int
) -> np.ndarray:
    result = list(centres)
    deviations = np.array([group.std(0) for group in members])
    for index in np.argsort(-deviations.max(1)):
        if deviations[index].max() > above and len(members[index]) >= fewest and len(result) < most:
            step = deviations[index] * (np.arange(centres.shape[1]) == deviations[index].argmax())
            result[index] = centres[index] - step
            result.append(centres[index] + step)
    return np.array(result)


def _merge(centres: np.ndarray, sizes: np.ndarray, below: float) -> np.ndarray:
    first, second = np.triu_indices(len(centres), 1)
    distances = np.linalg.norm(centres[first] - centres[second], axis=1)
    free = np.ones(len(centres), bool)
    merged = []
    for pair in np.argsort(distances):
        both = [first[pair], second[pair]]
        if distances[pair] < below and free[both].all():
            free[both] = False
            merged.append(np.average(centres[both], 0, sizes[both]))
    return np.array([*centres[free], *merged])
