"""Widths and classes after Xia et al., "Road Width Measurement from Remote Sensing Images"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..foundation.progress import Progress
from ..imagery import Imagery
from ..network import Road, RoadNetwork
from ..network.polyline import between, cross, frames_at, midpoints
from .centring import centred
from .checked import guided_by_checked
from .classes import class_centres, nearest_class
from .following import Edges
from .graph_cut import ordered_labels
from .measuring import MEASURED_KINDS
from .pairs import EdgeSettings, Pairs, find_pairs
from .profiles import STEP_M
from .stationing import Choices, with_edges
from .summary import WidthProfile, with_width

# Guesses, where no source is named.
_SITE_M = 4.0  # between the sites that get a class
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


def _middles(pairs: Pairs, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """How far the middle of each site's pair lies to its left; NaN without a pair."""
    middles, paired = np.full(len(points), np.nan), ~np.isnan(pairs.widths)
    centres = pairs.segments[pairs.of_site[paired]].mean((1, 2))
    middles[paired] = cross(headings[paired], centres - points[paired])
    return middles


def _edges(road: Road, widths: np.ndarray, middles: np.ndarray, usable: np.ndarray) -> Edges:
    """From the sites of one stretch. None are known if too few of its pairs can be used."""
    along = midpoints(road.length, STEP_M)
    whole = with_width(road, WidthProfile(np.nan_to_num(widths), usable.astype(float)))
    if whole.width_m is None:
        return Edges(along, *np.zeros((4, len(along))))
    sites = ((np.arange(len(widths)) + 0.5) * road.length / len(widths))[usable]
    middle_m, width_m = (
        np.interp(along, sites, ndimage.median_filter(each[usable], _STEADY_SITES))
        for each in (middles, widths)
    )
    errors = np.maximum(np.abs(width_m - whole.width_m), max(whole.width_err or 0, _STEADY_M))
    return Edges(along, middle_m, width_m, errors, np.full(len(along), whole.confidence))


def _stretches(
    road: Road,
    widths: np.ndarray,
    middles: np.ndarray,
    own: np.ndarray,
    labels: np.ndarray,
    split: bool,
) -> Iterator[tuple[Road, Edges]]:
    """A stretch's edges are its own pairs in its class, so its width is NULL if it has none."""
    if not split:
        agreeing = labels[own == labels]
        most_common = np.bincount(agreeing if len(agreeing) else labels).argmax()
        labels = np.full_like(labels, most_common)
    stops = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    for start, end in zip(stops, stops[1:]):
        piece, sites, step_m = road, slice(start, end), road.length / len(labels)
        if len(stops) > 2:
            piece = road.with_coords(between(road.coords, start * step_m, end * step_m))
        edges = _edges(piece, widths[sites], middles[sites], (own == labels)[sites])
        yield replace(piece, width_cls=int(labels[start]) + 1), edges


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
    choices: Choices,
    progress: Progress,
) -> tuple[RoadNetwork, Pairs]:
    if not len(network):
        return network, Pairs(
            np.empty((0, 2, 2)), np.empty((0, 2), int), np.empty(0), np.empty(0, bool)
        )
    frames = [frames_at(road.coords, midpoints(road.length, _SITE_M)) for road in network]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    firsts = np.cumsum([0, *(len(frame[0]) for frame in frames)])
    pairs = find_pairs(imagery, points, headings, settings, progress.part(0, 0.9))
    sites_of_roads = list(map(slice, firsts, firsts[1:]))
    widths = _widths_to_use(pairs, sites_of_roads)
    for road, sites in zip(network, sites_of_roads):
        if road.way.kind not in MEASURED_KINDS:
            widths[sites] = np.nan
    own, labels = label_sites(points, widths, _neighbours(network, firsts), settings.smoothness)
    middles = _middles(pairs, points, headings)
    stretches = [
        stretch
        for road, sites in zip(network, sites_of_roads)
        for stretch in _stretches(
            road, widths[sites], middles[sites], own[sites], labels[sites], choices.split
        )
    ]
    cut, edges = network.with_roads(road for road, _ in stretches), [e for _, e in stretches]
    edges = guided_by_checked(cut, edges)
    if choices.recentre:
        cut, edges = centred(cut, edges)
    roads = [with_edges(road, of_road, choices.spacing_m) for road, of_road in zip(cut, edges)]
    return network.with_roads(_renumbered(roads)), pairs
