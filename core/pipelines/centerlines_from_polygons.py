"""From a town's road polygons to a network with stations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection, check_degrees, frame_around
from ..foundation.libraries import box_of
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery.shapes import polygons_in
from ..network import RoadNetwork
from ..network.stations import STATION_SPACING_M
from ..widths.from_polygons import Pavement, network_from_pavement
from ..widths.mask_network import MIN_SPUR_M
from ..widths.stationing import check_spacing

# A guess.
_LARGEST_KM2 = 2500  # of the box around the polygons, all of which is looked at


@refusing_nan
def centerlines_from_polygons(
    polygons: Sequence[Any],
    crs: str,
    *,
    islands: Sequence[Any] = (),
    min_spur_m: float = MIN_SPUR_M,
    station_spacing_m: float = STATION_SPACING_M,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Turn road polygons into connected centerlines with widths and stations.

    Pieces may abut, overlap, or miss each other by up to 0.3 m. A hole or an island of over 30 m²
    divides a road into two carriageways.

    Parameters
    ----------
    polygons : sequence of shapely polygons
        The surface of the roads.
    crs : str
        Their CRS: WKT or a code such as `EPSG:4326`.
    islands : sequence of shapely polygons
        Traffic islands and medians, where the road polygons cover them.
    min_spur_m : float
        The shortest dead end to keep, in metres.
    station_spacing_m : float
        The distance between stations, in metres.
    progress : Progress
        Gets the progress, and may cancel.

    Returns
    -------
    RoadNetwork
        Roads that end at junctions, in `crs`. Lengths and widths are metres on the ground. A link
        that lies wholly inside a junction has no width.

    Raises
    ------
    RoadlineError
        If no polygon has an area, or they are spread over more than 2,500 km².
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> from shapely.geometry import box
    >>> (road,) = centerlines_from_polygons([box(500_000, 0, 500_200, 7)], "EPSG:32631")
    >>> road.width_m
    7.0
    """
    check_spacing(station_spacing_m)
    corners = np.reshape([box_of(shape) for shape in polygons if shape.area > 0], (-1, 2))
    if not len(corners):
        raise RoadlineError(tr("No polygon has an area. Choose a layer of road polygons."))
    check_degrees(crs, [corners], tr("the polygons"))
    frame = frame_around(crs, corners)
    move = Reprojection(crs, frame)
    if np.ptp(move(corners), axis=0).prod() > _LARGEST_KM2 * 1e6:
        raise RoadlineError(
            tr(
                "The polygons are spread over more than {area} km². Select those of one town, and "
                "check the layer's CRS.",
                area=_LARGEST_KM2,
            )
        )
    with progress.watched():
        roads, holes = (
            [polygons_in(shape, move) for shape in each] for each in (polygons, islands)
        )
        pavement = Pavement([shape for shape in roads if shape.area], holes, frame)
    return network_from_pavement(pavement, min_spur_m, station_spacing_m, progress).to_crs(crs)
