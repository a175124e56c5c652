"""Updating outdated maps."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from ..core import Scores, evaluate, read_roads
from ..core.network.roads import Node
from ..core.updating.alignment import shifted
from ..devtools.headless import network_of, run_tool, start_qgis
from .judging import judged
from .scenes import beside, images, reference, report

_SHIFT_M = np.array([2, -1.5])
_TOUCHING_M = 0.01
# The Massachusetts labels leave service roads out, so found ones are no part of the whole network.
_LABELLED = "NOT (status = 'new' AND road_type IS 'service')"


def _routes(layer: Any, start: Node, end: Node) -> bool:
    crs = layer.crs().authid()
    points = {"START_POINT": start, "END_POINT": end}
    options = {name: f"{x!r},{y!r} [{crs}]" for name, (x, y) in points.items()}
    found = start_qgis().run(
        "native:shortestpathpointtopoint",
        {**options, "INPUT": layer, "TOLERANCE": 0, "STRATEGY": 0, "OUTPUT": "TEMPORARY_OUTPUT"},
    )
    return bool(found["OUTPUT"].featureCount())


def _applied(path: Path, update: Any) -> tuple[float, float, int, int]:
    """APLS before and after, the places where a new road touches the map, and those that route."""
    old = beside(path, "outdated")
    layer = run_tool("applyupdate", ROADS=old, UPDATE=update, UNDECIDED=1)["OUTPUT"]
    roads, added = network_of(layer), len(network_of(update, "status = 'new'"))
    mapped, new = roads.roads[: len(roads) - added], roads.roads[len(roads) - added :]
    pairs = [(a, b) for a in new for b in mapped if a.geometry.distance(b.geometry) < _TOUCHING_M]
    routed = 0
    for pair in pairs:
        first, second = ([tuple(xy) for xy in road.coords.tolist()] for road in pair)
        shared = set(first) & set(second)
        start, end = (
            next((p for p in line if p not in shared), line[0]) for line in (first, second)
        )
        routed += bool(shared) and _routes(layer, start, end)
    before, after = (evaluate(each, reference(path)).apls for each in (read_roads(old), roads))
    return before, after, len(pairs), routed


def main() -> None:
    paths = images("massachusetts")
    report(
        "the untouched old map",
        Scores.pooled(evaluate(reference(p, "outdated"), reference(p)) for p in paths),
    )
    for method in (0, 1):
        scores, errors, applied = defaultdict(list), [], []
        invented: Counter[str] = Counter()
        real: Counter[str] = Counter()
        for path in paths:
            result = run_tool(
                "updateroads", INPUT=path, ROADS=beside(path, "outdated"), METHOD=method
            )
            layer = result["OUTPUT"]
            new = network_of(layer, "status = 'new'")
            errors.append(
                np.hypot(*(np.array([result["OFFSET_X"], result["OFFSET_Y"]]) - _SHIFT_M))
            )
            applied += [] if method else [_applied(path, layer)]
            scores["removed"].append(evaluate(new, reference(path, "removed")))
            scores["true"].append(evaluate(judged(new, path), reference(path)))
            scores["network"].append(
                evaluate(network_of(layer, f"status <> 'missing' AND {_LABELLED}"), reference(path))
            )
            for status in ("confirmed", "uncertain", "missing"):
                roads = shifted(network_of(layer, f"status = '{status}'"), -_SHIFT_M)
                false = evaluate(roads, reference(path, "invented"), buffer_m=0.1).matched_result_m
                invented.update({status: false})
                real.update({status: roads.length_m - false})
        found, right = (
            Scores.pooled(scores["removed"]).completeness,
            Scores.pooled(scores["true"]).correctness,
        )
        print(
            f"method {method}, new roads: completeness {found:.3f}, correctness {right:.3f}; "
            f"offset at most {max(errors):.2f} m out"
        )
        for name, lengths in (("invented", invented), ("real", real)):
            print(
                f"method {method}, {name} length: "
                + ", ".join(f"{s} {v / sum(lengths.values()):.1%}" for s, v in lengths.items())
            )
        report(f"method {method}, network", Scores.pooled(scores["network"]))
        if applied:
            before, after, joins, routed = np.array(applied).T
            print(
                f"applied: mean APLS {before.mean():.3f} before, {after.mean():.3f} after; "
                f"{routed.sum():.0f} of {joins.sum():.0f} joins route"
            )
