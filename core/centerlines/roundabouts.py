"""Finding the rings of road around a round island, and drawing them as circles."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np
from shapely.ops import polygonize

from ..foundation.libraries import coordinates_of
from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import norms, resample
from ..network.roads import Node
from ..network.topology import components

# These numbers are guesses.
# Of the ring's middle line. A smaller one is painted on, and a larger one is mapped as streets.
_RADII_M = 5.0, 60.0
# The mean distance from a circle, as a share of its radius. That of a square is 0.09.
_ROUND_RING, _ROUND_ISLAND = 0.12, 0.045
_RAYS = 48
_ON_ROAD = 0.5  # of the highest evidence on a ray
_LEAST_ARMS = 2  # with one, it is a turning loop
_VERTEX_DEGREES = 15


def _circle_through(points: np.ndarray) -> tuple[np.ndarray, float, float]:
    """By least squares: its centre, its radius, and the points' mean miss as a share of that."""
    middle = points.mean(0)
    offsets = points - middle
    terms = np.c_[2 * offsets, np.ones(len(points))]
    centre = middle + np.linalg.lstsq(terms, (offsets**2).sum(1), rcond=None)[0][:2]
    radii = norms(points - centre)
    radius = float(radii.mean())
    return centre, radius, float(np.abs(radii - radius).mean() / max(radius, 1e-9))


def _small_rings(network: RoadNetwork) -> Iterator[tuple[list[int], np.ndarray]]:
    """The roads around each small block, and its outline."""
    short = {n: road for n, road in enumerate(network) if road.length < math.tau * _RADII_M[1]}
    by_first_segment = {frozenset(map(tuple, r.coords[:2].tolist())): n for n, r in short.items()}
    for block in polygonize([road.geometry for road in short.values()]):
        outline = coordinates_of(block.exterior)
        corners = list(map(tuple, outline.tolist()))
        segments = map(frozenset, zip(corners, corners[1:]))
        yield [by_first_segment[each] for each in segments if each in by_first_segment], outline


def _has_a_round_island(centre: np.ndarray, radius: float, evidence: Evidence) -> bool:
    """The island tells more than the ring does, which thinning pulls out towards each arm."""
    angles = np.arange(_RAYS) * math.tau / _RAYS
    steps = np.arange(0, 1.3 * radius, evidence.grid.pixel_m / 2)
    rays = centre + steps[:, None] * np.c_[np.cos(angles), np.sin(angles)][:, None]
    values = np.nan_to_num(evidence.sample(rays))
    first = (values > _ON_ROAD * values.max(1, keepdims=True)).argmax(1)
    return bool(first.all()) and _circle_through(rays[range(_RAYS), first])[2] < _ROUND_ISLAND


def with_roundabouts(network: RoadNetwork, evidence: Evidence) -> RoadNetwork:
    """With the `form` of the roads that make a roundabout, and those `rounded`."""
    roads = list(network)
    for members, outline in _small_rings(network):
        nodes = {network[index].node(first) for index in members for first in (True, False)}
        arms = sum(len(network.nodes[node]) - 2 for node in nodes)
        is_free = not any(roads[index].form for node in nodes for index, _ in network.nodes[node])
        if arms < _LEAST_ARMS or not is_free:
            continue
        centre, radius, miss = _circle_through(resample(outline, 1.0))
        is_ring = _RADII_M[0] <= radius <= _RADII_M[1] and miss < _ROUND_RING
        if is_ring and _has_a_round_island(centre, radius, evidence):
            for index in members:
                roads[index] = replace(roads[index], form="roundabout")
    return rounded(network.with_roads(roads))


def _arc(line: np.ndarray, centre: np.ndarray, radius: float) -> np.ndarray:
    """The inner vertices of the arc that a line runs along."""
    angles = np.unwrap(np.arctan2(*(resample(line, 1.0) - centre).T[::-1]))
    count = math.ceil(math.degrees(abs(angles[-1] - angles[0])) / _VERTEX_DEGREES)
    angles = np.linspace(angles[0], angles[-1], count + 1)[1:-1]
    return centre + radius * np.c_[np.cos(angles), np.sin(angles)]


def rounded(network: RoadNetwork, fixed: Container[Node] = ()) -> RoadNetwork:
    """Each roundabout as a circle, with its arms' ends on it. A part of one loses its `form`."""
    indices = [index for index, road in enumerate(network) if road.form == "roundabout"]
    if not indices:
        return network
    rings = defaultdict(list)
    for index, label in zip(indices, components(network.with_roads(network[n] for n in indices))):
        rings[label].append(index)
    roads, inner, places = list(network), {}, {}
    for members in rings.values():
        ring = network.with_roads(network[index] for index in members)
        if ring.dead_ends:
            for index in members:
                roads[index] = replace(roads[index], form=None)
            continue
        points = np.concatenate([resample(line, 1.0) for line in ring.lines])
        centre, radius, _ = _circle_through(points)
        inner.update({index: _arc(network[index].coords, centre, radius) for index in members})
        for node in (node for node in ring.nodes if node not in fixed):
            places[node] = centre + (node - centre) * radius / norms(node - centre)
    for index, road in enumerate(roads):
        ends = road.node(True), road.node(False)
        if index in inner or any(node in places for node in ends):
            first, last = (places.get(node, node) for node in ends)
            line = np.vstack([first, inner.get(index, road.coords[1:-1]), last])
            roads[index] = road.with_coords(line)
    return network.with_roads(roads)
