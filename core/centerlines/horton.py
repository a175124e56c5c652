"""Horton's order, which ranks the branches of a network as it does those of a river."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..network.roads import Node, RoadNetwork
from ..network.topology import distances_from


def horton_orders(network: RoadNetwork, mouth: Node) -> dict[Node, int]:
    """For each node that is connected to `mouth`, the order of the stream that it lies on.

    Roads drain to the mouth by their shortest routes. A source has order 1, and two streams of one
    order make one of the next (Strahler). The main stream, which is the one of the highest order
    and then the longest, keeps its order all the way up to its source (Horton).
    """
    distances = distances_from(network, mouth, np.inf)  # the nearest first
    upstream: dict[Node, list[Node]] = defaultdict(list)
    drained = {mouth}
    for node in distances:
        for index, first in network.nodes[node]:
            other = network[index].node(not first)
            if other not in drained and distances[node] + network[index].length <= distances[other]:
                drained.add(other)
                upstream[node].append(other)

    strahler: dict[Node, int] = {}
    farthest: dict[Node, float] = {}
    for node in reversed(distances):
        above = [strahler[other] for other in upstream[node]]
        strahler[node] = max(above) + (above.count(max(above)) > 1) if above else 1
        farthest[node] = max((farthest[other] for other in upstream[node]), default=distances[node])

    orders = {mouth: strahler[mouth]}
    for node in distances:
        main = max(upstream[node], key=lambda n: (strahler[n], farthest[n]), default=None)
        for other in upstream[node]:
            orders[other] = orders[node] if other == main else strahler[other]
    return orders
