from __future__ import annotations

from collections.abc import Iterator

from ...core import bridge_gaps
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import NETWORK, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles
from ..layers.kept_fields import written_by_us
from ..layers.outputs import Row
from ..layers.vectors import own_fields, own_values


class BridgeGaps(Tool):
    """Joins dead ends to other ends, or to a road's side, where a road plainly goes on.

    The result is noded, and new pieces have the source "bridged". Image evidence asks the detector.
    Tensor voting (Zhou et al.) needs no image. The disturbance cost (Manandhar et al.) counts what
    lies in the way, keeps a link only under plants or shadow or where the detector sees a road,
    and needs scikit-image.

    Example: close the gaps that trees left in a network, then review "source" = 'bridged'.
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
                tr("What decides whether a gap is closed."),
            ),
            p.max_gap(),
            *p.detector(),
            p.sink(
                "OUTPUT",
                tr("Bridged roads"),
                p.LINES,
                tr("The roads, split at junctions, and the bridges."),
            ),
            p.stage_raster(
                "SALIENCY",
                tr("Saliency"),
                tr(
                    "Of tensor voting: band 1 for curves, which is 1 on an unbroken line, "
                    "and band 2 for junctions."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        layer, method = (
            run.vector("ROADS"),
            run.method(("evidence", "tensor-voting", "disturbance")),
        )
        given = layer.network()
        names = ("length_m", "confidence", "source")
        kept = run.kept_fields(layer, own_fields(names))
        confidences = layer.column("confidence" if "confidence" in written_by_us(layer) else "")
        use_image = "INPUT" in run.inputs.rasters and method != "tensor-voting"
        imagery = run.imagery(given.lines, given.crs) if use_image else None
        roads = bridge_gaps(
            given,
            imagery,
            method=method,
            detector=run.detector,
            max_gap_m=run.number("MAX_GAP"),
            saliency_path=run.outputs.file("SALIENCY", stage_styles.as_saliency),
            progress=run.progress,
        )

        def rows() -> Iterator[Row]:
            for road in roads:
                length, confidence, source = own_values(road, names)
                confidence = confidence if road.key is None else confidences[road.key]
                yield layer.piece(road), [*kept.values(road.key), length, confidence, source]
            # Streams, fences and lines without a length pass through as they are.
            for key in sorted(set(layer.line_keys()) - {road.key for road in roads}):
                line = layer.line(key)
                for part in [line] if line.isEmpty() else line.coerceToType(layer.piece_type):
                    yield part, [*kept.values(key), None, confidences[key], "map"]

        run.outputs.features(
            "OUTPUT",
            kept.fields,
            layer.piece_type,
            layer.crs,
            rows(),
            styles.by_source,
            new_ids=True,
        )
        bridges = [road for road in roads if road.key is None]
        run.progress.info(
            tr(
                "Added {count} bridges, {sum:.0f} m in all.",
                count=len(bridges),
                sum=sum(road.length for road in bridges),
            )
        )
