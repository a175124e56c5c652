from __future__ import annotations

from ...core import centerlines
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import NETWORK, Tool
from ..framework.run import Run


class Centerlines(Tool):
    """Turns a road mask or a probability raster into a connected road network with widths.

    The values may be 0 and 1, 0 and 255, or probabilities. A pixel is road if its value is in the
    upper half of that range. If the raster holds classes, give the road values. Loops stay closed.
    Fast marching places the lines more finely than one pixel, and needs scikit-fmm.

    Example: run this tool on a mask from another plugin. Then run Bridge gaps on the result.
    """

    title = tr("Centerlines from a mask")
    section = NETWORK
    needs = tr("Fast marching"), ("skfmm",)

    def parameters(self) -> list[p.Parameter]:
        return [
            p.raster(
                "INPUT", tr("Road mask"), tr("A raster file in which roads have the high value.")
            ),
            *p.limits(),
            p.method(
                [tr("Thinning"), tr("Fast marching")],
                tr(
                    "Thinning is the method of Zhang and Suen. Fast marching is the branch "
                    "back-tracking of Zhou et al."
                ),
            ),
            p.min_spur(),
            *p.mask_reading(),
            p.class_breaks(),
            p.found_roads(),
        ]

    def execute(self, run: Run) -> None:
        roads = centerlines(
            run.file_of(run.raster),
            method=run.method(("thinning", "fast-marching")),
            min_spur_m=run.number("MIN_SPUR"),
            crs=run.raster.wkt,
            extent=run.inputs.extent,
            area=run.area,
            band=run.mask_band(run.raster),
            road_values=run.road_values,
            nodata=run.raster.nodata,
            progress=run.progress,
        )
        run.outputs.lines("OUTPUT", run.finished(roads), run.raster.crs, run.width_style)
