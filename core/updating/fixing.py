"""A mapper's small fixes to a way: trimming, splitting, extending and joining it.

Each takes a network in a metric frame and the indices of the way's pieces, and gives the changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..centerlines.ways import ways_of
from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.merging import as_one, end_to_end
from ..network.polyline import norms
from ..network.roads import Arm
from ..network.topology import split_at

# For a road's index: what takes its place. The first is the same feature, and none deletes it.
Changes = dict[int, list[Road]]

# These numbers are guesses.
REACH_M = 40.0  # how far from a way a click or a neighbour may be
_ON_A_ROAD_M = 5.0  # about half a wide street
_AT_A_NODE_M = 2.0
_TOUCHING_M = 0.02
_MOST_SLANT = 2.0  # the way straight ahead is taken unless it is this many times the shortest


class _Cut(NamedTuple):
    """The way's pieces before and after a place on it. A piece that is cut is in both."""

    before: list[tuple[int, Road]]
    after: list[tuple[int, Road]]


def _cut(network: RoadNetwork, way: Sequence[int], point: np.ndarray) -> _Cut:
    own = network.with_roads(network[index] for index in way)
    distance, (number, along, *_) = LineIndex(own.lines).nearest(point[None])
    if distance[0] > REACH_M / 2:
        raise RoadlineError(
            tr("That click is not on the current way. Click on the highlighted line.")
        )
    hit, at = int(number[0]), float(along[0])
    chain = next(chain for chain in ways_of(own) if any(n == hit for n, _ in chain))
    position = [n for n, _ in chain].index(hit)
    road = own[hit]
    if min(at, road.length - at) < _AT_A_NODE_M:
        halves = [[], [road]] if at < road.length / 2 else [[road], []]
    else:
        halves = [[road.between(0, at)], [road.between(at, road.length)]]
    first, second = (
        [(way[hit], part) for part in half] for half in halves[:: 1 if chain[position][1] else -1]
    )
    pieces = [(way[n], own[n]) for n, _ in chain]
    cut = _Cut(pieces[:position] + first, second + pieces[position + 1 :])
    if not (cut.before and cut.after):
        raise RoadlineError(tr("That click is at the end of the way. Click further along it."))
    return cut


def trimmed(network: RoadNetwork, way: Sequence[int], point: np.ndarray) -> Changes:
    """Without the shorter side."""
    dropped, kept = sorted(
        _cut(network, way, point), key=lambda side: sum(r.length for _, r in side)
    )
    return {index: [road for n, road in kept if n == index] for index, _ in dropped}


def split(network: RoadNetwork, way: Sequence[int], point: np.ndarray, new_id: int) -> Changes:
    """The side after the point becomes the way `new_id`."""
    before, after = _cut(network, way, point)
    return {
        index: [*(part for n, part in before if n == index), replace(road, way_id=new_id)]
        for index, road in after
    }


def _ends(network: RoadNetwork, way: Sequence[int]) -> list[Arm]:
    own = network.with_roads(network[index] for index in way)
    return [(way[n], first) for n, first in own.dead_ends]


def _tip(network: RoadNetwork, end: Arm) -> np.ndarray:
    return np.array(network[end[0]].node(end[1]))


def _others(network: RoadNetwork, way: Sequence[int]) -> list[int]:
    """Those that can be joined: nothing joins the side of a bridge."""
    return [n for n, road in enumerate(network) if n not in way and not road.level]


def _loose_ends(network: RoadNetwork, way: Sequence[int]) -> list[Arm]:
    others = LineIndex([road.coords for n, road in enumerate(network) if n not in way])
    return [
        e for e in _ends(network, way) if others.nearest(_tip(network, e)[None])[0][0] > _TOUCHING_M
    ]


def end_towards(network: RoadNetwork, way: Sequence[int], point: np.ndarray) -> np.ndarray:
    """The end from which the way would be extended to a point."""
    if not (tips := [_tip(network, end) for end in _ends(network, way)]):
        raise RoadlineError(tr("This way is a ring, so it has no end to go on from."))
    return min(tips, key=lambda tip: float(norms(tip - point)))


def _as_one_way(network: RoadNetwork, way: Sequence[int], other: int) -> Changes:
    """A suggestion that goes on from the way's end becomes a part of it."""
    own, road = network[way[0]], network[other]
    if road.status != "new" or road.decision != own.decision or None in (own.way_id, road.way_id):
        return {}
    return {
        n: [replace(each, way_id=own.way_id)]
        for n, each in enumerate(network)
        if each.way_id == road.way_id and each.status == "new"
    }


def _landed(
    network: RoadNetwork, way: Sequence[int], line: np.ndarray
) -> tuple[np.ndarray, Changes]:
    """The line, with its end on any road that it nearly reaches."""
    others = _others(network, way)
    distance, place = LineIndex([network[n].coords for n in others]).nearest(line[-1:])
    if distance[0] > _ON_A_ROAD_M:
        return line, {}
    number, along, point = others[place.line[0]], float(place.along[0]), place.point[0]
    target, first, changes = network[number], along < network[number].length / 2, {}
    is_loose = network.degree(target, first) == 1
    if min(along, target.length - along) < (_ON_A_ROAD_M if is_loose else _AT_A_NODE_M):
        point = np.array(target.node(first))
        changes = _as_one_way(network, way, number) if is_loose else {}
    return np.vstack(
        [line[0], line[1:-1][norms(line[1:-1] - point) > _ON_A_ROAD_M], point]
    ), changes


def _cut_at(road: Road, along: np.ndarray, points: np.ndarray) -> list[Road]:
    inside = (along > _TOUCHING_M) & (along < road.length - _TOUCHING_M)
    return list(
        split_at(RoadNetwork([road]), [(0, *cut) for cut in zip(along[inside], points[inside])])
    )


def _run_on(network: RoadNetwork, way: Sequence[int], end: Arm, line: np.ndarray) -> Changes:
    """With new pieces at one end, which have a junction with each road that they cross or end on."""
    index, first = end
    line, changes = _landed(network, way, np.vstack([_tip(network, end), line[1:]]))
    others = _others(network, way)
    on_line, on_road = LineIndex([line]).crossings(LineIndex([network[n].coords for n in others]))
    points = np.where(
        (norms(on_line.point - line[-1]) < _TOUCHING_M)[:, None], line[-1], on_line.point
    )
    for number in np.unique(on_road.line):
        target, own = network[others[number]], on_road.line == number
        # A mapped road gets its vertex when the update is applied.
        if (
            target.status == "new"
            and len(parts := _cut_at(target, on_road.along[own], points[own])) > 1
        ):
            # One that is decided may be in the user's map, where it must still be recognised.
            changes[others[number]] = [end_to_end(parts, target)] if target.decision else parts
    whole = as_one([network[n] for n in way])
    added = replace(
        network[index].reprojected(line),
        source="traced",
        width_m=whole.width_m,
        confidence=whole.confidence,
    )
    pieces = _cut_at(added, on_line.along, points)
    changes[index] = [network[index], *(each.reversed() if first else each for each in pieces)]
    return changes


def extended(network: RoadNetwork, way: Sequence[int], line: np.ndarray) -> Changes:
    """Along a line that starts at one of its ends."""
    end = min(_ends(network, way), key=lambda each: float(norms(_tip(network, each) - line[0])))
    beyond = norms(line[1:-1] - _tip(network, end)) > _AT_A_NODE_M
    return _run_on(network, way, end, np.vstack([line[0], line[1:-1][beyond], line[-1]]))


def _nearest_neighbour(
    network: RoadNetwork, way: Sequence[int], end: Arm
) -> tuple[float, np.ndarray]:
    """How far, and where: ahead of the end, straight on if that is not much further."""
    tip, heading = _tip(network, end), network[end[0]].heading_out(end[1])
    lines = [network[n].coords for n in _others(network, way)]
    nearest = [LineIndex([line]).nearest(tip[None])[1].point[0] for line in lines]
    options = [(float(norms(p - tip)), p) for p in nearest if (p - tip) @ heading > -_AT_A_NODE_M]
    on_ray, _ = LineIndex([np.array([tip, tip + REACH_M * heading])]).crossings(LineIndex(lines))
    options += [(float(m) / _MOST_SLANT, p) for m, p in zip(on_ray.along, on_ray.point)]
    return min(options, key=lambda option: option[0], default=(np.inf, tip))


def joined(network: RoadNetwork, way: Sequence[int]) -> Changes:
    """At the loose end that is nearest to a neighbour; or else with a way that it touches end to end."""
    options = [(*_nearest_neighbour(network, way, end), end) for end in _loose_ends(network, way)]
    if options := [option for option in options if option[0] <= REACH_M]:
        _, point, end = min(options, key=lambda option: option[0])
        return _run_on(network, way, end, np.array([_tip(network, end), point]))
    for end in _ends(network, way):
        arms = [n for n, _ in network.nodes[network[end[0]].node(end[1])] if n not in way]
        if len(arms) == 1 and (changes := _as_one_way(network, way, arms[0])):
            return changes
    raise RoadlineError(
        tr(
            "No loose end of this way has a road within {reach:.0f} m ahead. Extend it by tracing instead.",
            reach=REACH_M,
        )
    )
