"""Mending what thinning leaves: spurs, split junctions, staircases and ends short of the edge."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from ..network.polyline import between, left_of, norms, points_at, smooth, unit
from ..network.roads import Node, Road, RoadNetwork
from ..network.sampling import evidence_along
from ..network.topology import components, label_components, merge_chains

# The half width of the paved area at each of (n, 2) points, in metres.
Radius = Callable[[np.ndarray], np.ndarray]

# These numbers are guesses.
SPUR_M = 8.0  # about a street's width
_SPUR_RADII = 1.8  # a spur to the road's own edge is at most this many half widths long
_PRONG_M = 16.0  # from a wide road's middle to the corner of its end
_EDGE_PIECE_RATIO = 3  # a road that leaves the image is longer than it looks

# Thinning distorts roads within about their half width of a junction.
JUNCTION_M = 7.0
_JUNCTION_RADII = 1.3
_TINY_LOOP_RATIO = 4  # of that distance; such a loop lies within the junction
BENT_M = 6.0
_MOST_BENT_SHARE = 0.4  # of a road, so that both of its ends may move
_AIM_RATIO = 2.4  # an arm's direction is taken from the bent length out to this multiple of it
_PULL_TO_STAY = 0.12  # which decides along roads that are nearly parallel
_MOST_SHIFT_SHARE = 0.7  # of the shortest bent length, so that no arm folds back

# The last stretch of a skeleton hooks towards a corner of the cut-off road.
_HOOK_RADII = 1.7
_MOST_HOOK_SHARE = 0.3  # of the road
_LEAST_RADIUS_M = 3.5  # a street's
_AIM_M = 12  # the direction is taken over this much, before the hook
# Thinning ends this far short of the image's edge, at most.
SHORT_OF_THE_EDGE_M = 12.0
_SHORT_OF_THE_EDGE_RADII = 2.5
_RAY_STEPS = 120  # a fraction of a pixel each

SMOOTHING_M = 3.0  # removes a pixel's steps, and keeps a street corner
TOLERANCE_M = 0.35  # a third of the detector's pixel


def _radii(network: RoadNetwork, radius: Radius | None) -> dict[Node, float]:
    if radius is None or not len(network):
        return dict.fromkeys(network.nodes, 0.0)
    return dict(zip(network.nodes, radius(np.array(list(network.nodes))).tolist()))


def prune_spurs(
    network: RoadNetwork,
    *,
    shorter_than_m: float = SPUR_M,
    radius: Radius | None = None,
    keep: Container[Node] = (),
) -> RoadNetwork:
    """Drop short dead ends, which thinning leaves wherever a road's edge is ragged."""
    radii = _radii(network, radius)

    def is_spur(road: Road) -> bool:
        return any(
            network.degree(road, first) == 1
            and network.degree(road, not first) > 2
            and road.node(first) not in keep
            and road.length < max(shorter_than_m, _SPUR_RADII * radii[road.node(not first)])
            for first in (True, False)
        )

    for _ in range(2):
        network = merge_chains(network.with_roads(road for road in network if not is_spur(road)))
    return network


def prune_forks(network: RoadNetwork, *, shorter_than_m: float = _PRONG_M) -> RoadNetwork:
    """Drop the two short prongs in which a skeleton ends where its road is cut off square."""
    prongs = set()
    for arms in network.nodes.values():
        short = [
            i
            for i, first in arms
            if network[i].length < shorter_than_m and network.degree(network[i], not first) == 1
        ]
        if len(arms) == 3 and len(short) == 2:
            prongs.update(short)
    return network.with_roads(road for i, road in enumerate(network) if i not in prongs)


def prune_bridged_scraps(
    network: RoadNetwork, *, shorter_than_m: float, keep: Container[Node] = ()
) -> RoadNetwork:
    """Drop a short dead end that hangs on by a closed gap alone, and that gap."""
    scraps = set()
    for index, first in network.dead_ends:
        road = network[index]
        chain = [other for other, _ in network.nodes[road.node(not first)]]
        bridged = len(chain) == 2 and any(network[other].source == "bridged" for other in chain)
        if bridged and road.length < shorter_than_m and road.node(first) not in keep:
            scraps.update(chain)
    return network.with_roads(road for i, road in enumerate(network) if i not in scraps)


def drop_fragments(
    network: RoadNetwork, *, shorter_than_m: float, keep: Container[Node] = ()
) -> RoadNetwork:
    """Drop small isolated pieces. One that touches a node to `keep` may be a third as long."""
    labels = components(network)
    lengths = np.bincount(labels, [road.length for road in network])
    touches = [road.node(True) in keep or road.node(False) in keep for road in network]
    enough = (
        lengths * np.where(np.bincount(labels, touches) > 0, _EDGE_PIECE_RATIO, 1) >= shorter_than_m
    )
    return network.with_roads(road for road, label in zip(network, labels) if enough[label])


def merge_junctions(
    network: RoadNetwork, *, within_m: float = JUNCTION_M, radius: Radius | None = None
) -> RoadNetwork:
    """Make one node of a crossing that thinning split in two, and drop tiny loops."""
    radii = _radii(network, radius)
    numbers = {node: i for i, node in enumerate(network.nodes)}

    def is_inner(road: Road) -> bool:
        limit = max(
            within_m, _JUNCTION_RADII * min(radii[road.node(True)], radii[road.node(False)])
        )
        if road.node(True) == road.node(False):
            return road.length < _TINY_LOOP_RATIO * limit
        return road.length < limit and network.joins_junctions(road)

    inner = {
        road: (numbers[road.node(True)], numbers[road.node(False)])
        for road in network
        if is_inner(road)
    }
    if not inner:
        return network
    labels = label_components(np.array(list(inner.values())), len(numbers))
    sums = np.zeros((labels.max() + 1, 2))
    np.add.at(sums, labels, np.array(list(numbers)))
    centres = (sums / np.bincount(labels)[:, None])[labels]
    roads = []
    for road in network:
        if road not in inner:
            first, last = (centres[numbers[road.node(end)]] for end in (True, False))
            moved = _with_ends(road, first, last)
            if (first != last).any() or moved.length >= _TINY_LOOP_RATIO * within_m:
                roads.append(moved)
    return merge_chains(network.with_roads(roads))


def _with_ends(road: Road, first: np.ndarray, last: np.ndarray) -> Road:
    coords = road.coords.copy()
    coords[0], coords[-1] = first, last
    return road.with_coords(coords)


def _with_new_end(line: np.ndarray, first: bool, end: np.ndarray, cut_m: float) -> np.ndarray:
    """The line with the last `cut_m` of one end replaced by a straight piece to `end`."""
    rest = between(line if first else line[::-1], cut_m, np.inf)
    moved = np.concatenate([end[None], rest])
    return moved if first else moved[::-1]


def _meeting_point(
    node: Node, arms: list[np.ndarray], cuts: list[float], reach_m: float
) -> np.ndarray:
    """Where the arms point, by least squares, from beyond their `cuts`. Short arms count less."""
    aims = np.array([points_at(arm, [cut, _AIM_RATIO * cut]) for arm, cut in zip(arms, cuts)])
    near, far = aims[:, 0], aims[:, 1]
    normals = left_of(unit(far - near)) * (np.array(cuts) / reach_m)[:, None]
    misses = (normals * (near - node)).sum(1)
    shift = np.linalg.solve(normals.T @ normals + _PULL_TO_STAY * np.eye(2), normals.T @ misses)
    return node + shift * min(1.0, _MOST_SHIFT_SHARE * min(cuts) / max(float(norms(shift)), 1e-9))


def settle_junctions(
    network: RoadNetwork, *, reach_m: float = BENT_M, radius: Radius | None = None
) -> RoadNetwork:
    """Move each junction to where its roads point, since thinning bends them as they meet."""
    lines = network.lines
    radii = _radii(network, radius)
    for node, arms in network.nodes.items():
        if len(arms) < 3 or any(network[index].form == "roundabout" for index, _ in arms):
            continue
        reach = max(reach_m, _JUNCTION_RADII * radii[node])
        cuts = [min(reach, _MOST_BENT_SHARE * network[index].length) for index, _ in arms]
        arm_lines = [network[index].leaving(first) for index, first in arms]
        centre = _meeting_point(node, arm_lines, cuts, reach)
        for (index, first), cut in zip(arms, cuts):
            lines[index] = _with_new_end(lines[index], first, centre, cut)
    return network.with_lines(lines)


def extend_to_edges(
    network: RoadNetwork,
    evidence: Evidence,
    *,
    within_m: float = SHORT_OF_THE_EDGE_M,
    radius: Radius | None = None,
) -> tuple[RoadNetwork, set[Node]]:
    """Run dead ends on to the image's edge or to nodata. Also returns the ends that are there."""
    ends = network.dead_ends
    if not ends:
        return network, set()
    radii = _radii(network, radius)
    sizes = np.array([max(radii[network[i].node(first)], _LEAST_RADIUS_M) for i, first in ends])
    lengths = np.array([network[index].length for index, _ in ends])
    cuts = np.minimum(_HOOK_RADII * sizes, _MOST_HOOK_SHARE * lengths)
    arms = (network[index].leaving(first) for index, first in ends)
    aims = np.array([points_at(arm, [cut, cut + _AIM_M]) for arm, cut in zip(arms, cuts)])
    starts, behind = aims[:, 0], aims[:, 1]
    reach_m = cuts + np.maximum(within_m, _SHORT_OF_THE_EDGE_RADII * sizes)
    reaches = unit(starts - behind) * reach_m[:, None]
    leaving = np.flatnonzero(np.isnan(evidence.sample(starts + reaches)))
    rays = starts[leaving, None] + np.linspace(0, 1, _RAY_STEPS)[:, None] * reaches[leaving, None]
    steps_inside = np.isnan(evidence.sample(rays)).argmax(1)
    lines = network.lines
    reached = set()
    for number, ray, inside in zip(leaving, rays, steps_inside):
        if inside >= 2:
            index, first = ends[number]
            tip = ray[inside - 1]
            lines[index] = _with_new_end(lines[index], first, tip, cuts[number])
            reached.add((float(tip[0]), float(tip[1])))
    return network.with_lines(lines), reached


def smooth_lines(
    network: RoadNetwork, *, sigma_m: float = SMOOTHING_M, tolerance_m: float = TOLERANCE_M
) -> RoadNetwork:
    return network.with_lines(smooth(road.coords, sigma_m, tolerance_m) for road in network)


def with_mean_evidence(network: RoadNetwork, evidence: Evidence) -> RoadNetwork:
    """As the confidence, for evidence from a mask."""
    profiles = evidence_along(network, evidence)
    return network.with_roads(
        replace(road, confidence=float(profile.mean())) for road, profile in zip(network, profiles)
    )
