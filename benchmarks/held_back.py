"""The training scenes that no shipped weights learned from, on which settings are chosen."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..core import RoadNetwork, Scores
from ..core.network.index import LineIndex
from ..core.network.polyline import midpoints, points_at
from ..core.network.roads import ROAD_TYPES
from ..core.scoring.matching import BUFFER_M
from ..training.scene_sets import SETS, scene_paths
from .judging import labels, scores_of
from .scenes import DATA, found_by, report


def type_confusion(found: RoadNetwork, truth: RoadNetwork) -> Counter[tuple[str, str | None]]:
    """Metres of found road on a labelled one, by (labelled type, found type)."""
    index, metres = LineIndex(truth.lines), Counter[tuple[str, "str | None"]]()
    for road in found:
        distance, places = index.nearest(points_at(road.coords, midpoints(road.length, 1.0)))
        metres.update(
            (str(truth[n].road_type), road.road_type) for n in places.line[distance <= BUFFER_M]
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
            scores.append(scores_of(found, path))
            if name == "model-labelled":
                metres += type_confusion(found, truth)
        if scores:
            report(name, Scores.pooled(scores))
    report_types(metres)
