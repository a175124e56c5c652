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

    This is the method of Raziq et al. A kernel computes a road strength from the road class. The
    maximum entropy threshold turns the strength into a mask, which is cleaned and thinned. The log
    lists the classes. In towns, where roofs look like roads, Extract roads gives much better
    results.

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
                tr(
                    "The number of the class that holds the roads. The log of an earlier run "
                    "lists the classes."
                ),
                whole=True,
            ),
            p.number(
                "CLASSES",
                tr("Target number of classes"),
                CLASSES,
                (2, 20),
                tr(
                    "ISODATA splits and merges classes, so the result may have fewer classes, or "
                    "up to twice as many."
                ),
                whole=True,
            ),
            p.max_gap(),
            p.working_pixel(),
            p.class_breaks(),
            p.found_roads(),
            p.mask_output(),
            p.stage_raster(
                "CLUSTERS", tr("Clusters"), tr("The class of each pixel. Class 1 is the darkest.")
            ),
            p.stage_raster(
                "STRENGTH",
                tr("Road strength"),
                tr(
                    "The road strength of each pixel, from 0 to 255. The log gives the threshold "
                    "that was used."
                ),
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
