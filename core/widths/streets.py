"""Streets: chains of roads that run on through junctions, and are measured as one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..centerlines.ways import line_of
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import degrees_between
from ..network.roads import Arm, Node
from ..network.topology import strokes

_MAX_TURN_DEGREES = 35.0  # a guess at where a road stops being the same street
# Guesses, where no source is named.
_LONGEST_M = 4000.0  # a longer chain is broken at a node, to keep jobs small
_STOPS_SHORT_M = 3.0  # a line that ends so near to another ends on its carriageway


class Street(NamedTuple):
    arms: list[Arm]  # its roads in order, each with whether it runs the street's way
    line: np.ndarray
    nodes_m: np.ndarray  # along it: where each road starts, and where the last one ends
    degrees: np.ndarray  # how many roads meet at each of those


def _turned_round(chain: list[Arm]) -> list[Arm]:
    return [(index, not forwards) for index, forwards in reversed(chain)]


def _in_a_fixed_order(network: RoadNetwork, chain: list[Arm]) -> list[Arm]:
    """The same, whichever way its lines were drawn."""
    starts = [network[index].node(forwards) for index, forwards in chain]
    if starts[0] == network[chain[-1][0]].node(not chain[-1][1]):
        first = starts.index(min(starts))
        chain = chain[first:] + chain[:first]
    line = line_of(network, chain).tolist()
    return chain if line <= line[::-1] else _turned_round(chain)


def _parts(network: RoadNetwork, chain: list[Arm]) -> list[list[Arm]]:
    """Broken at corners, where a path begins or ends, and where it has grown too long."""
    parts, length = [chain[:1]], network[chain[0][0]].length
    for (before, arrives), (index, forwards) in zip(chain, chain[1:]):
        last, road = network[before], network[index]
        turn = degrees_between(last.heading_out(not arrives), -road.heading_out(forwards))
        if turn > 2 * _MAX_TURN_DEGREES or last.way.kind != road.way.kind or length > _LONGEST_M:
            parts.append([])
            length = 0
        parts[-1].append((index, forwards))
        length += road.length
    return parts


def _ends_on_other_roads(network: RoadNetwork) -> set[Node]:
    """The junctions at which the road that runs through is not cut, as in most maps."""
    ends = [
        (index, first)
        for index, road in enumerate(network)
        for first in (True, False)
        if road.length and network.degree(road, first) == 1
    ]
    if not ends:
        return set()
    tips = np.array([network[index].leaving(first)[0] for index, first in ends])
    outwards = np.array([-network[index].heading_out(first) for index, first in ends])
    probes = tips[:, None] + outwards[:, None] * np.array([[-_STOPS_SHORT_M], [_STOPS_SHORT_M]])
    on_probe, on_road = LineIndex(list(probes)).crossings(LineIndex(network.lines))
    found = set()
    for number, other in zip(on_probe.line.tolist(), on_road.line.tolist()):
        index, first = ends[number]
        # A footway often leads on from a turning circle.
        if other != index and network[other].way.kind == "road":
            found.add(network[index].node(first))
    return found


def streets_of(network: RoadNetwork) -> list[Street]:
    streets, tees = [], _ends_on_other_roads(network)
    for chain in strokes(network, max_turn_degrees=_MAX_TURN_DEGREES):
        for arms in _parts(network, _in_a_fixed_order(network, chain)):
            nodes_m = np.cumsum([0, *(network[index].length for index, _ in arms)])
            ends = [*arms, (arms[-1][0], not arms[-1][1])]
            degrees = np.array([network.degree(network[index], first) for index, first in ends])
            degrees[[network[index].node(first) in tees for index, first in ends]] = 3
            if nodes_m[-1] > 0:
                streets.append(Street(arms, line_of(network, arms), nodes_m, degrees))
    return streets
