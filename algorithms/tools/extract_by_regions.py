from __future__ import annotations

import numpy as np

from ...core import extract_by_regions
from ...core.foundation.translation import tr
from ...core.segmentation.region_merging import COMPLEXITY
from ...core.segmentation.shapes import MIN_AREA_M2, MIN_ASPECT
from ..framework import parameters as p
from ..framework.base import EXTRACT, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles


class ExtractByRegions(Tool):
    """Finds roads of a distinct colour by statistical region merging, without training.

    This is the method of Zhou et al. It keeps the large, long regions that have the colour of a
    road. Fast marching turns them into centerlines, and tensor voting closes the gaps. It needs
    scikit-fmm. In towns, where roofs look like roads, Extract roads gives much better results.

    Example: put a few points on the roads of a rural image, and give them as road samples.
    """

    title = tr("Extract roads by region merging")
    section = EXTRACT
    needs = tr("This tool"), ("skfmm",)

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.vector(
                "SAMPLES",
                tr("Road samples"),
                [p.POINTS],
                tr(
                    "Points on roads. If you give no points and no brightness range, the road "
                    "colour is chosen automatically."
                ),
                optional=True,
            ),
            p.number(
                "MIN_VALUE",
                tr("Lowest road brightness"),
                None,
                (0, 255),
                tr(
                    "A region with a lower mean brightness is not a road. Brightness is from 0 to "
                    "255."
                ),
            ),
            p.number(
                "MAX_VALUE",
                tr("Highest road brightness"),
                None,
                (0, 255),
                tr(
                    "A region with a higher mean brightness is not a road. Brightness is from 0 "
                    "to 255."
                ),
            ),
            p.number(
                "COMPLEXITY",
                tr("Segmentation scale (Q)"),
                COMPLEXITY,
                (1, 100_000),
                tr("A higher value gives more and smaller regions."),
            ),
            p.number(
                "MIN_AREA",
                tr("Smallest area (m²)"),
                MIN_AREA_M2,
                (0, 1e6),
                tr("Pieces with a smaller area are not roads."),
            ),
            p.number(
                "MIN_ASPECT",
                tr("Smallest ratio of length to width"),
                MIN_ASPECT,
                (1, 100),
                tr("Pieces with a lower ratio are not roads."),
            ),
            p.max_gap(),
            p.working_pixel(),
            p.class_breaks(),
            p.found_roads(),
            p.mask_output(),
            p.stage_raster(
                "REGIONS",
                tr("Regions"),
                tr(
                    "Band 1 is the number of each region. The other bands are the region's mean "
                    "red, green and blue."
                ),
            ),
        ]

    @staticmethod
    def _samples(run: Run) -> tuple[np.ndarray | None, str | None]:
        """Return the (n, 2) road samples and their CRS."""
        if "SAMPLES" not in run.inputs.sources:
            return None, None
        layer = run.vector("SAMPLES")
        return layer.all_points(), layer.wkt

    @staticmethod
    def _brightness_range(run: Run) -> tuple[float, float] | None:
        if not run.is_set("MIN_VALUE") and not run.is_set("MAX_VALUE"):
            return None
        return run.number("MIN_VALUE"), run.number("MAX_VALUE") if run.is_set("MAX_VALUE") else 255

    def execute(self, run: Run) -> None:
        samples, samples_crs = self._samples(run)
        roads = extract_by_regions(
            run.imagery(),
            value_range=self._brightness_range(run),
            samples=samples,
            samples_crs=samples_crs,
            complexity=run.number("COMPLEXITY"),
            min_area_m2=run.number("MIN_AREA"),
            min_aspect=run.number("MIN_ASPECT"),
            max_gap_m=run.number("MAX_GAP"),
            pixel_m=run.number("PIXEL_SIZE"),
            mask_path=run.outputs.file("MASK", styles.as_evidence),
            regions_path=run.outputs.file("REGIONS", stage_styles.as_regions),
            progress=run.progress,
        )
        run.outputs.lines("OUTPUT", run.finished(roads), run.raster.crs, run.width_style)
