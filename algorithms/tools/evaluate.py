from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ...core import evaluate
from ...core.foundation.translation import tr
from ...core.scoring.scores import BUFFER_M
from ..framework import parameters as p
from ..framework.base import SCORES, Tool
from ..framework.run import Run

_SCORES = {
    "COMPLETENESS": tr("Completeness"),
    "CORRECTNESS": tr("Correctness"),
    "QUALITY": tr("Quality"),
    "APLS": "APLS",
    "WIDTH_ACCURACY": tr("Width accuracy"),
}


class Evaluate(Tool):
    """Scores a road network against a reference.

    Completeness is the share of the reference that was found, correctness the share of the roads
    that are right, and quality both in one. APLS compares route lengths, so it shows gaps. Width
    accuracy compares "width_m" with the reference's "ref_width", or else its "width_m".

    Example: score the output of Extract roads against surveyed centerlines.
    """

    title = tr("Evaluate roads")
    section = SCORES

    def parameters(self) -> list[p.Parameter]:
        for name, label in _SCORES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        return [
            p.roads(tr("The lines to score.")),
            p.vector("REFERENCE", tr("Reference"), [p.LINES], tr("The true roads, in any CRS.")),
            p.number(
                "BUFFER",
                tr("Buffer (m)"),
                BUFFER_M,
                (0.01, 1000),
                tr("Lines this close to each other match."),
                advanced=False,
            ),
        ]

    def execute(self, run: Run) -> None:
        reference = run.vector("REFERENCE")
        truth = reference.road_map(
            "ref_width" if reference.fields.lookupField("ref_width") >= 0 else "width_m"
        ).network
        scores = evaluate(
            run.vector("ROADS", beside=reference).network(),
            truth,
            buffer_m=run.number("BUFFER"),
            progress=run.progress,
        )
        for name, label in _SCORES.items():
            run.outputs.results[name] = value = getattr(scores, name.lower())
            run.progress.info(
                f"{label}: "
                f"{'the reference has no widths' if value is None else format(value, '.3f')}"
            )
