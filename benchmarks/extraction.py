"""The accuracy of Extract roads, and what its confidence means."""

from __future__ import annotations

from ..core import Scores, evaluate
from ..devtools.headless import network_of, run_tool
from .scenes import images, reference, report

_BANDS = ((0, 0.7), (0.7, 0.8), (0.8, 0.9), (0.9, 0.95), (0.95, 0.98), (0.98, 1.01))


def main() -> None:
    results = []
    for name in ("massachusetts", "ottawa", "cities", "deepglobe"):
        scenes = [
            (run_tool("extractroads", INPUT=path)["OUTPUT"], reference(path))
            for path in images(name)
        ]
        report(name, Scores.pooled(evaluate(network_of(layer), truth) for layer, truth in scenes))
        results += scenes
    for low, high in _BANDS:
        where = f"confidence >= {low} AND confidence < {high}"
        scores = Scores.pooled(
            evaluate(network_of(layer, where), truth) for layer, truth in results
        )
        print(
            f"confidence {low} to {min(high, 1)}: {scores.result_m / 1000:.1f} km, "
            f"correctness {scores.correctness:.3f}"
        )
