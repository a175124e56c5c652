"""Widths against labelled cross-sections, on real and on generated scenes."""

from __future__ import annotations

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ..core import RoadNetwork, measure_widths
from ..core.scoring.scores import width_score
from ..devtools.headless import run_tool
from ..training.scene_sets import edge_scene_paths
from ..training.scenes import generate_scene
from .cross_sections import Compared, compare, ends_on_outline, sections_in
from .pinches import report_pinches
from .scenes import DATA, SCRATCH, beside, images, mosaic, reference, saved, seconds, true_roads


def _measured(image: Path | str, roads: Path, method: int) -> list:
    return list(
        run_tool("measurewidths", INPUT=image, ROADS=roads, METHOD=method)["OUTPUT"].getFeatures()
    )


def _accuracy(pairs: list[tuple]) -> float:
    return float(np.mean([width_score(measured or None, true) for measured, true in pairs]))


def _report(label: str, found: Compared) -> None:
    errors, measured = found.error_m, np.isfinite(found.error_m)
    print(
        f"{label}: {np.mean(errors <= 1):.3f} of {len(errors)} within 1 m (best constant "
        f"{found.best_constant:.2f}), median error {np.median(errors):.2f} m, {np.sum(~measured)} "
        f"unmeasured; {np.mean((errors <= found.width_err)[measured]):.3f} within width_err, whose "
        f"median is {np.nanmedian(found.width_err):.2f} m",
        flush=True,
    )


def _on_given_lines(paths: list[Path], kind: str, method: int = 0) -> Compared:
    parts = []
    for path in paths:
        if len(sections_in(beside(path, kind))[1]):
            outputs = run_tool(
                "measurewidths",
                INPUT=path,
                ROADS=beside(path),
                METHOD=method,
                STATIONS="TEMPORARY_OUTPUT",
            )
            parts.append(compare(outputs["STATIONS"], beside(path, kind)))
    return Compared.pooled(parts)


def _real() -> None:
    world = images("world") + images("deepglobe")
    sets = {
        "world and DeepGlobe": (world, "edges"),
        "cities": (images("cities"), "edges"),
        "Toronto": (images("world"), "stations"),
        "Ottawa": (images("ottawa"), "stations"),
        "Moravia": (images("moravia"), "stations"),
    }
    found = {name: _on_given_lines(*each) for name, each in sets.items()}
    for name, each in found.items():
        _report(name, each)
    _report("all five", Compared.pooled(list(found.values())))
    by_a_model = Compared.pooled([found["world and DeepGlobe"], found["cities"]])
    _report("model-labelled", by_a_model)
    wide = by_a_model.error_m[by_a_model.true_m >= 9]
    print(f"of those, 9 m or more: {np.mean(wide <= 1.5):.3f} of {len(wide)} within 1.5 m")

    parts, ends = [], []
    for path in world:
        outputs = run_tool(
            "extractroads", INPUT=path, STATIONS="TEMPORARY_OUTPUT", SURFACE="TEMPORARY_OUTPUT"
        )
        parts.append(compare(outputs["STATIONS"], beside(path, "edges")))
        ends += ends_on_outline(outputs["SURFACE"], beside(path, "edges"))
    _report("end to end, world and DeepGlobe", Compared.pooled(parts))
    print(f"edges of the surface: {np.mean(ends):.3f} of {len(ends)} within 1 m")
    _report(
        "held-back training scenes",
        _on_given_lines(edge_scene_paths(DATA, held_back=True), "edges"),
    )
    report_pinches(world)
    for name, each in sets.items():
        _report(f"parallel edges, {name}", _on_given_lines(*each, method=1))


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
