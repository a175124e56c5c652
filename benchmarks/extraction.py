"""The accuracy of Extract roads, and what its confidence means."""

from __future__ import annotations

import numpy as np

from ..core import RoadNetwork, Scores, evaluate
from ..core.scoring.matching import matches
from ..devtools.headless import network_of, run_tool
from .scenes import found_by, images, reference, report, without_service

_HARD = ("world", "cities", "deepglobe")


def _rated(image: object, name: str, truth: RoadNetwork) -> tuple[Scores, list[tuple]]:
    """A scene's scores, and each road's confidence, length and matched length."""
    layer = run_tool("extractroads", INPUT=image)["OUTPUT"]
    confidences = [feature["confidence"] for feature in layer.getFeatures()]
    roads = network_of(layer)
    roads = without_service(roads) if name == "massachusetts" else roads
    matched = (length for length, _ in matches(roads, truth))
    return evaluate(roads, truth), [
        (confidences[r.key], r.length, m) for r, m in zip(roads, matched)
    ]


def report_quarters(rated: list[tuple]) -> None:
    confidence, length, matched = np.array(sorted(rated, key=lambda road: road[0])).T
    quarters = (4 * (np.cumsum(length) - length / 2) / length.sum()).astype(int)
    for quarter in range(4):
        here = quarters == quarter
        print(
            f"confidence {confidence[here].min():.3f} to {confidence[here].max():.3f}: "
            f"{length[here].sum() / 1000:.1f} km, "
            f"correctness {matched[here].sum() / length[here].sum():.3f}"
        )


def main() -> None:
    rated, usual = [], {}
    for name in (*_HARD, "ottawa", "massachusetts"):
        scenes = [_rated(path, name, reference(path)) for path in images(name)]
        usual[name] = Scores.pooled(scores for scores, _ in scenes)
        report(name, usual[name])
        rated += [road for _, roads in scenes for road in roads]
    report_quarters(rated)
    gains = []
    for name in _HARD:
        thorough = Scores.pooled(
            evaluate(found_by("extractroads", INPUT=path, THOROUGH=True), reference(path))
            for path in images(name)
        )
        report(f"{name}, THOROUGH", thorough)
        gains.append(thorough.quality - usual[name].quality)
    print(f"THOROUGH, mean gain: {np.mean(gains):.3f}")
