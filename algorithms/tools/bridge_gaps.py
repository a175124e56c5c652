from __future__ import annotations

from ...core import Progress, RoadNetwork, bridge_gaps
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import NETWORK, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles
from ..layers.closed_gaps import CLOSURE_FIELDS, bridged_rows, closure_fields
from ..layers.vectors import own_fields


class BridgeGaps(Tool):
    """Joins a dead end to another dead end, or to the side of a road, where the road clearly
    continues.

    The result is split at its junctions, and the new pieces have the source "bridged". Image
    evidence uses the detector. It also carries a road on under a bridge, and gives the road above
    the "level" 1 there. Tensor voting (Zhou et al.) needs no image. The disturbance cost (Manandhar
    et al.) counts the obstacles in a gap. It keeps a link only under vegetation or shadow, or where
    the detector sees a road. It needs scikit-image.

    Example: close the gaps that trees left in a network. Then check the lines with "source" =
    'bridged'.
    """

    title = tr("Bridge gaps")
    section = NETWORK
    needs = tr("The disturbance cost"), ("skimage",)

    def parameters(self) -> list[p.Parameter]:
        return [
            p.roads(),
            *p.image(optional=True),
            p.method(
                [tr("Image evidence"), tr("Tensor voting"), tr("Disturbance cost")],
                tr("The method that decides whether a gap is closed."),
            ),
            p.max_gap(),
            *p.detector(),
            p.sink(
                "OUTPUT",
                tr("Bridged roads"),
                p.LINES,
                tr("The roads, split at junctions, and the lines that close the gaps."),
            ),
            p.stage_raster(
                "SALIENCY",
                tr("Saliency"),
                tr(
                    "Only tensor voting writes this output. Band 1 is the curve saliency, which "
                    "is 1 on an unbroken line. Band 2 is the junction saliency."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        method = run.method(("evidence", "tensor-voting", "disturbance"))
        given = layer.network()
        kept = run.kept_fields(layer, own_fields(CLOSURE_FIELDS))
        use_image = "INPUT" in run.inputs.rasters and method != "tensor-voting"
        imagery = run.imagery(given.lines, given.crs) if use_image else None

        roads = bridge_gaps(
            given,
            imagery,
            method=method,
            detector=run.detector,
            fast=run.flag("FAST"),
            max_gap_m=run.number("MAX_GAP"),
            saliency_path=run.outputs.file("SALIENCY", stage_styles.as_saliency),
            progress=run.progress,
        )

        if (names := closure_fields(layer, given, roads)) != CLOSURE_FIELDS:
            kept = run.kept_fields(layer, own_fields(names))
        rows = bridged_rows(layer, kept, roads, names)
        run.outputs.features(
            "OUTPUT", kept.fields, layer.piece_type, layer.crs, rows, styles.by_source, new_ids=True
        )
        self._report(roads, run.progress)

    @staticmethod
    def _report(roads: RoadNetwork, progress: Progress) -> None:
        closures = [road for road in roads if road.key is None]
        progress.info(
            tr(
                "Gaps closed: {count}, with a total length of {length_m:.0f} m.",
                count=len(closures),
                length_m=sum(road.length for road in closures),
            )
        )
