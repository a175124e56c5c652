from __future__ import annotations

from ...core import extract_by_isodata
from ...core.foundation.translation import tr
from ...core.segmentation.isodata import CLASSES
from ..framework import parameters as p
from ..framework.base import EXTRACT, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles


class ExtractByIsodata(Tool):
    """Finds roads of a distinct colour by ISODATA clustering of all bands, without training.

    The method of Raziq et al.: the road class gives a kernel road strength, which is cut at the
    threshold of maximum entropy, cleaned and thinned. The log lists the classes. In towns, where
    roofs look like roads, Extract roads does far better.

    Example: for a scanned map with roads drawn in red, pick that red as the road colour.
    """

    title = tr("Extract roads by ISODATA")
    section = EXTRACT

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.road_colour(),
            p.number(
                "ROAD_CLASS",
                tr("Road class"),
                None,
                (1, 40),
                tr("A class number from the log of an earlier run."),
                whole=True,
            ),
            p.number(
                "CLASSES",
                tr("Classes to aim for"),
                CLASSES,
                (2, 20),
                tr("Splitting may double it, and merging lower it."),
                whole=True,
            ),
            p.max_gap(),
            p.working_pixel(),
            p.class_breaks(),
            p.found_roads(),
            p.mask_output(),
            p.stage_raster(
                "CLUSTERS", tr("Clusters"), tr("Each pixel's class, from 1 for the darkest.")
            ),
            p.stage_raster(
                "STRENGTH", tr("Road strength"), tr("From 0 to 255. The log gives its threshold.")
            ),
        ]

    def execute(self, run: Run) -> None:
        roads = extract_by_isodata(
            run.imagery(),
            classes=int(run.number("CLASSES")),
            road_class=int(run.number("ROAD_CLASS")) or None,
            road_colour=run.colour("ROAD_COLOR"),
            max_gap_m=run.number("MAX_GAP"),
            pixel_m=run.number("PIXEL_SIZE"),
            mask_path=run.outputs.file("MASK", styles.as_evidence),
            clusters_path=run.outputs.file("CLUSTERS", stage_styles.as_clusters),
            strength_path=run.outputs.file("STRENGTH", stage_styles.as_strength),
            progress=run.progress,
        )
        run.outputs.lines("OUTPUT", run.finished(roads), run.raster.crs, run.width_style)
