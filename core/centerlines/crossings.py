"""Two roads that cross at a slant, of which thinning makes two forks and a link."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..network import Road, RoadNetwork
from ..network.polyline import between, cross, degrees_between, norms, points_at, unit
from ..network.roads import Arm, Node

# Guesses, where no source is named.
# Roads of width w that cross at an angle a overlap for about w / tan(a / 2).
_LONGEST_LINK_WIDTHS = 3.0
_BENT_WIDTHS, _AIM_M = 1.0, 14.0  # an arm's direction is taken beyond the part that the fork bends
# Guesses. The two halves of a road are in line within these; staggered side streets are not.
_IN_LINE_DEGREES, _IN_LINE_M = 14.0, 2.2
_LEAST_SINE = 0.3


def _aim(road: Road, first: bool, width_m: float) -> np.ndarray:
    """A near and a far point of an arm."""
    near_m = min(_BENT_WIDTHS * width_m, 0.4 * road.length)
    return points_at(road.leaving(first), [near_m, near_m + _AIM_M])


def _are_in_line(a: np.ndarray, b: np.ndarray) -> bool:
    ahead, behind = unit(a[1] - a[0]), unit(b[0] - b[1])
    aside = abs(cross(unit(ahead + behind), a[0] - b[0]))
    return bool(degrees_between(ahead, behind) < _IN_LINE_DEGREES and aside < _IN_LINE_M)


def _crossing_point(aims: list[np.ndarray], link: Road) -> np.ndarray | None:
    """If each of the first two arms goes on in one of the last two, and they cross by the link."""
    for a, b, c, d in (aims, [*aims[:2], aims[3], aims[2]]):
        if _are_in_line(a, c) and _are_in_line(b, d):
            one, other = unit(c[0] - a[0]), unit(d[0] - b[0])
            if abs(sine := cross(one, other)) > _LEAST_SINE:
                point = a[0] + one * cross(b[0] - a[0], other) / sine
                middle = link.coords[[0, -1]].mean(0)
                return point if norms(point - middle) <= link.length / 2 + _IN_LINE_M else None
    return None


def merge_skew_crossings(
    network: RoadNetwork, width_at: Callable[[np.ndarray], np.ndarray]
) -> RoadNetwork:
    """Give each such crossing one node. `width_at` gives the width of what was thinned."""
    links = [
        (index, road)
        for index, road in enumerate(network)
        if network.degree(road, True) == network.degree(road, False) == 3 and not road.form
    ]
    if not links:
        return network
    widths = width_at(np.array([road.coords[0] for _, road in links]))
    lines: dict[int, np.ndarray] = dict(enumerate(network.lines))
    used: set[Node] = set()
    for (number, link), width_m in sorted(zip(links, widths), key=lambda each: each[0][1].length):
        nodes = link.node(True), link.node(False)
        arms: list[Arm] = [arm for node in nodes for arm in network.nodes[node] if arm[0] != number]
        is_short = link.length <= _LONGEST_LINK_WIDTHS * width_m
        if not is_short or len({index for index, _ in arms}) < 4 or used.intersection(nodes):
            continue
        if any(index not in lines for index, _ in arms):
            continue
        aims = [_aim(network[index], first, width_m) for index, first in arms]
        if (point := _crossing_point(aims, link)) is None:
            continue
        used.update(nodes)
        del lines[number]
        for index, first in arms:
            way = 1 if first else -1
            bent_m = min(_BENT_WIDTHS * width_m, 0.4 * network[index].length)
            lines[index] = np.vstack([point, between(lines[index][::way], bent_m, np.inf)])[::way]
    return network.with_roads(
        network[n] if line is network[n].coords else network[n].with_coords(line)
        for n, line in lines.items()
    )
