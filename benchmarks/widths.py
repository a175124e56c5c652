"""Widths along reference lines, on real and on generated scenes."""

from __future__ import annotations

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ..core import RoadNetwork, Scores, evaluate, measure_widths
from ..core.scoring.scores import width_score
from ..devtools.headless import run_tool
from ..training.scenes import generate_scene
from .scenes import SCRATCH, beside, found_by, images, mosaic, reference, saved, seconds, true_roads


def _measured(image: Path | str, roads: Path, method: int) -> list:
    return list(
        run_tool("measurewidths", INPUT=image, ROADS=roads, METHOD=method)["OUTPUT"].getFeatures()
    )


def _accuracy(pairs: list[tuple]) -> float:
    return float(np.mean([width_score(measured or None, true) for measured, true in pairs]))


def _real() -> None:
    for name in ("ottawa", "deepglobe", "world"):
        for method in (0, 1):
            features = [f for path in images(name) for f in _measured(path, beside(path), method)]
            pairs = [(f["width_m"], f["ref_width"]) for f in features if f["ref_width"]]
            print(
                f"{name}, method {method}: {_accuracy(pairs):.3f}, "
                f"{sum(not w for w, _ in pairs)} of {len(pairs)} unmeasured"
            )
        median = np.median([true for _, true in pairs])
        print(f"{name}, one median for all: {_accuracy([(median, true) for _, true in pairs]):.3f}")
        found = [evaluate(found_by("extractroads", INPUT=p), reference(p)) for p in images(name)]
        scores = np.array(Scores.pooled(found).width_scores)
        print(
            f"{name}, on extracted lines: {scores.mean():.3f} of {len(scores)} lines; "
            f"{np.count_nonzero(scores == 0)} score 0, and the rest {scores[scores > 0].mean():.3f}"
        )


def _generated() -> None:
    pairs, right, total = [], 0.0, 0.0
    for seed in range(24):
        style, pixel_m = (
            ("suburb", "plain", "farmland", "downtown")[seed % 4],
            (0.2, 0.5, 1.0)[seed % 3],
        )
        scene = generate_scene(seed, style=style, size_m=300, pixel_m=pixel_m, widths_m=(3, 30))
        truth = true_roads(scene)
        image, lines = scene.save(SCRATCH / f"widths-{seed}.tif"), saved(truth)
        pairs += [
            (f["width_m"], road.width_m) for f, road in zip(_measured(image, lines, 0), truth)
        ]
        features = _measured(image, lines, 1)
        classes = {f["width_cls"] for f in features if f["width_cls"]}
        centres = {
            c: np.mean([f["width_m"] for f in features if f["width_cls"] == c]) for c in classes
        }
        for feature, road in zip(features, truth):
            # Right: the class nearest to the true width, and within a quarter of it.
            true, own = road.width_m or 0.0, centres.get(feature["width_cls"] or 0, np.inf)
            right += road.length * (
                abs(own - true)
                <= min(0.25 * true, *(abs(c - true) for c in centres.values()), np.inf)
            )
            total += road.length
    print(f"generated, method 0: {_accuracy(pairs):.3f} on {len(pairs)} roads")
    print(f"generated, method 1: {right / total:.1%} of the length in the right class")


def _scale() -> None:
    tile = images("massachusetts")[3]
    roads = reference(tile)
    for count in (1, 10):
        copies = RoadNetwork(
            (
                r.with_coords(r.coords + np.array([1500 * i, 0]))
                for i in range(count)
                for r in roads
            ),
            roads.crs,
        )
        work = partial(measure_widths, mosaic(tile, 1500, 1500 * count, f"widths-{count}"), copies)
        took = seconds(work)
        tracemalloc.start()
        work()
        print(
            f"{copies.length_m / 1000:.0f} km: {took:.2f} s, "
            f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB of arrays at most"
        )
        tracemalloc.stop()


def main() -> None:
    _real()
    _generated()
    _scale()
