"""Found roads, scored as far as a scene's labels can judge them."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from ..core import RoadNetwork, Scores, evaluate, open_imagery
from ..core.foundation.progress import SILENT
from ..core.network.index import LineIndex
from ..core.network.joining import as_noded, join_lines
from ..core.network.polyline import between, midpoints, points_at, runs_of
from ..core.scoring.apls import routes_kept
from ..core.scoring.matching import BUFFER_M
from .scenes import beside, reference, without_service

_UNSURE_REACH_M = 6.0
_SHORT_M = 20.0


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


def routes_of(found: RoadNetwork, path: Path) -> float:
    """APLS from the labels to the result only."""
    truth, roads = (join_lines(as_noded(each)) for each in (labels(path)[0], found))
    return routes_kept(truth, roads, BUFFER_M, SILENT) if len(truth) and len(roads) else 0.0


def ends_that_stop_short(found: RoadNetwork, path: Path) -> int:
    """Dead ends on a labelled road, far from its own dead ends and from the image's edge."""
    truth = join_lines(labels(path)[0])
    own, true = (
        np.reshape([each[index].node(first) for index, first in each.dead_ends], (-1, 2))
        for each in (found, truth)
    )
    low, high = np.reshape(open_imagery(path).raster.bounds, (2, 2))
    is_short = np.minimum(own - low, high - own).min(1) > _SHORT_M
    is_short &= LineIndex(truth.lines).nearest(own)[0] <= BUFFER_M
    return int(np.count_nonzero(is_short & (cKDTree(true).query(own)[0] > _SHORT_M)))
