"""Widths and classes after Xia et al., "Road Width Measurement from Remote Sensing Images"."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..foundation.progress import Progress
from ..imagery import Imagery
from ..network import Road, RoadNetwork
from ..network.polyline import frames_at, midpoints
from .classes import class_centres, nearest_class
from .graph_cut import ordered_labels
from .pairs import EdgeSettings, Pairs, find_pairs
from .summary import WidthProfile, split_road

_SITE_M = 4.0  # between the sites that get a class; far fewer than pixels, for a small graph
_FARTHEST_M = 40.0  # a class costs a site the distance to its nearest pair, up to this limit
_STRAIGHT_ON_COSINE = -0.9  # two roads continue each other if they bend by under 26 degrees
# With the paper's 12 neighbours along a line, 21 pairs of them straddle a change of class, and each
# counts it twice. Two neighbours with that weight give a change the same cost, on a sixth of the graph.
_NEIGHBOUR_WEIGHT = 42.0
_ENOUGH_CLEAR = 0.3  # a road with clear pairs on this share of it doesn't need its faint ones
# A width is steady if it is near the median of its neighbours.
_STEADY_SITES = 9  # 36 m of road, which is longer than a house
_STEADY_M = 1.0  # about the error of a measured width


def _neighbours(network: RoadNetwork, firsts: np.ndarray) -> np.ndarray:
    """Successive sites of a road, and of the road that continues it straight on."""
    inner = np.setdiff1d(np.arange(1, firsts[-1]), firsts)
    links = [np.c_[inner - 1, inner]]
    for arms in network.nodes.values():
        for pair in combinations(arms, 2):
            headings = [network[index].heading_out(first) for index, first in pair]
            if np.dot(*headings) < _STRAIGHT_ON_COSINE:
                sites = [firsts[index] if first else firsts[index + 1] - 1 for index, first in pair]
                links.append(np.array([sites]))
    return np.concatenate(links)


def label_sites(
    points: np.ndarray, widths: np.ndarray, neighbours: np.ndarray, smoothness: float
) -> tuple[np.ndarray, np.ndarray]:
    """The class of each site's own pair (-1 without one), and the class that the graph cut gives it."""
    paired = ~np.isnan(widths)
    own = np.full(len(points), -1)
    if not paired.any():
        return own, np.zeros(len(points), int)
    # Only pairs that agree with their neighbours make the classes, so a roof's edge doesn't.
    steady = paired.copy()
    usual = ndimage.median_filter(widths[paired], _STEADY_SITES)
    steady[paired] = np.abs(widths[paired] - usual) < _STEADY_M
    steady = steady if steady.any() else paired
    centres = class_centres(widths[steady], np.ones(steady.sum()))
    own[paired] = nearest_class(widths[paired], centres)
    distances = [cKDTree(points[steady & (own == c)]).query(points)[0] for c in range(len(centres))]
    costs = np.minimum(np.stack(distances, 1), _FARTHEST_M)
    steps = smoothness * _NEIGHBOUR_WEIGHT * np.diff(centres)
    return own, ordered_labels(costs, neighbours, steps)


def _measured(
    road: Road, widths: np.ndarray, own: np.ndarray, labels: np.ndarray, split: bool
) -> list[Road]:
    """A stretch's width is that of its own pairs in its class, so it is NULL if it has none."""
    if not split:
        agreeing = labels[own == labels]
        most_common = np.bincount(agreeing if len(agreeing) else labels).argmax()
        labels = np.full_like(labels, most_common)
    cuts = (np.flatnonzero(np.diff(labels)) + 1).tolist()
    profile = WidthProfile(np.nan_to_num(widths), (own == labels).astype(float))
    return [
        piece if piece.width_m is None else replace(piece, width_cls=int(labels[first]) + 1)
        for piece, first in zip(split_road(road, profile, cuts), [0, *cuts])
    ]


def _widths_to_use(pairs: Pairs, sites_of_roads: list[slice]) -> np.ndarray:
    """The pairs' widths, without the faint ones on roads that have enough clear ones."""
    widths = pairs.widths.copy()
    for sites in sites_of_roads:
        if np.mean(~np.isnan(widths[sites]) & ~pairs.faint[sites]) >= _ENOUGH_CLEAR:
            widths[sites][pairs.faint[sites]] = np.nan
    return widths


def _renumbered(roads: list[Road]) -> list[Road]:
    """With class numbers that run from 1 without gaps."""
    used = sorted({road.width_cls or 0 for road in roads} - {0})
    ranks = {number: rank for rank, number in enumerate(used, 1)}
    return [replace(road, width_cls=ranks.get(road.width_cls or 0)) for road in roads]


def measure_by_parallel_edges(
    imagery: Imagery,
    network: RoadNetwork,
    settings: EdgeSettings,
    *,
    split: bool,
    progress: Progress,
) -> tuple[list[Road], Pairs]:
    if not len(network):
        return [], Pairs(np.empty((0, 2, 2)), np.empty((0, 2), int), np.empty(0), np.empty(0, bool))
    frames = [frames_at(road.coords, midpoints(road.length, _SITE_M)) for road in network]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    firsts = np.cumsum([0, *(len(frame[0]) for frame in frames)])
    pairs = find_pairs(imagery, points, headings, settings, progress.part(0, 0.9))
    sites_of_roads = list(map(slice, firsts, firsts[1:]))
    widths = _widths_to_use(pairs, sites_of_roads)
    own, labels = label_sites(points, widths, _neighbours(network, firsts), settings.smoothness)
    roads = []
    for road, sites in zip(network, sites_of_roads):
        roads += _measured(road, widths[sites], own[sites], labels[sites], split)
    return _renumbered(roads), pairs
