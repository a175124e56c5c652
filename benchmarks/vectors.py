"""How the time of the tools that read a map grows, from 5,000 roads to 50,000."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from shapely.geometry import box, mapping

from ..core import Road, RoadNetwork, evaluate, extract_roads
from ..core.network.polyline import between
from ..core.scoring import apls
from ..devtools.headless import run_tool
from .scenes import SCRATCH, images, reference, saved, seconds, without_service

SIZES = 5_000, 50_000
_BLOCK_M = 100.0
_DISTRICT_M = 1000.0
_GAP_M = 15.0
_ROADS_PER_GAP = 10


def city(count: int, corner: np.ndarray, crs: str) -> RoadNetwork:
    """An uneven grid of bent streets that end at junctions, north-east of `corner`."""
    rng, side = np.random.default_rng(0), math.ceil(math.sqrt(count / 2)) + 1
    places = np.stack(np.meshgrid(range(side), range(side)), -1) * _BLOCK_M
    nodes = corner + places + rng.uniform(-20, 20, places.shape)
    east = np.stack([nodes[:-1, :-1], nodes[:-1, 1:]], 2)
    north = np.stack([nodes[:-1, :-1], nodes[1:, :-1]], 2)
    ends = np.stack([east, north], 2).reshape(-1, 2, 2)[:count]
    lines = np.linspace(ends[:, 0], ends[:, 1], 5, axis=1)
    lines[:, 1:-1] += rng.normal(0, 1, (count, 3, 2))
    widths = rng.choice([5.0, 7.0, 12.0], count).tolist()
    return RoadNetwork((Road(line, width_m=width) for line, width in zip(lines, widths)), crs)


def as_found(network: RoadNetwork) -> RoadNetwork:
    """A metre off, and with a gap in every tenth road."""
    roads = []
    for number, road in enumerate(network):
        line, middle = road.coords + 0.7, road.length / 2
        halves = (0, middle - _GAP_M / 2), (middle + _GAP_M / 2, np.inf)
        parts = [line] if number % _ROADS_PER_GAP else [between(line, *half) for half in halves]
        roads += [replace(road, coords=part) for part in parts]
    return network.with_roads(roads)


def districts(network: RoadNetwork) -> Path:
    points = np.concatenate(network.lines)
    east, north = (np.arange(axis.min(), axis.max(), _DISTRICT_M) for axis in points.T)
    squares = [box(x, y, x + _DISTRICT_M, y + _DISTRICT_M) for x in east for y in north]
    features = [{"type": "Feature", "properties": {}, "geometry": mapping(s)} for s in squares]
    named = {"type": "name", "properties": {"name": network.crs}}
    path = SCRATCH / f"districts-{len(network)}.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}))
    return path


def runs(count: int) -> dict[str, tuple[str, dict[str, Any]]]:
    """The image has its own roads, and the rest of the map lies beside it."""
    image = images("massachusetts")[1]
    local = reference(image).in_metres()
    truth = city(count, np.concatenate(local.lines).max(0) + 2 * _BLOCK_M, local.crs)
    found = as_found(truth)
    whole, broken = saved(truth), saved(found)
    with_image = {"INPUT": image, "FAST": True, "ROADS": saved(found.with_roads([*local, *found]))}
    return {
        "evaluate": ("evaluate", {"ROADS": broken, "REFERENCE": whole}),
        "bridgegaps, image evidence": ("bridgegaps", with_image),
        "bridgegaps, tensor voting": ("bridgegaps", {"ROADS": broken, "METHOD": 1}),
        "streetindicators": ("streetindicators", {"ROADS": whole, "AREAS": districts(truth)}),
        "roadsurface": ("roadsurface", {"ROADS": whole}),
        "updateroads": ("updateroads", with_image),
    }


def _error_of_sampled_routes() -> None:
    """With the fewest starts that APLS ever takes, against all of them, on real scenes."""
    errors = []
    for image in images("massachusetts"):
        pair = without_service(extract_roads(image)), reference(image)
        exact = evaluate(*pair).apls
        with patch.object(apls, "MOST_ROUTES", 0):
            errors.append(abs(evaluate(*pair).apls - exact))
    print(
        f"APLS from {apls.FEWEST_STARTS} starts: off by {np.mean(errors):.4f}, at most {max(errors):.4f}"
    )


def main() -> None:
    _error_of_sampled_routes()
    small, large = map(runs, SIZES)
    for label, (tool, parameters) in small.items():
        few = seconds(partial(run_tool, tool, **parameters), 3)
        many = seconds(partial(run_tool, tool, **large[label][1]))
        print(f"{label}: {few:.1f} s and {many:.1f} s, {many / few:.1f} times", flush=True)
