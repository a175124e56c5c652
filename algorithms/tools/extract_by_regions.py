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

    The method of Zhou et al.: regions of the road's colour that are large and long become
    centerlines by fast marching, and tensor voting closes the gaps. It needs scikit-fmm. In towns,
    where roofs look like roads, Extract roads does far better.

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
                tr("Points on roads. Without them or a range, the colour is chosen automatically."),
                optional=True,
            ),
            p.number(
                "MIN_VALUE",
                tr("Lowest road brightness"),
                None,
                (0, 255),
                tr("Of a region's mean, from 0 to 255."),
            ),
            p.number(
                "MAX_VALUE",
                tr("Highest road brightness"),
                None,
                (0, 255),
                tr("Of a region's mean, from 0 to 255."),
            ),
            p.number(
                "COMPLEXITY",
                tr("Segmentation scale (Q)"),
                COMPLEXITY,
                (1, 100_000),
                tr("Higher gives more and smaller regions."),
            ),
            p.number(
                "MIN_AREA",
                tr("Smallest area (m²)"),
                MIN_AREA_M2,
                (0, 1e6),
                tr("Smaller pieces are not roads."),
            ),
            p.number(
                "MIN_ASPECT",
                tr("Least length over width"),
                MIN_ASPECT,
                (1, 100),
                tr("Stubbier pieces are not roads."),
            ),
            p.max_gap(),
            p.working_pixel(),
            p.class_breaks(),
            p.found_roads(),
            p.mask_output(),
            p.stage_raster(
                "REGIONS",
                tr("Regions"),
                tr("Each region's number, then its mean red, green and blue."),
            ),
        ]

    def execute(self, run: Run) -> None:
        samples = samples_crs = value_range = None
        if "SAMPLES" in run.inputs.sources:
            layer = run.vector("SAMPLES")
            samples, samples_crs = (
                np.reshape([xy for points in layer.points().values() for xy in points], (-1, 2)),
                layer.wkt,
            )
        if run.is_set("MIN_VALUE") or run.is_set("MAX_VALUE"):
            value_range = (
                run.number("MIN_VALUE"),
                run.number("MAX_VALUE") if run.is_set("MAX_VALUE") else 255,
            )
        roads = extract_by_regions(
            run.imagery(),
            value_range=value_range,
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
