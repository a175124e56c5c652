"""From any road mask to a network."""

from __future__ import annotations

import os
from collections.abc import Collection
from typing import Any, Literal

from ..foundation.arguments import refusing_nan
from ..foundation.frame import Bounds
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..imagery import open_mask
from ..imagery.mask import MaskOptions, check_mask
from ..imagery.nodata import AS_DECLARED, NoData
from ..imagery.raster import Raster
from ..network import RoadNetwork
from ..widths.mask_network import MIN_SPUR_M, network_from_mask


@refusing_nan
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
    """Turn a road mask or a probability raster into centerlines with widths.

    Parameters
    ----------
    mask : path
        A raster in which roads have the high value: 0 and 1, 0 to 255, percent or a probability.
    method : {"thinning", "fast-marching"}
        Use the skeleton, or trace each of its branches again between pixels, as Zhou et al. do.
    min_spur_m : float
        The shortest dead end to keep, in metres.
    crs : str, optional
        Overrides the file's CRS: WKT or a code such as `EPSG:32631`.
    extent : tuple of float, optional
        The part to work on, as (west, south, east, north) in the mask's CRS.
    area : shapely polygon, optional
        The area to work on, in the mask's CRS. Nothing is read from more than 24 m outside it.
    band : int, optional
        The road band, counted from 1, in a raster with a band for each class.
    road_values : collection of float
        The values that are road, in a raster of class numbers.
    nodata : NoData
        Pixel values that mean no data, in addition to the file's own.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        Roads that end at junctions, in the mask's CRS. Lengths and widths are in metres.

    Raises
    ------
    RoadlineError
        If the raster can't be read, is empty, is almost all road, is a photograph, or needs `band`
        or `road_values`. Also if fast marching lacks scikit-fmm.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = centerlines("mask.tif")
    >>> round(roads.length_m / 1000, 1)
    1.7
    >>> round(max(road.width_m for road in roads))
    12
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
    raster = Raster.open(os.fspath(mask), crs=crs, extent=extent, area=area)
    return network.to_crs(raster.crs)
