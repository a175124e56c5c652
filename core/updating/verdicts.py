"""What the image says of each mapped road."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..cover.ground import HIDDEN
from ..foundation.progress import Progress
from ..imagery import Evidence
from ..network import Road, RoadNetwork
from ..network.clipping import LEAST_SHARE_SEEN
from ..network.polyline import frames_at, left_of, midpoints
from ..network.roads import Kind, Way
from ..network.sampling import STEP_M
from .map_joins import SEEN

# These numbers are guesses.
_MOST_STEPS = 500  # enough to judge any road by
_ACROSS_M = np.array([-3, 0, 3])  # a mapped line may lie this far off its road's middle
# Probabilities: under the first there is no road, and above the second plainly one.
_NO_ROAD = SEEN / 2
_CARRIAGEWAY = 2 * SEEN
_CONFIRMED_SHARE = 0.5  # trees may hide the rest
_MISSING_SHARE = 0.65  # more than half, since a wrong `missing` may cost the user a road
# Where the carriageways of a divided road may lie.
_BESIDE_A_MEDIAN_M = np.arange(5.0, 22.0, 2.0)


def with_kinds(roads: RoadNetwork, kinds: Mapping[Any, Kind]) -> RoadNetwork:
    ways = {
        "tunnel": Way("tunnel", -1, underground=True),
        "path": Way("path"),
        "other": Way("other"),
    }
    return roads.with_roads(
        replace(road, way=ways.get(kinds[road.key], Way())) if road.key in kinds else road
        for road in roads
    )


def with_verdicts(roads: RoadNetwork, aligned: RoadNetwork) -> RoadNetwork:
    """The given roads, with what the image says of them. Keys of `aligned` are their indices."""
    checked = [
        replace(
            road.with_stations(None),
            status="uncertain",
            confidence=0.0,
            source="map",
            road_type=None,
        )
        for road in roads
    ]
    for road in aligned:
        original = roads[road.key]
        kind = road.way.kind
        if road.way.underground:  # whatever shows there lies above it
            road = replace(road, status="uncertain", confidence=0.0)
        elif road.status == "missing" and kind != "road":
            road = replace(road.with_stations(None), status="uncertain")
        if road.status == "missing" or kind == "tunnel":
            road = road.with_stations(None)
        if road.status != "confirmed" or kind != "road":
            road = replace(road, road_type=None)
        # The image is offset from the map, so the edges go back with the line.
        checked[road.key] = replace(
            road.reprojected(original.coords, road.length), key=original.key
        )
    return roads.with_roads(checked)


def _open_share(
    points: np.ndarray, normals: np.ndarray, best: np.ndarray, evidence: Evidence, hidden: Evidence
) -> float:
    """Of a road's steps, the share where the ground shows and no road does."""
    # A dual carriageway may be mapped as one line, in its median.
    steps = _BESIDE_A_MEDIAN_M[:, None] * normals[:, None]
    left, right = (evidence.sample(points[:, None] + side * steps) for side in (1, -1))
    in_median = (left > _CARRIAGEWAY).any(1) & (right > _CARRIAGEWAY).any(1)
    return float(((best < _NO_ROAD) & (hidden.sample(points) < 0.5) & ~in_median).mean())


def _status(road: Road, evidence: Evidence, hidden: Evidence) -> tuple[str, float]:
    """With its confidence."""
    steps = midpoints(road.length, max(STEP_M, road.length / _MOST_STEPS))
    points, headings = frames_at(road.coords, steps)
    normals = left_of(headings)
    across = evidence.sample(points[:, None] + _ACROSS_M[:, None] * normals[:, None])
    on_image = ~np.isnan(across[:, 1])
    best = np.nan_to_num(across).max(1)
    painted_over = hidden.sample(points) > (HIDDEN + 1) / 2
    best[painted_over] = 0
    seen = (best > SEEN) & on_image
    if on_image.mean() >= LEAST_SHARE_SEEN and seen.sum() >= _CONFIRMED_SHARE * on_image.sum():
        return "confirmed", float(best[on_image].mean())
    open_share = _open_share(points, normals, best, evidence, hidden)
    if open_share >= _MISSING_SHARE:
        return "missing", open_share
    return "uncertain", float(best.mean())


def with_status(
    network: RoadNetwork, evidence: Evidence, hidden: Evidence, progress: Progress
) -> RoadNetwork:
    """`confirmed` where the image shows most of a road, `missing` where it shows open ground."""
    roads = list(network)
    for done, index in enumerate(network.in_tile_order(hidden.tiling)):
        progress.report(done / len(network))
        status, confidence = _status(network[index], evidence, hidden)
        roads[index] = replace(network[index], status=status, confidence=confidence, source="map")
    return network.with_roads(roads)
