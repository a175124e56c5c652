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

    Completeness is the share of the reference that was found. Correctness is the share of the roads
    that match the reference. Quality combines the two. APLS (average path length similarity)
    compares the lengths of routes, so gaps lower it. Width accuracy compares the field "width_m"
    with the reference's field "ref_width". If the reference has no such field, its "width_m" is
    used.

    Above about 70 km of road, APLS measures a fixed sample of the routes.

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
                tr("Two lines match where they are within this distance of each other."),
                advanced=False,
            ),
        ]

    def execute(self, run: Run) -> None:
        reference = run.vector("REFERENCE")
        width_field = "ref_width" if reference.fields.lookupField("ref_width") >= 0 else "width_m"
        truth = reference.road_map(width_field).network
        roads = run.vector("ROADS", beside=reference).network()

        scores = evaluate(roads, truth, buffer_m=run.number("BUFFER"), progress=run.progress)

        for name, label in _SCORES.items():
            value = getattr(scores, name.lower())
            run.outputs.results[name] = value
            if value is None:
                run.progress.info(tr("{score}: the reference has no widths", score=label))
            else:
                run.progress.info(f"{label}: {value:.3f}")
