from __future__ import annotations

from ...core import filter_segments
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import stage_styles, styles

# The part of the progress bar before the filtered mask is saved. Writing the land cover adds to it.
_FILTER_SHARE = 0.2
_FILTER_SHARE_WITH_COVER = 0.6
# Halfway between road and not road, which suits a mask and a probability alike.
_THRESHOLD = 0.5


class FilterSegments(Tool):
    """Removes buildings, vegetation, shadows and car parks from a road mask.

    These are the filters of Manandhar et al. If the image has a near-infrared band, vegetation is
    found by NDVI. Otherwise an index of the visible bands is used, and the log says so.

    Example: filter the road probability from a patch CNN. Then run Centerlines from a mask.
    """

    title = tr("Filter road segments")
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.raster(
                "MASK",
                tr("Road mask"),
                tr(
                    "A mask or a probability raster. Its pixels do not have to match the image's "
                    "pixels."
                ),
            ),
            p.exclude(),
            p.number(
                "THRESHOLD",
                tr("Probability threshold"),
                _THRESHOLD,
                (0.01, 0.99),
                tr("A pixel of the mask is road if its value is above this threshold."),
            ),
            *p.mask_reading(),
            p.raster_output("OUTPUT", tr("Filtered mask"), tr("A GeoTIFF in which roads are 1.")),
            p.stage_raster(
                "COVER",
                tr("Land cover"),
                tr(
                    "The values are 1 for building, 2 for vegetation, 3 for shadow and 4 for car "
                    "park. Buildings and car parks are found only inside the mask."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        mask = run.inputs.rasters["MASK"]
        imagery = run.imagery()
        cover_path = run.outputs.file("COVER", stage_styles.as_cover)
        filter_share = _FILTER_SHARE_WITH_COVER if cover_path else _FILTER_SHARE
        filtered = filter_segments(
            imagery,
            run.file_of(mask),
            mask_crs=mask.wkt,
            mask_band=run.mask_band(mask),
            mask_nodata=mask.nodata,
            road_values=run.road_values,
            threshold=run.number("THRESHOLD"),
            cover_path=cover_path,
            progress=run.progress.part(0, filter_share),
            **run.excluded(),
        )
        filtered.save(
            run.outputs.required_file("OUTPUT", styles.as_evidence),
            crs=run.raster.wkt,
            as_mask=True,
            progress=run.progress.part(filter_share, 1),
        )
