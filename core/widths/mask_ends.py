"""Straightening the hook with which a mask's skeleton runs into a corner of a road's end."""

from __future__ import annotations

import numpy as np

from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import between, points_at, unit
from .from_mask import half_width_at

# These numbers are guesses.
_LOOKED_AT_M, _SAMPLES = 70.0, 36
_IN_THE_MIDDLE = 0.9  # of the road's half width; the mask's edge is nearer than that to a hook
# In half widths. A hook into a sharp corner is long, and what is longer is a road that narrows.
_LONGEST_HOOK, _PAST_THE_HOOK, _AIM = 4.0, 0.5, 2.5


def without_hooks(network: RoadNetwork, mask: Evidence) -> RoadNetwork:
    ends = network.dead_ends
    if not ends:
        return network
    along = [np.linspace(0, min(network[n].length, _LOOKED_AT_M), _SAMPLES) for n, _ in ends]
    points = [points_at(network[n].leaving(first), at) for (n, first), at in zip(ends, along)]
    all_radii = half_width_at(mask, np.concatenate(points)).reshape(len(ends), _SAMPLES)
    lines = network.lines
    for (index, first), steps, radii in zip(ends, along, all_radii):
        radius, way = float(np.median(radii)), 1 if first else -1
        hook_m = steps[np.argmax(radii >= _IN_THE_MIDDLE * radius)]
        cut_m = hook_m + _PAST_THE_HOOK * radius
        if not 0 < hook_m <= _LONGEST_HOOK * radius or cut_m > network[index].length / 2:
            continue
        line = lines[index][::way]
        start, behind = points_at(line, [cut_m, cut_m + _AIM * radius])
        heading = unit(start - behind)
        ray = (
            start + np.linspace(0, max(0, (line[0] - start) @ heading), _SAMPLES)[:, None] * heading
        )
        inside = int(np.cumprod(mask.sample(ray) > 0.5).sum())
        tip = ray[inside - 1 : inside] if inside > 1 and (ray[0] != ray[-1]).any() else ray[:0]
        lines[index] = np.vstack([tip, between(line, cut_m, np.inf)])[::way]
    return network.with_lines(lines)
