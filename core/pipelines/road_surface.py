"""The road surface, rebuilt from centerlines and their widths."""

from __future__ import annotations

from dataclasses import replace

from shapely.geometry import MultiPolygon

from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..network import Road, RoadNetwork
from ..network.joining import without_repeats
from ..widths.surface import in_crs, surfaces


@refusing_nan
def road_surface(
    network: RoadNetwork, *, default_width_m: float | None = None, progress: Progress = SILENT
) -> list[tuple[Road, MultiPolygon]]:
    """Rebuild the road surface from centerlines and their widths.

    A road with stations follows its measured edges, and its junctions get rounded corners. Any
    other road is a band of its width. Polygons on one level don't overlap: a junction belongs to
    the street that runs through it, or to its widest road. A tunnel has no surface.

    Parameters
    ----------
    network : RoadNetwork
        Roads in any CRS, with `width_m` in metres.
    default_width_m : float, optional
        The width in metres of roads that have none. Their own `width_m` stays None. Without it,
        such roads are left out.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    list of (Road, shapely.geometry.MultiPolygon)
        Each road that has a surface, with its polygon in the network's CRS. The road's `area_m2`
        is the polygon's area on the ground.

    Raises
    ------
    RoadlineError
        If the default width is not above 0, or the CRS can't be used.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> network = RoadNetwork.from_lines([[(0, 0), (100, 0)]], width_m=6)
    >>> [polygon.area for road, polygon in road_surface(network)]
    [600.0]
    """
    if default_width_m is not None and not default_width_m > 0:
        raise RoadlineError(
            tr("The default width must be more than 0 m. Give one, or leave it out.")
        )
    on_land = network.with_roads(road for road in network if not road.way.underground)
    metric = without_repeats(on_land.in_metres())
    if not len(metric):
        return []
    given = metric.to_crs_of(network)
    found = (
        (replace(given[index], area_m2=shape.area), shape)
        for index, shape in surfaces(metric, default_width_m, progress)
    )
    if metric.crs == network.crs:
        return list(found)
    back = Reprojection(metric.crs, network.crs)
    return [(road, in_crs(shape, back, network.crs, road.coords[0, 0])) for road, shape in found]
