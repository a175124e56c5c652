"""A network from a vector file, for scripts."""

from __future__ import annotations

import os
from pathlib import Path

from ..foundation.progress import SILENT, Progress
from ..maps.files import read_features
from ..maps.road_map import WIDTH_FIELD, read_map
from ..network import RoadNetwork
from ..network.joining import without_repeats


def read_roads(
    path: str | os.PathLike[str], *, width_field: str = WIDTH_FIELD, progress: Progress = SILENT
) -> RoadNetwork:
    """Read the roads and paths of a vector file or an OpenStreetMap file.

    Parameters
    ----------
    path : path
        The layer `lines` or `roads` is read, or else the first one with lines. To choose another,
        end the path in `|layername=NAME`, as in QGIS.
    width_field : str
        The field with the widths. They are in metres, unless the text gives another unit.
    progress : Progress
        Is told how the layer was read and what was left out, and may cancel.

    Returns
    -------
    RoadNetwork
        The roads in the file's CRS, with lengths in metres on the ground. A road's `key` is its
        feature's id, and its `way.kind` is `road`, `path` or `tunnel`. A road that is stored twice
        is returned once.

    Raises
    ------
    RoadlineError
        If the file can't be read, has no such layer, or has coordinates that don't fit its CRS.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = read_roads("map.gpkg")
    >>> sorted(road.width_m for road in roads)
    [6.0, 8.0, 8.0, 12.0]
    """
    path, _, layer = os.fspath(path).partition("|layername=")
    features, crs = read_features(path, layer, progress)
    found = read_map(
        features, crs, name=Path(path).name, width_field=width_field, progress=progress
    )
    return without_repeats(found.network).with_ground_lengths()
