"""Roads with stations, chained into streets whose kerbs run on through the junctions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby
from typing import Any

import numpy as np
from shapely.ops import unary_union

from ...network import Road, RoadNetwork
from ...network.polyline import degrees_between
from ...network.roads import Arm
from ...network.stations import Stations
from ...network.topology import chains_of
from .corners import Leg
from .kerbs import measured_kerbs
from .turning_circles import TurningCircle, turning_circle

# Guesses. At a junction, the straightest two roads are one street, and so are others that are
# nearly straight. Pieces of one feature count as straighter, and a change of width as a turn.
_STRAIGHT_ON_DEGREES = 45
_SAME_ROAD_DEGREES = 20
_DEGREES_PER_DOUBLED_WIDTH = 15
_RING_OVERLAP_M = 0.05  # its two ends are fitted apart, and may miss each other by millimetres


def junctions(pieces: RoadNetwork) -> Iterator[list[Arm]]:
    """The arms that join at each node. Roads that only pass over each other there don't."""
    for arms in pieces.nodes.values():
        levels = [pieces[index].level for index, _ in arms]
        if min(map(levels.count, levels)) > 1:
            for level in set(levels):
                yield [arm for arm, own in zip(arms, levels) if own == level]
        elif len(arms) > 1:  # one arm on another level is a ramp or the end of a bridge
            yield arms


def _onward(pieces: RoadNetwork) -> dict[Arm, Arm]:
    onward: dict[Arm, Arm] = {}
    for arms in junctions(pieces):
        headings = {a: pieces[a[0]].heading_out(a[1]) for a in arms if pieces[a[0]].stations}
        turns = []
        for a, b in combinations(headings, 2):
            first, second = pieces[a[0]], pieces[b[0]]
            turn = float(degrees_between(headings[a], -headings[b]))
            doubled = abs(np.log2((first.width_m or 1) / (second.width_m or 1)))
            cost = turn + _DEGREES_PER_DOUBLED_WIDTH * doubled
            turns.append((cost - _SAME_ROAD_DEGREES * (first.key == second.key), turn, a, b))
        must_pair = len(headings) == len(arms)
        for _, turn, a, b in sorted(turns):
            if (must_pair or turn < _STRAIGHT_ON_DEGREES) and a not in onward and b not in onward:
                onward[a], onward[b] = b, a
                must_pair = False
    return onward


class KerbedStreet:
    """A chain of pieces with one pair of kerbs. `stops` are the distances to the pieces' ends.

    `limits` say where the left and the right kerb begin and end. A junction may move them.
    """

    def __init__(self, pieces: RoadNetwork, chain: Sequence[Arm], is_ring: bool) -> None:
        self.chain = chain
        self.is_ring = is_ring
        self._roads = [pieces[index].key for index, _ in chain]
        parts = [pieces[index] if first else pieces[index].reversed() for index, first in chain]
        laps = parts * 3 if is_ring else parts  # so that a ring is smooth where it closes
        lengths = [part.length for part in laps]
        road = Road(np.concatenate([laps[0].coords[:1], *(part.coords[1:] for part in laps)]))
        stations = Stations.in_a_row([part.stations for part in laps], lengths)
        self.stops = np.cumsum([0, *lengths])[len(parts) * is_ring :][: len(parts) + 1]
        self._seams = self.stops.copy()
        self.limits = np.repeat(self.stops[[0, -1], None], 2, axis=1)
        self.limits[1] += _RING_OVERLAP_M * is_ring
        self.width_m = float(np.median(stations.width_m))
        self._length_m = road.length
        self._circles: dict[int, TurningCircle] = {}
        for end, (index, first) in ((0, chain[0]), (-1, chain[-1])):
            if pieces.degree(pieces[index], first != bool(end)) == 1:
                stations = self._without_circle(road, stations, end)
        self.kerbs = measured_kerbs(road, stations)
        if not is_ring:
            self.limits = np.array([self.kerbs.square(along) for along in self.limits[:, 0]])

    def _without_circle(self, road: Road, stations: Stations, end: int) -> Stations:
        """Find the turning circle at the first or the last end, and leave its chords out."""
        from_end = (road.reversed(), stations.reversed(road.length)) if end else (road, stations)
        if not (circle := turning_circle(*from_end)):
            return stations
        self._circles[end] = circle
        self.limits[end] = road.length - circle.along_m if end else circle.along_m
        return stations.where(slice(-circle.chords) if end else slice(circle.chords, None))

    def leg(self, position: int, at_start: bool) -> Leg:
        """The street as it leaves the start or the end of its piece at `position`."""
        node_m = self.stops[position + (not at_start)]
        left_m = self._length_m - node_m if at_start else node_m
        return Leg(self.kerbs, node_m, 1 if at_start else -1, left_m)

    def keep_whole(self, position: int, leg: Leg, out_m: float) -> None:
        """Move the far seam of a leg's first piece at least that far out, if the next piece allows."""
        far = position + (leg.way > 0)
        if 0 < far < len(self.chain):
            low, high = sorted([self._seams[far], self._seams[far + leg.way]])
            wanted = leg.along(out_m)
            self._seams[far] = wanted if low < wanted < high else self._seams[far]

    def stretches(self) -> Iterator[tuple[range, list[Any]]]:
        """For each run of pieces of one road: their positions in the chain, and their surface."""
        cuts = np.clip(self._seams[:, None], *self.limits)
        cuts[[0, -1]] = self.limits
        for _, group in groupby(range(len(self.chain)), self._roads.__getitem__):
            positions = list(group)
            start, end = cuts[positions[0]], cuts[positions[-1] + 1]
            shapes = list(self.kerbs.band(start, np.maximum(start, end)))
            for side, circle in self._circles.items():
                if positions[side] == side % len(self.chain):
                    neck = self.limits[side] + circle.reach_m * (-1 if side else 1)
                    limits = np.sort([self.limits[side], neck.clip(*self.limits)], axis=0)
                    shapes.append(circle.joined_to(unary_union(list(self.kerbs.band(*limits)))))
            yield range(positions[0], positions[-1] + 1), shapes


def streets_of(pieces: RoadNetwork) -> Iterator[KerbedStreet]:
    onward = _onward(pieces)
    for chain in chains_of(pieces, onward):
        if pieces[chain[0][0]].stations:
            yield KerbedStreet(pieces, chain, is_ring=chain[0] in onward)
