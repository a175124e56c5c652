"""From any road mask to a network."""

from __future__ import annotations

import os
from collections.abc import Collection
from typing import Any, Literal

from ..foundation.frame import Bounds
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..imagery import open_mask
from ..imagery.mask import MaskOptions, check_mask
from ..imagery.nodata import AS_DECLARED, NoData
from ..imagery.raster import Raster
from ..network import RoadNetwork
from ..widths.mask_network import MIN_SPUR_M, network_from_mask


def centerlines(
    mask: str | os.PathLike[str],
    *,
    method: Literal["thinning", "fast-marching"] = "thinning",
    min_spur_m: float = MIN_SPUR_M,
    crs: str | None = None,
    extent: Bounds | None = None,
    area: Any = None,
    band: int | None = None,
    road_values: Collection[float] = (),
    nodata: NoData = AS_DECLARED,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Centerlines with widths from a mask or probability raster, in its CRS.

    `crs`, `extent`, `area` and `nodata` are as for `open_imagery`. In a raster with a band for each class,
    `band` is that of the roads; in one of class numbers, `road_values` are theirs.
    """
    if method == "fast-marching":
        require("skfmm")
    options = MaskOptions(band, road_values, nodata)
    with open_mask(mask, crs=crs, extent=extent, area=area, options=options) as evidence:
        check_mask(evidence, progress.part(0, 0.2))
        network = network_from_mask(
            evidence,
            marching=method == "fast-marching",
            min_spur_m=min_spur_m,
            progress=progress.part(0.2, 1),
        )
    return network.to_crs(Raster.open(os.fspath(mask), crs=crs, extent=extent, area=area).crs)
