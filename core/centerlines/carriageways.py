"""Telling the two carriageways of a divided road from two streets."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import cross, frames_at, left_of, midpoints

# These are guesses. Between two streets there is room for houses, and so more than this.
_WIDEST_MEDIAN_M = 14.0
_USUAL_WIDTH_M = 7.0  # where none was measured
_PARALLEL_SINE = 0.17  # 10 degrees
_MOST_WIDTH_RATIO = 1.6  # a much narrower road is a frontage road
_PAIRED_SHARE, _SHORTEST_PAIR_M = 0.6, 80.0
_STEP_M = 8.0
_OWN_LINE_M = 3.0


def with_dual_carriageways(network: RoadNetwork) -> RoadNetwork:
    """With the `form` of streets that run beside another way. They need `way_id` and widths."""
    indices = [n for n, r in enumerate(network) if r.road_type == "street" and not r.form]
    if len(indices) < 2:
        return network
    streets = [network[index] for index in indices]
    widths = np.array([road.width_m or _USUAL_WIDTH_M for road in streets])
    frames = [frames_at(road.coords, midpoints(road.length, _STEP_M)) for road in streets]
    owners = np.repeat(np.arange(len(streets)), [len(points) for points, _ in frames])
    points, headings = (np.concatenate(part) for part in zip(*frames))
    reach = (widths[owners] + _WIDEST_MEDIAN_M)[:, None]
    index, is_paired = LineIndex([road.coords for road in streets]), np.zeros(len(points), bool)
    for side in (left_of(headings), -left_of(headings)):
        rays = np.stack([points + _OWN_LINE_M * side, points + reach * side], 1)
        on_ray, beside = LineIndex(list(rays)).crossings(index)
        ratios = widths[beside.line] / widths[owners[on_ray.line]]
        fits = np.abs(cross(headings[on_ray.line], beside.heading)) < _PARALLEL_SINE
        is_paired[on_ray.line[fits & (np.maximum(ratios, 1 / ratios) < _MOST_WIDTH_RATIO)]] = True
    shares = np.bincount(owners, is_paired) / np.bincount(owners)
    paired = [index for index, share in zip(indices, shares) if share >= _PAIRED_SHARE]
    metres: dict[int | None, float] = defaultdict(float)
    for number in paired:
        metres[network[number].way_id] += network[number].length
    roads = list(network)
    for number in paired:
        if metres[roads[number].way_id] >= _SHORTEST_PAIR_M:
            roads[number] = replace(roads[number], form="dual")
    return network.with_roads(roads)
