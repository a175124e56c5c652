"""The two extractors that need no training."""

from __future__ import annotations

from functools import partial

from ..core import Scores, evaluate
from ..devtools.headless import run_tool
from ..training.scenes import generate_scene
from .scenes import SCRATCH, found_by, images, mosaic, noded_roads, report, score_on, seconds


def main() -> None:
    scenes = [generate_scene(seed, style="plain", size_m=400, pixel_m=0.6) for seed in range(10)]
    paths = [scene.save(SCRATCH / f"plain-{number}.tif") for number, scene in enumerate(scenes)]
    tile = images("massachusetts")[2]
    timed = {
        "generated": paths[0],
        "2.25 km²": tile,
        "9 km²": mosaic(tile, 3000, 3000, "classical"),
    }
    usual = {
        name: seconds(partial(run_tool, "extractroads", INPUT=path), 3)
        for name, path in timed.items()
    }
    for tool in ("extractbyregions", "extractbyisodata"):
        scores = [
            evaluate(found_by(tool, INPUT=path), noded_roads(scene))
            for path, scene in zip(paths, scenes)
        ]
        report(f"{tool}, generated", Scores.pooled(scores))
        for name in ("massachusetts", "ottawa", "cities", "deepglobe"):
            report(f"{tool}, {name}", score_on(images(name), tool))
        for name, path in timed.items():
            took = seconds(partial(run_tool, tool, INPUT=path))
            print(f"{tool}, {name}: {took:.2f} s, {took / usual[name]:.1f} times extractroads")
