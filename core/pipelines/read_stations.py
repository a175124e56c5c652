"""Stations from a vector file, for scripts."""

from __future__ import annotations

import os
from pathlib import Path

from ..foundation.delivery import layer_names
from ..foundation.progress import SILENT, Progress
from ..maps.files import read_features
from ..maps.station_layer import STATIONS_LAYER, with_stored_stations
from ..network import RoadNetwork


def read_stations(
    path: str | os.PathLike[str], roads: RoadNetwork, *, progress: Progress = SILENT
) -> RoadNetwork:
    """Give roads the stations of a vector file.

    A station goes to the road that it crosses, so either may have been edited, reversed,
    renumbered or reprojected. Any straight lines from edge to edge will do.

    Parameters
    ----------
    path : path
        The layer `stations` is read, or else the first one with lines. To choose another, end the
        path in `|layername=NAME`.
    roads : RoadNetwork
        Roads in any CRS.
    progress : Progress
        Is told how many stations were used and left out, and may cancel.

    Returns
    -------
    RoadNetwork
        The same roads. Those that stations cross have them, and the widths that follow from them.

    Raises
    ------
    RoadlineError
        If the file can't be read, its lines are not stations, or none of them crosses a road.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> import numpy as np
    >>> road = read_roads("map.gpkg")[0]
    >>> edges = Stations(*np.array([[5.0], [4.0], [3.0], [0.5], [0]]))
    >>> measured = RoadNetwork([road.with_stations(edges)], read_roads("map.gpkg").crs)
    >>> write_roads(measured, "measured.gpkg", stations_layer="stations")
    >>> read_stations("measured.gpkg", read_roads("measured.gpkg"))[0].stations.left_m.round(2)
    array([4.])
    """
    path, _, layer = os.fspath(path).partition("|layername=")
    if not layer and STATIONS_LAYER in map(str.lower, layer_names(path)):
        layer = STATIONS_LAYER
    features, crs = read_features(path, layer, progress)
    return with_stored_stations(roads, features, crs, name=Path(path).name, progress=progress)
