"""Updating outdated maps."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from ..core import Scores, evaluate
from ..core.updating.alignment import shifted
from ..devtools.headless import network_of, run_tool
from .scenes import beside, images, reference, report

_SHIFT_M = np.array([2, -1.5])


def main() -> None:
    paths = images("massachusetts")
    report(
        "the untouched old map",
        Scores.pooled(evaluate(reference(p, "outdated"), reference(p)) for p in paths),
    )
    for method in (0, 1):
        scores, errors = defaultdict(list), []
        invented: Counter[str] = Counter()
        real: Counter[str] = Counter()
        for path in paths:
            result = run_tool(
                "updateroads", INPUT=path, ROADS=beside(path, "outdated"), METHOD=method
            )
            layer, new = result["OUTPUT"], network_of(result["OUTPUT"], "status = 'new'")
            errors.append(
                np.hypot(*(np.array([result["OFFSET_X"], result["OFFSET_Y"]]) - _SHIFT_M))
            )
            scores["removed"].append(evaluate(new, reference(path, "removed")))
            scores["true"].append(evaluate(new, reference(path)))
            scores["network"].append(
                evaluate(network_of(layer, "status <> 'missing'"), reference(path))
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
