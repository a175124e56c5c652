"""The training scenes that no shipped weights learned from, on which settings are chosen."""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path

import numpy as np

from ..core import RoadNetwork, Scores, evaluate
from ..core.network.index import LineIndex
from ..core.network.polyline import between, midpoints, points_at, runs_of
from ..core.network.roads import ROAD_TYPES
from ..training.places import SETS, scene_paths
from .scenes import DATA, beside, found_by, reference, report, without_service

_UNSURE_REACH_M, _BUFFER_M = 6.0, 4.0


def labels(path: Path) -> tuple[RoadNetwork, RoadNetwork]:
    """A scene's roads, and the lines that its labels are unsure of."""
    features, lines = json.loads(beside(path).read_text())["features"], reference(path)
    doubted = {n for n, f in enumerate(features) if f["properties"].get("road_type") == "unsure"}
    return (
        lines.with_roads(road for road in lines if road.key not in doubted),
        lines.with_roads(road for road in lines if road.key in doubted),
    )


def scored(found: RoadNetwork, path: Path) -> RoadNetwork:
    """The part of a result that a scene's labels can judge."""
    if path.parent.name == "massachusetts":
        return without_service(found)
    sure, unsure = (LineIndex(lines.lines) for lines in labels(path))
    roads = []
    for road in found:
        along = midpoints(road.length, 1.0)
        points, step = points_at(road.coords, along), road.length / len(along)
        judged = (unsure.nearest(points)[0] > _UNSURE_REACH_M) | (
            sure.nearest(points)[0] <= _BUFFER_M
        )
        roads += [
            road.with_coords(between(road.coords, a * step, b * step)) for a, b in runs_of(judged)
        ]
    return found.with_roads(roads)


def type_confusion(found: RoadNetwork, truth: RoadNetwork) -> Counter[tuple[str, str | None]]:
    """Metres of found road on a labelled one, by (labelled type, found type)."""
    index, metres = LineIndex(truth.lines), Counter[tuple[str, "str | None"]]()
    for road in found:
        distance, places = index.nearest(points_at(road.coords, midpoints(road.length, 1.0)))
        metres.update(
            (str(truth[n].road_type), road.road_type) for n in places.line[distance <= _BUFFER_M]
        )
    return metres


def report_types(metres: Counter[tuple[str, str | None]]) -> None:
    total = sum(metres.values())
    right = sum(metres[name, name] for name in ROAD_TYPES)
    unknown = sum(metres[name, None] for name in ROAD_TYPES)
    print(
        f"road_type: {right / total:.3f} right of {total / 1000:.1f} km, {unknown / total:.3f} NULL"
    )
    for name in ROAD_TYPES:
        labelled, called = (sum(m for pair, m in metres.items() if pair[n] == name) for n in (0, 1))
        shares = metres[name, name] / np.maximum([labelled, called], 1)
        print(
            f"{name}: {shares[0]:.3f} right of {labelled / 1000:.1f} km so labelled, "
            f"{shares[1]:.3f} of {called / 1000:.1f} km so called"
        )


def main() -> None:
    metres = Counter[tuple[str, "str | None"]]()
    for name in SETS:
        scores = []
        for path in scene_paths(DATA, name, held_back=True):
            found, truth = found_by("extractroads", INPUT=path), labels(path)[0]
            scores.append(evaluate(scored(found, path), truth))
            if name == "model-labelled":
                metres += type_confusion(found, truth)
        if scores:
            report(name, Scores.pooled(scores))
    report_types(metres)
