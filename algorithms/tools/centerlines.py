from __future__ import annotations

from ...core import centerlines
from ...core.foundation.translation import tr
from ...core.widths.mask_network import MIN_SPUR_M
from ..framework import parameters as p
from ..framework.base import NETWORK, Tool
from ..framework.run import Run


class Centerlines(Tool):
    """Turns a road mask or probability raster into a noded network with widths.

    Values may be 0/1, 0/255 or floats; a pixel is road above half. For a raster of classes,
    give the road values. Loops stay closed. Fast
    marching gives sub-pixel lines and needs scikit-fmm.

    Example: run it on the mask of another plugin, then run Bridge gaps on the result.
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
                tr("Zhang-Suen thinning, or Zhou et al.'s branch back-tracking."),
            ),
            p.number(
                "MIN_SPUR",
                tr("Shortest dead end (m)"),
                MIN_SPUR_M,
                (0, 1000),
                tr("Shorter side branches are pruned."),
            ),
            *p.mask_reading(),
            p.class_breaks(),
            p.found_roads(),
        ]

    def execute(self, run: Run) -> None:
        roads = centerlines(
            run.raster.path,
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
