"""Widths for any lines over any image."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from ..foundation.arguments import refuse_nan
from ..foundation.frame import Reprojection
from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..network.stations import STATION_SPACING_M
from ..widths.from_image import with_profile_widths
from ..widths.pairs import EdgeSettings, Pairs
from ..widths.parallel_edges import measure_by_parallel_edges
from ..widths.stationing import Choices, check_spacing


def measure_widths(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["profiles", "parallel-edges"] = "profiles",
    split: bool = False,
    recentre: bool = False,
    station_spacing_m: float = STATION_SPACING_M,
    edge_settings: EdgeSettings | None = None,
    on_pairs: Callable[[Pairs], None] | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Measure the carriageway width of any lines in an image.

    Lines may be a few metres off their road's middle.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    roads : RoadNetwork
        Lines in any CRS. Of any stations that `read_stations` gave them, the checked ones stay, and
        guide their neighbours.
    method : {"profiles", "parallel-edges"}
        A learned edge model, which is the more accurate, or Xia et al.'s pairs of line segments.
    split : bool
        Cut a road where its width changes. Its pieces keep its `key`.
    recentre : bool
        Move each line to the middle between its edges. Lines that were joined stay joined.
    station_spacing_m : float
        The distance between stations, in metres.
    edge_settings : EdgeSettings, optional
        Xia et al.'s parameters, for parallel edges.
    on_pairs : callable, optional
        Gets the segments and pairs that parallel edges found, in the image's CRS.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        The roads in their own CRS, with their `stations`, and from those `width_m`, `width_min`,
        `width_max` and `width_err` in metres, a class, and the width's confidence from 0 to 1. A
        width that can't be measured is None, as is a tunnel's.

    Raises
    ------
    RoadlineError
        If the image can't be used, or the spacing is under a metre.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> measured = measure_widths("town.tif", read_roads("map.gpkg"))
    >>> [round(road.width_m) for road in measured]
    [12, 8, 6, 8]
    """
    refuse_nan(edge_settings=edge_settings)
    check_spacing(station_spacing_m)
    imagery = open_imagery(image)
    network = roads.in_frame(imagery.frame)
    choices = Choices(split, recentre, station_spacing_m)
    if method == "parallel-edges":
        settings = edge_settings or EdgeSettings()
        measured, pairs = measure_by_parallel_edges(imagery, network, settings, choices, progress)
        if on_pairs:
            ends = Reprojection(imagery.frame, imagery.raster.crs)(pairs.segments.reshape(-1, 2))
            on_pairs(pairs._replace(segments=ends.reshape(-1, 2, 2)))
    else:
        measured = with_profile_widths(imagery, network, progress, choices)
    return measured.to_crs_of(roads)
