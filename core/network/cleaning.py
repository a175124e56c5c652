"""Mending what thinning leaves: spurs, split junctions, staircases and ends short of the edge."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from .polyline import between, left_of, norms, points_at, smooth, unit
from .roads import Node, Road, RoadNetwork
from .sampling import evidence_along
from .topology import components, label_components, merge_chains

# The half width of the paved area at each of (n, 2) points, in metres.
Radius = Callable[[np.ndarray], np.ndarray]


def _radii(network: RoadNetwork, radius: Radius | None) -> dict[Node, float]:
    if radius is None or not len(network):
        return dict.fromkeys(network.nodes, 0.0)
    return dict(zip(network.nodes, radius(np.array(list(network.nodes))).tolist()))


def prune_spurs(
    network: RoadNetwork,
    *,
    shorter_than_m: float = 8.0,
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
            and road.length < max(shorter_than_m, 1.8 * radii[road.node(not first)])
            for first in (True, False)
        )

    for _ in range(2):
        network = merge_chains(network.with_roads(road for road in network if not is_spur(road)))
    return network


def prune_forks(network: RoadNetwork, *, shorter_than_m: float = 16.0) -> RoadNetwork:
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
    """Drop a short dead end that hangs on by a bridge alone, and that bridge."""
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
    kept = (
        np.bincount(
            labels, [road.node(True) in keep or road.node(False) in keep for road in network]
        )
        > 0
    )
    enough = lengths * np.where(kept, 3, 1) >= shorter_than_m
    return network.with_roads(road for road, label in zip(network, labels) if enough[label])


def merge_junctions(
    network: RoadNetwork, *, within_m: float = 7.0, radius: Radius | None = None
) -> RoadNetwork:
    """Make one node of a crossing that thinning split in two, and drop tiny loops."""
    radii, numbers = _radii(network, radius), {node: i for i, node in enumerate(network.nodes)}

    def is_inner(road: Road) -> bool:
        limit = max(within_m, 1.3 * min(radii[road.node(True)], radii[road.node(False)]))
        if road.node(True) == road.node(False):
            return road.length < 4 * limit
        return (
            road.length < limit and min(network.degree(road, True), network.degree(road, False)) > 2
        )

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
            moved = road.with_coords(np.vstack([first, road.coords[1:-1], last]))
            if (first != last).any() or moved.length >= 4 * within_m:
                roads.append(moved)
    return merge_chains(network.with_roads(roads))


def settle_junctions(
    network: RoadNetwork, *, reach_m: float = 6.0, radius: Radius | None = None
) -> RoadNetwork:
    """Move each junction to where its roads point, since thinning bends them as they meet."""
    lines, radii = network.lines, _radii(network, radius)
    for node, arms in network.nodes.items():
        if len(arms) < 3:
            continue
        reach = max(reach_m, 1.3 * radii[node])
        cuts = [min(reach, 0.4 * network[index].length) for index, _ in arms]
        arm_lines = [network[index].leaving(first) for index, first in arms]
        near, far = np.array(
            [points_at(line, [cut, 2.4 * cut]) for line, cut in zip(arm_lines, cuts)]
        ).swapaxes(0, 1)
        normals = left_of(unit(far - near)) * (np.array(cuts) / reach)[:, None]
        # The small pull to stay put decides along roads that are nearly parallel.
        shift = np.linalg.solve(
            normals.T @ normals + 0.12 * np.eye(2), normals.T @ (normals * (near - node)).sum(1)
        )
        centre = node + shift * min(1.0, 0.7 * min(cuts) / max(float(norms(shift)), 1e-9))
        for (index, first), cut in zip(arms, cuts):
            line = np.vstack(
                [centre, between(lines[index] if first else lines[index][::-1], cut, np.inf)]
            )
            lines[index] = line if first else line[::-1]
    return network.with_lines(lines)


def extend_to_edges(
    network: RoadNetwork,
    evidence: Evidence,
    *,
    within_m: float = 12.0,
    radius: Radius | None = None,
) -> tuple[RoadNetwork, set[Node]]:
    """Run dead ends on to the image's edge or to nodata. Also returns the ends that are there."""
    ends, lines = network.dead_ends, network.lines
    if not ends:
        return network, set()
    radii = _radii(network, radius)
    sizes = np.array([max(radii[network[index].node(first)], 3.5) for index, first in ends])
    # The last stretch hooks towards a corner of the cut-off road, so aim from before it.
    cuts = np.minimum(1.7 * sizes, [0.3 * network[index].length for index, _ in ends])
    starts, behind = np.array(
        [
            points_at(network[i].leaving(first), [cut, cut + 12])
            for (i, first), cut in zip(ends, cuts)
        ]
    ).swapaxes(0, 1)
    reaches = unit(starts - behind) * (cuts + np.maximum(within_m, 2.5 * sizes))[:, None]
    reached = set()
    for number in np.flatnonzero(np.isnan(evidence.sample(starts + reaches))):
        ray = starts[number] + np.linspace(0, 1, 120)[:, None] * reaches[number]
        inside = int(np.isnan(evidence.sample(ray)).argmax())
        if inside < 2:
            continue
        (index, first), tip = ends[number], ray[inside - 1]
        line = np.vstack(
            [tip, between(lines[index] if first else lines[index][::-1], cuts[number], np.inf)]
        )
        lines[index] = line if first else line[::-1]
        reached.add((float(tip[0]), float(tip[1])))
    return network.with_lines(lines), reached


def smooth_lines(
    network: RoadNetwork, *, sigma_m: float = 3.0, tolerance_m: float = 0.35
) -> RoadNetwork:
    return network.with_lines(smooth(road.coords, sigma_m, tolerance_m) for road in network)


def with_mean_evidence(network: RoadNetwork, evidence: Evidence) -> RoadNetwork:
    """As the confidence, for evidence from a mask."""
    profiles = evidence_along(network, evidence)
    return network.with_roads(
        replace(road, confidence=float(np.nan_to_num(profile).mean()))
        for road, profile in zip(network, profiles)
    )


def drop_faint(network: RoadNetwork, evidence: Evidence, *, threshold: float) -> RoadNetwork:
    """Hysteresis on the graph: a faint stretch stays only where it joins strong ones."""
    for _ in range(2):
        roads = []
        for road, profile in zip(network, evidence_along(network, evidence)):
            gain = np.nan_to_num(profile) - threshold
            loose = network.degree(road, True) == 1, network.degree(road, False) == 1
            if not any(loose):
                if (gain < 0).sum() * 2.0 < 40 or gain.mean() > -0.1 * threshold:
                    roads.append(road)
                continue
            # Cut each loose end where that leaves the most evidence above the threshold.
            total = np.concatenate([[0], np.cumsum(gain)])
            lowest = np.minimum.accumulate(total) if loose[0] else np.zeros_like(total)
            end = int((total - lowest).argmax()) if loose[1] else len(gain)
            start = int(total[: end + 1].argmin()) if loose[0] else 0
            if (start, end) == (0, len(gain)):
                roads.append(road)
            elif end > start:
                step = road.length / len(gain)
                roads.append(road.with_coords(between(road.coords, start * step, end * step)))
        network = merge_chains(network.with_roads(roads))
    return network
