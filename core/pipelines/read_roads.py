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
    """The roads and paths of a file, in its CRS, with lengths in metres on the ground.

    It reads the layer `lines` or `roads`, or else the first one with lines; the path may end in
    `|layername=NAME`, as in QGIS. A road's `key` is its feature's id, and its `way.kind` tells paths
    and tunnels from roads. A street that is stored twice comes once. `progress.info` says how the
    layer was read, and what was left out.
    """
    path, _, layer = os.fspath(path).partition("|layername=")
    features, crs = read_features(path, layer, progress)
    found = read_map(
        features, crs, name=Path(path).name, width_field=width_field, progress=progress
    )
    return without_repeats(found.network).with_ground_lengths()
