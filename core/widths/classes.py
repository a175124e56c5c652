"""Width classes: K-means, with the number of classes chosen by the Davies-Bouldin index."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..network import RoadNetwork

# These numbers are guesses.
MAX_CLASSES = 10  # the style has this many colours
_BIN_M = 0.1  # widths are rounded to this, which makes exact K-means quick
# Two centres are one class unless they differ by both of these.
_MIN_GAP_M = 1.0  # about the error of a measured width
_MIN_GAP_SHARE = 0.1  # of the wider one
# For a legend, which must be easy to read.
_LEGEND_CLASSES = 5
_LEGEND_GAP_FACTOR = 1.5  # its classes lie this much further apart
_LEGEND_MIN_ROADS = 3  # in each class
_LEGEND_SMALL_DIVISOR = 8  # in a small network, one road in this many is enough
# Changes to the Davies-Bouldin index.
_MIN_SCATTER_M = 0.15  # or a class of one road would look perfect
# One far outlier makes two classes score well, however mixed the other class is. So a mean scatter
# above this share of the width is penalised.
_MAX_SCATTER_SHARE = 0.1
_SCATTER_PENALTY = 10
_DECIMALS = 3  # as widths are written, so that a road's class agrees with its `width_m`


def _k_means(values: np.ndarray, weights: np.ndarray, most: int) -> list[np.ndarray]:
    """The best labels of sorted values for each k from 2, which in one dimension are found exactly."""
    total, first, second = (np.r_[0, np.cumsum(weights * values**power)] for power in range(3))
    mass = total - total[:, None]
    spread = second - second[:, None] - (first - first[:, None]) ** 2 / np.maximum(mass, 1e-12)
    spread[mass <= 0] = np.inf  # spread[i, j] is that of a class made of values i to j - 1
    best = spread[0]
    starts = []
    labellings = []
    for _ in range(2, min(most, len(values)) + 1):
        options = best[:, None] + spread
        starts.append(options.argmin(0))
        best = options.min(0)
        labels = np.zeros(len(values), int)
        end = len(values)
        for start in reversed(starts):
            end = start[end]
            labels[end:] += 1
        labellings.append(labels)
    return labellings


def _davies_bouldin(centres: np.ndarray, scatter: np.ndarray, mass: np.ndarray) -> float:
    """Lower is better. `scatter` is each class's mean distance from its centre."""
    scatter = np.maximum(scatter, _MIN_SCATTER_M)
    apart = np.abs(centres - centres[:, None]) + np.diag(np.full(len(centres), np.inf))
    similarity = (scatter + scatter[:, None]) / apart
    excess = max(0.0, np.average(scatter / centres, weights=mass) - _MAX_SCATTER_SHARE)
    return similarity.max(1).mean() + _SCATTER_PENALTY * excess


def class_centres(widths: np.ndarray, weights: np.ndarray, *, few: bool = False) -> np.ndarray:
    """The centres, rising. Classes closer than a metre or a tenth of their width count as one.

    `few` is for a legend: its classes lie further apart, and each has several roads.
    """
    bins, members = np.unique(np.round(widths / _BIN_M), return_inverse=True)
    values = bins * _BIN_M
    weights = np.bincount(members, weights + 1e-6)
    gap_factor = _LEGEND_GAP_FACTOR if few else 1.0
    min_roads = min(_LEGEND_MIN_ROADS, len(widths) // _LEGEND_SMALL_DIVISOR)
    best = np.inf
    chosen = np.array([np.average(values, weights=weights)])
    for labels in _k_means(values, weights, _LEGEND_CLASSES if few else MAX_CLASSES):
        mass = np.bincount(labels, weights)
        centres = np.bincount(labels, weights * values) / mass
        min_gaps = gap_factor * np.maximum(_MIN_GAP_M, _MIN_GAP_SHARE * centres[1:])
        if (np.diff(centres) < min_gaps).any():
            continue
        if few and np.bincount(labels[members]).min() < min_roads:
            continue
        scatter = np.bincount(labels, weights * np.abs(values - centres[labels])) / mass
        index = _davies_bouldin(centres, scatter, mass)
        if index < best:
            best = index
            chosen = centres
    return chosen


def nearest_class(widths: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The class of each width, counted from 0."""
    return np.searchsorted((centres[1:] + centres[:-1]) / 2, widths)


def parse_breaks(text: str) -> list[float]:
    """Rising widths in metres. Beside semicolons or spaces, a comma between digits is a decimal mark."""
    text = text.strip().strip("[]()")
    has_decimal_commas = ";" in text or re.search(r"\d\s+\d", text)
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if has_decimal_commas else text
    try:
        given = [float(word) for word in re.split(r"[\s,;m]+", text) if word]
        # 7,5 may be one width or two.
        breaks = sorted(set(given)) if has_decimal_commas or given == sorted(given) else [0]
    except ValueError:
        breaks = [0]
    if len(breaks) >= MAX_CLASSES or not all(0 < each < math.inf for each in breaks):
        raise RoadlineError(
            tr(
                "The class breaks must be at most {count} widths in metres, from low to high. "
                "Write them like 4, 7.5, 12.",
                count=MAX_CLASSES - 1,
            )
        )
    return breaks


def class_label(number: int, widths: Sequence[float], breaks: Sequence[float] = ()) -> str:
    """A class's range of widths: from its breaks, or else from its roads."""
    if not breaks:
        low, high = f"{min(widths):.1f}", f"{max(widths):.1f}"
        if low == high:
            return tr("{width} m", width=low)
    elif number == 1:
        return tr("under {width:g} m", width=breaks[0])
    elif number > len(breaks):
        return tr("from {width:g} m", width=breaks[-1])
    else:
        low, high = f"{breaks[number - 2]:g}", f"{breaks[number - 1]:g}"
    return tr("{low} to {high} m", low=low, high=high)


def with_classes(network: RoadNetwork, breaks: Sequence[float] = ()) -> RoadNetwork:
    """Clustered, unless there are `breaks`. A width at a break is in the class above."""
    measured = [(road.width_m, road.length) for road in network if road.width_m is not None]
    if not measured:
        return network
    widths = np.array([road.width_m or 0.0 for road in network])
    if breaks:
        classes = np.searchsorted(breaks, widths.round(_DECIMALS), "right")
    else:
        of_measured, lengths = np.array(measured).T
        classes = nearest_class(widths, class_centres(of_measured, lengths, few=True))
    return network.with_roads(
        road if road.width_m is None else replace(road, width_cls=int(number) + 1)
        for road, number in zip(network, classes)
    )
