from __future__ import annotations

from qgis.core import QgsProcessingParameterColor

from ..core import extract_by_isodata
from ..core.segmentation.isodata import CLASSES
from . import parameters as p
from . import styles
from .base import EXTRACT, Tool
from .run import Run


class ExtractByIsodata(Tool):
    """Finds roads of a distinct colour by ISODATA clustering of all bands, without training.

    The method of Raziq et al.: the road class gives a kernel road strength, which is cut at the
    threshold of maximum entropy, cleaned and thinned. The log lists the classes. In towns, where
    roofs look like roads, Extract roads does far better.

    Example: for a scanned map with roads drawn in red, pick that red as the road colour.
    """

    title = "Extract roads by ISODATA"
    section = EXTRACT

    def parameters(self) -> list[p.Parameter]:
        colour = QgsProcessingParameterColor("ROAD_COLOR", "Road colour", None, False, True)
        return [
            *p.image(),
            p.described(
                colour,
                "Picked from a road in the image. Without it or a class, it is chosen "
                "automatically.",
            ),
            p.number(
                "ROAD_CLASS",
                "Road class",
                None,
                (1, 40),
                "A class number from the log of an earlier run.",
                whole=True,
            ),
            p.number(
                "CLASSES",
                "Classes to aim for",
                CLASSES,
                (2, 20),
                "Splitting may double it, and merging lower it.",
                whole=True,
            ),
            p.max_gap(),
            p.working_pixel(),
            p.class_breaks(),
            p.found_roads(),
            p.mask_output(),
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
            progress=run.progress,
        )
        run.outputs.lines("OUTPUT", run.finished(roads), run.raster.crs, run.width_style)
