"""The two extractors that need no training."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from ..core import Scores, evaluate, open_imagery
from ..core.foundation.progress import SILENT
from ..core.network.polyline import midpoints, points_at
from ..core.segmentation.samples import colours_at
from ..devtools.headless import run_tool
from ..training.scenes import generate_scene
from .scenes import (
    SCRATCH,
    found_by,
    images,
    mosaic,
    noded_roads,
    reference,
    report,
    saved_points,
    score_on,
    seconds,
)

_SAMPLES = 8  # for each scene


def _samples(image: Path) -> np.ndarray:
    """Evenly spaced along the true roads, wherever that falls: under a tree or on a car too."""
    points = np.concatenate([points_at(r.coords, midpoints(r.length, 5)) for r in reference(image)])
    return points[(midpoints(len(points), len(points) / _SAMPLES)).astype(int)]


def _operators_input(tool: str, image: Path) -> dict[str, object]:
    """The samples, or for ISODATA their median colour."""
    if tool == "extractbyregions":
        return {"SAMPLES": saved_points([_samples(image)], reference(image).crs)}
    imagery = open_imagery(image)
    colours = colours_at(imagery, imagery.grid_no_finer_than(1.0), _samples(image), SILENT)
    return {"ROAD_COLOR": "#{:02x}{:02x}{:02x}".format(*np.median(colours, 0).astype(int))}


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
            scores = [
                evaluate(found_by(tool, INPUT=p, **_operators_input(tool, p)), reference(p))
                for p in images(name)
                if len(reference(p))
            ]
            report(f"{tool}, {name}, with samples", Scores.pooled(scores))
        for name, path in timed.items():
            took = seconds(partial(run_tool, tool, INPUT=path))
            print(f"{tool}, {name}: {took:.2f} s, {took / usual[name]:.1f} times extractroads")
