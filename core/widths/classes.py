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

MAX_CLASSES = 10
_FEW_CLASSES, _LEAST_ROADS = 5, 3
_BIN_M = 0.1
_LOOSEST = 0.1  # a class's scatter over its width
_LEAST_SCATTER_M = 0.15  # or a class of one road would look perfect


def _k_means(values: np.ndarray, weights: np.ndarray, most: int) -> list[np.ndarray]:
    """The best labels of sorted values for each k from 2, which in one dimension are found exactly."""
    total, first, second = (np.r_[0, np.cumsum(weights * values**power)] for power in range(3))
    mass = total - total[:, None]
    spread = second - second[:, None] - (first - first[:, None]) ** 2 / np.maximum(mass, 1e-12)
    spread[mass <= 0] = np.inf  # spread[i, j] is that of a class made of values i to j - 1
    best, starts, labellings = spread[0], [], []
    for _ in range(2, min(most, len(values)) + 1):
        options = best[:, None] + spread
        starts.append(options.argmin(0))
        best, labels, end = options.min(0), np.zeros(len(values), int), len(values)
        for start in reversed(starts):
            end = start[end]
            labels[end:] += 1
        labellings.append(labels)
    return labellings


def class_centres(widths: np.ndarray, weights: np.ndarray, *, few: bool = False) -> np.ndarray:
    """The centres, rising. Classes closer than a metre or a tenth of their width count as one.

    `few` is for a legend: its classes lie further apart, and none is of a stray road or two.
    """
    bins, members = np.unique(np.round(widths / _BIN_M), return_inverse=True)
    values, weights = bins * _BIN_M, np.bincount(members, weights + 1e-6)
    best, chosen = np.inf, np.array([np.average(values, weights=weights)])
    for labels in _k_means(values, weights, _FEW_CLASSES if few else MAX_CLASSES):
        mass = np.bincount(labels, weights)
        centres = np.bincount(labels, weights * values) / mass
        if (np.diff(centres) < (1 + few / 2) * np.maximum(1.0, 0.1 * centres[1:])).any():
            continue
        if few and np.bincount(labels[members]).min() < min(_LEAST_ROADS, len(widths) // 8):
            continue
        scatter = np.maximum(
            np.bincount(labels, weights * np.abs(values - centres[labels])) / mass, _LEAST_SCATTER_M
        )
        apart = np.abs(centres - centres[:, None]) + np.diag(np.full(len(centres), np.inf))
        index = ((scatter + scatter[:, None]) / apart).max(1).mean()
        # One far outlier makes two classes score well, however mixed the other one is.
        index += 10 * max(0.0, np.average(scatter / centres, weights=mass) - _LOOSEST)
        if index < best:
            best, chosen = index, centres
    return chosen


def nearest_class(widths: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Counted from 0."""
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
                "The class breaks must be up to {value} rising widths in metres. Write them "
                "like 4, 7.5, 12.",
                value=MAX_CLASSES - 1,
            )
        )
    return breaks


def class_label(number: int, widths: Sequence[float], breaks: Sequence[float] = ()) -> str:
    """Its breaks, or else the range of its roads' widths."""
    if not breaks:
        return tr(" to ").join(dict.fromkeys(f"{end(widths):.1f}" for end in (min, max))) + " m"
    if number == 1:
        return tr("under {value:g} m", value=breaks[0])
    if number > len(breaks):
        return tr("from {value:g} m", value=breaks[-1])
    return tr("{value:g} to {value2:g} m", value=breaks[number - 2], value2=breaks[number - 1])


def with_classes(network: RoadNetwork, breaks: Sequence[float] = ()) -> RoadNetwork:
    """Clustered, unless there are `breaks`. A width at a break is in the class above."""
    measured = [(road.width_m, road.length) for road in network if road.width_m is not None]
    if not measured:
        return network
    widths = np.array([road.width_m or 0.0 for road in network])
    if breaks:
        classes = np.searchsorted(breaks, widths.round(3), "right")
    else:
        of_measured, lengths = np.array(measured).T
        classes = nearest_class(widths, class_centres(of_measured, lengths, few=True))
    return network.with_roads(
        road if road.width_m is None else replace(road, width_cls=int(number) + 1)
        for road, number in zip(network, classes)
    )
