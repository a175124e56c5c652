"""Centerlines from masks, and bridging gaps cut into true networks."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..core import RoadNetwork, Scores, evaluate
from ..core.centerlines.gaps import MAX_GAP_M, find_closures
from ..core.network.index import LineIndex
from ..core.network.polyline import between, points_at, resample
from ..devtools.headless import network_of, run_tool
from ..training.scenes import generate_scene
from .judging import labels
from .scenes import SCRATCH, beside, found_by, images, reference, report, saved, true_roads


def cut_gaps(network: RoadNetwork, rng: np.random.Generator) -> tuple[RoadNetwork, np.ndarray]:
    """A gap of 10 to 25 m in every second long road, and each gap's ends and middle."""
    roads, gaps = [], []
    for road in network:
        if road.length < 60 or rng.random() < 0.5:
            roads.append(road)
            continue
        length = rng.uniform(10, 25)
        start = rng.uniform(10, road.length - length - 10)
        roads += [
            road.with_coords(between(road.coords, *span))
            for span in ((0, start), (start + length, np.inf))
        ]
        gaps.append(points_at(road.coords, start + length * np.array([0.1, 0.5, 0.9])))
    return network.with_roads(roads), np.array(gaps)


def decoys(network: RoadNetwork) -> np.ndarray:
    """The true dead ends that have another road within reach ahead of them."""
    starts = {bridge.start for bridge in find_closures(network, max_gap_m=MAX_GAP_M)}
    return np.reshape([network[index].node(first) for index, first in sorted(starts)], (-1, 2))


def _bridged_decoys(image: Path, method: int) -> list[tuple[bool, bool]]:
    """Whether each was bridged, and whether the corrected labels have a road going on there."""
    ends = decoys(reference(image))
    if not len(ends):
        return []
    output = run_tool("bridgegaps", ROADS=beside(image), INPUT=image, METHOD=method)["OUTPUT"]
    bridges = network_of(output, "source = 'bridged'")
    distances, places = LineIndex(bridges.lines).nearest(ends)
    corrected = LineIndex(labels(image)[0].lines if beside(image, "corrected").exists() else [])
    on_a_road = [(corrected.nearest(resample(line, 2))[0] <= 4).all() for line in bridges.lines]
    return [(gap < 0.5, gap < 0.5 and on_a_road[n]) for gap, n in zip(distances, places.line)]


def main() -> None:
    paths = images("massachusetts")
    for method in (0, 1):
        scores = [
            evaluate(
                found_by("centerlines", INPUT=p.with_suffix(".label.tif"), METHOD=method),
                reference(p),
            )
            for p in paths
        ]
        report(f"centerlines, method {method}", Scores.pooled(scores))
        scores = []
        for seed in range(6):
            scene = generate_scene(seed, style="plain", size_m=400, widths_m=(4, 24))
            mask = scene.save(SCRATCH / f"mask-{seed}.tif", scene.mask())
            scores.append(
                evaluate(found_by("centerlines", INPUT=mask, METHOD=method), true_roads(scene))
            )
        errors = 1 - np.array(Scores.pooled(scores).width_scores)
        measured = errors[errors < 1]
        print(
            f"widths on generated masks: {len(measured)} of {len(errors)} measured, "
            f"mean error {measured.mean():.1%}, worst {measured.max():.1%}"
        )
    with_decoys = [*paths, *images("cities"), *images("world")]
    for method in (0, 1, 2):
        closed, added = [], []
        for path in paths:
            broken, gaps = cut_gaps(reference(path), np.random.default_rng(0))
            output = run_tool("bridgegaps", ROADS=saved(broken), INPUT=path, METHOD=method)[
                "OUTPUT"
            ]
            bridges = network_of(output, "source = 'bridged'")
            closed += (
                (LineIndex(bridges.lines).nearest(gaps.reshape(-1, 2))[0].reshape(-1, 3) <= 4)
                .all(1)
                .tolist()
            )
            added.append(evaluate(bridges, reference(path)))
        misled = [wrong for path in with_decoys for wrong in _bridged_decoys(path, method)]
        print(
            f"bridgegaps, method {method}: {np.mean(closed):.1%} of {len(closed)} gaps "
            f"closed, {Scores.pooled(added).correctness:.1%} of the added length on roads, "
            f"{sum(b for b, _ in misled)} of {len(misled)} labelled dead ends bridged, "
            f"{sum(r for _, r in misled)} of them along a road of the corrected labels"
        )
