"""The accuracy of Extract roads, and what its confidence means."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..core import RoadNetwork, Scores
from ..core.scoring.matching import matches
from ..devtools.headless import network_of, run_tool
from .judging import ends_that_stop_short, judged, labels, routes_of, scores_of
from .scenes import found_by, images, report

_SETS = {
    "world and DeepGlobe": ("world", "deepglobe"),
    "cities": ("cities",),
    "Ottawa": ("ottawa",),
    "Massachusetts": ("massachusetts",),
}


def _rated(image: Path) -> tuple[RoadNetwork, list[tuple]]:
    """A scene's roads, and each judged one's confidence, length and matched length."""
    layer = run_tool("extractroads", INPUT=image)["OUTPUT"]
    confidences = [feature["confidence"] for feature in layer.getFeatures()]
    found = network_of(layer)
    roads = judged(found, image)
    matched = (length for length, _ in matches(roads, labels(image)[0]))
    return found, [(confidences[r.key], r.length, m) for r, m in zip(roads, matched)]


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
    rated = []
    for name, folders in _SETS.items():
        paths = [path for folder in folders for path in images(folder)]
        scenes = [_rated(path) for path in paths]
        results = [(found, path) for (found, _), path in zip(scenes, paths)]
        report(name, pooled := Scores.pooled(scores_of(*each) for each in results))
        short = sum(ends_that_stop_short(*each) for each in results) / pooled.reference_m
        print(
            f"{name}: routes kept {np.mean([routes_of(*each) for each in results]):.3f}, "
            f"{10_000 * short:.1f} roads stop short in 10 km"
        )
        rated += [road for _, roads in scenes for road in roads]
        # THOROUGH would take longer on Massachusetts than all the rest does.
        for mode in ("FAST",) if name == "Massachusetts" else ("FAST", "THOROUGH"):
            scores = (
                scores_of(found_by("extractroads", INPUT=p, **{mode: True}), p) for p in paths
            )
            report(f"{name}, {mode}", Scores.pooled(scores))
    report_quarters(rated)
