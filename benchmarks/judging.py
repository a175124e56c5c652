"""Found roads, scored as far as a scene's labels can judge them."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

from ..core import RoadNetwork, Scores, evaluate
from ..core.network.index import LineIndex
from ..core.network.polyline import between, midpoints, points_at, runs_of
from ..core.scoring.matching import BUFFER_M
from .scenes import beside, reference, without_service

_UNSURE_REACH_M = 6.0


def labels(path: Path) -> tuple[RoadNetwork, RoadNetwork]:
    """A scene's roads, corrected where it has that, and the lines that they are unsure of."""
    kind = "corrected" if beside(path, "corrected").exists() else "roads"
    features, lines = json.loads(beside(path, kind).read_text())["features"], reference(path, kind)
    doubted = {n for n, f in enumerate(features) if f["properties"].get("road_type") == "unsure"}
    return (
        lines.with_roads(road for road in lines if road.key not in doubted),
        lines.with_roads(road for road in lines if road.key in doubted),
    )


def _lacks_service(path: Path) -> bool:
    return path.parent.name == "massachusetts"


def judged(found: RoadNetwork, path: Path) -> RoadNetwork:
    """The part of a result that is right, or known to be wrong."""
    sure, unsure = (LineIndex(lines.lines) for lines in labels(path))
    roads = []
    for road in found:
        along = midpoints(road.length, 1.0)
        points, step = points_at(road.coords, along), road.length / len(along)
        counts = sure.nearest(points)[0] <= BUFFER_M
        if not (_lacks_service(path) and road.road_type == "service"):
            counts |= unsure.nearest(points)[0] > _UNSURE_REACH_M
        roads += [
            road.with_coords(between(road.coords, a * step, b * step)) for a, b in runs_of(counts)
        ]
    return found.with_roads(roads)


def scores_of(found: RoadNetwork, path: Path) -> Scores:
    """APLS is taken on whole roads, since cutting them would break their routes."""
    truth, whole = labels(path)[0], without_service(found) if _lacks_service(path) else found
    return replace(evaluate(judged(found, path), truth), apls=evaluate(whole, truth).apls)
