"""Tracing between seeds: accuracy, and the time of a link and of a preview."""

from __future__ import annotations

import json
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from ..core import RoadNetwork, Scores, evaluate, open_imagery
from ..core.network.polyline import between, resample
from ..core.tracing import Tracer
from ..training.scenes import generate_scene
from .scenes import (
    SCRATCH,
    beside,
    found_by,
    images,
    mosaic,
    reference,
    report,
    saved_points,
    seconds,
    true_roads,
)

_SHORTEST_M = 20.0


def _accuracy() -> None:
    paths, straight = images("massachusetts"), []
    for path in paths:
        seeds = json.loads(beside(path, "seeds").read_text())["features"]
        lines = [
            [s["geometry"]["coordinates"] for s in group]
            for _, group in groupby(seeds, lambda s: s["properties"]["road"])
        ]
        straight.append(evaluate(RoadNetwork.from_lines(lines), reference(path, "traced")))
    report("massachusetts, straight lines", Scores.pooled(straight))
    for method in (0, 1):
        trace = partial(
            found_by, "linkseeds", GROUP_FIELD="road", ORDER_FIELD="order", METHOD=method
        )
        scores = [
            evaluate(trace(INPUT=p, SEEDS=beside(p, "seeds")), reference(p, "traced"))
            for p in paths
        ]
        report(f"massachusetts, method {method}", Scores.pooled(scores))
        scores = []
        for seed in range(8):
            scene, table = (
                generate_scene(seed, style="plain", size_m=400, pixel_m=0.6),
                SCRATCH / f"seeds-{seed}.csv",
            )
            truth = true_roads(scene)
            rows = [
                f"{road.key},{order},{x},{y}"
                for road in truth
                for order, (x, y) in enumerate(
                    resample(road.coords, 250) * 0.998 + 0.002 * road.coords.mean(0)
                )
            ]
            table.write_text("\n".join(["road,order,x,y", *rows]))
            scores.append(
                evaluate(trace(INPUT=scene.save(SCRATCH / f"seeds-{seed}.tif"), SEEDS=table), truth)
            )
        report(f"generated, method {method}", Scores.pooled(scores))


def _ottawa() -> None:
    """Seeds as on Massachusetts: at most 250 m apart, and up to 1 m off."""
    scores: dict[str, list[Scores]] = {"straight lines": [], "method 0": [], "method 1": []}
    rng = np.random.default_rng(0)
    for path in images("ottawa"):
        truth = reference(path)
        truth = truth.with_roads(road for road in truth if road.length > _SHORTEST_M)
        clicks = [resample(between(road.coords, 2, road.length - 2), 250) for road in truth]
        clicks = [points + rng.uniform(-0.7, 0.7, points.shape) for points in clicks]
        scores["straight lines"].append(evaluate(RoadNetwork.from_lines(clicks), truth))
        seeds = {"SEEDS": saved_points(clicks, truth.crs), "GROUP_FIELD": "road"}
        for method in (0, 1):
            found = found_by("linkseeds", INPUT=path, METHOD=method, **seeds)
            scores[f"method {method}"].append(evaluate(found, truth))
    for name, each in scores.items():
        report(f"ottawa, {name}", Scores.pooled(each))


def _tracer(path: Path) -> Tracer:
    """As the map tool makes it."""
    return Tracer(open_imagery(path), fast=True)


def _speed() -> None:
    tile = images("massachusetts")[3]
    for size in (1500, 30_000):
        path = mosaic(tile, size, size, f"tracing-{size}")
        pairs = [
            r.coords[[0, -1]]
            for r in reference(tile, "traced")
            if 270 < np.hypot(*(r.coords[0] - r.coords[-1])) < 330
        ]
        links = [seconds(lambda pair=pair, path=path: _tracer(path).link(*pair)) for pair in pairs]
        preview = _tracer(path).preview(pairs[0][0])
        update = seconds(partial(preview.path_to, pairs[0][1]), 20)
        print(
            f"{size} px raster: {len(links)} cold links of 270 to 330 m, median "
            f"{np.median(links):.2f} s, "
            f"slowest {max(links):.2f} s; a preview update {update * 1000:.1f} ms"
        )


def main() -> None:
    _accuracy()
    _ottawa()
    _speed()
