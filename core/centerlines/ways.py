"""Ways: the pieces of a road that runs on through junctions, in an order that follows the ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..network import RoadNetwork
from ..network.roads import Arm
from ..network.topology import chains_of, straight_on

Chain = list[Arm]  # roads in order, each with whether it runs the way's way

_MAX_TURN_DEGREES = 35.0  # a guess at where a road stops being the same one


def onward_arms(network: RoadNetwork) -> dict[Arm, Arm]:
    """The arm in which each goes on. A roundabout is a way of its own, at which every other ends."""
    onward: dict[Arm, Arm] = {}
    for arms in network.nodes.values():
        ring = [arm for arm in arms if network[arm[0]].form == "roundabout"]
        if len(ring) != 1:
            onward.update(straight_on(network, ring or arms, _MAX_TURN_DEGREES))
    return onward


def ways_of(network: RoadNetwork) -> list[Chain]:
    return chains_of(network, onward_arms(network))


def line_of(network: RoadNetwork, way: Chain) -> np.ndarray:
    first, *rest = (network[index].leaving(forwards) for index, forwards in way)
    return np.concatenate([first, *(line[1:] for line in rest)])


def _from_neighbour_to_neighbour(lines: Sequence[np.ndarray]) -> list[int]:
    """Starts in the north, and goes on to the line with the nearest end that is still left."""
    ends = np.array([line[[0, -1]] for line in lines])
    tree, is_left = cKDTree(ends.reshape(-1, 2)), np.ones(len(lines), bool)
    order = [int(ends[..., 1].max(1).argmax())]
    while len(order) < len(lines):
        is_left[order[-1]] = False
        count, distances, near = 2, np.empty(0), np.empty(0, int)
        while not is_left[near // 2].any():
            count = min(4 * count, tree.n)
            distances, near = tree.query(ends[order[-1]], count)
        order.append(int(near.flat[np.where(is_left[near // 2], distances, np.inf).argmin()]) // 2)
    return order


def with_ways(network: RoadNetwork, first_id: int = 1) -> RoadNetwork:
    """The roads way by way, each running its way's way and with its `way_id`."""
    if not len(network):
        return network
    ways = ways_of(network)
    order = _from_neighbour_to_neighbour([line_of(network, way) for way in ways])
    return network.with_roads(
        replace(network[index] if forwards else network[index].reversed(), way_id=way_id)
        for way_id, number in enumerate(order, first_id)
        for index, forwards in ways[number]
    )


def with_ways_across_gaps(network: RoadNetwork) -> RoadNetwork:
    """Give each road that has no `way_id` that of the way it continues. Ways that it joins are one."""
    roads = list(network)
    for way in ways_of(network):
        ids = [network[index].way_id for index, _ in way]
        if None in ids and (known := [each for each in ids if each is not None]):
            for index, _ in way:
                roads[index] = replace(roads[index], way_id=min(known))
    return network.with_roads(roads)
