from __future__ import annotations

from ...core import filter_segments
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles


class FilterSegments(Tool):
    """Removes buildings, vegetation, shadows and car parks from a road mask.

    The filters of Manandhar et al. Vegetation is found by NDVI where the image has a near-infrared
    band, and otherwise by a visible-band index, as the log says.

    Example: filter the probability from a patch CNN, then run Centerlines from a mask.
    """

    title = tr("Filter road segments")
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.raster("MASK", tr("Road mask"), tr("A mask or probability raster, on any grid.")),
            p.exclude(),
            p.number(
                "THRESHOLD",
                tr("Probability threshold"),
                0.5,
                (0.01, 0.99),
                tr("A pixel of the mask is road above this."),
            ),
            *p.mask_reading(),
            p.raster_output("OUTPUT", tr("Filtered mask"), tr("A GeoTIFF in which roads are 1.")),
            p.stage_raster(
                "COVER",
                tr("Cover"),
                tr(
                    "1 building, 2 vegetation, 3 shadow, 4 car park. Buildings and car parks "
                    "are looked for only in the mask."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        mask, imagery = run.inputs.rasters["MASK"], run.imagery()
        cover_path = run.outputs.file("COVER", stage_styles.as_cover)
        first_share = 0.6 if cover_path else 0.2
        filtered = filter_segments(
            imagery,
            mask.path,
            mask_crs=mask.wkt,
            mask_band=run.mask_band(mask),
            mask_nodata=mask.nodata,
            road_values=run.road_values,
            threshold=run.number("THRESHOLD"),
            cover_path=cover_path,
            progress=run.progress.part(0, first_share),
            **run.excluded(),
        )
        filtered.save(
            run.outputs.required_file("OUTPUT", styles.as_evidence),
            crs=run.raster.wkt,
            as_mask=True,
            progress=run.progress.part(first_share, 1),
        )
