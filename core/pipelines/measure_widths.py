"""Widths for any lines over any image."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ..foundation.frame import Reprojection
from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..network.stations import STATION_SPACING_M
from ..widths.from_image import with_profile_widths, with_types_seen
from ..widths.pairs import EdgeSettings, Pairs
from ..widths.parallel_edges import measure_by_parallel_edges
from ..widths.summary import WidthProfile, with_width

_NOTHING_SEEN = WidthProfile(np.zeros(1), np.zeros(1))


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
        Lines in any CRS.
    method : {"profiles", "parallel-edges"}
        A learned edge model, which is the more accurate, or Xia et al.'s pairs of line segments.
    split : bool
        Cut a road where its width changes. Its pieces keep its `key`.
    edge_settings : EdgeSettings, optional
        Xia et al.'s parameters, for parallel edges.
    on_pairs : callable, optional
        Gets the segments and pairs that parallel edges found, in the image's CRS.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        The roads in their own CRS, with `width_m`, `width_min` and `width_max` in metres, a class,
        and the width's confidence from 0 to 1. A width that can't be measured is None, as is a
        tunnel's.

    Raises
    ------
    RoadlineError
        If the image can't be used.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> measured = measure_widths("town.tif", read_roads("map.gpkg"))
    >>> [round(road.width_m) for road in measured]
    [12, 8, 6, 8]
    """
    imagery = open_imagery(image)
    everything = roads.in_frame(imagery.frame)
    # Numbered, so that the tunnels can go back to their places.
    numbered = everything.with_roads(replace(road, key=n) for n, road in enumerate(everything))
    network = numbered.of_kinds("road", "path")
    if method == "parallel-edges":
        pieces, pairs = measure_by_parallel_edges(
            imagery, network, edge_settings or EdgeSettings(), split=split, progress=progress
        )
        measured = network.with_roads(pieces)
        if on_pairs:
            ends = Reprojection(imagery.frame, imagery.raster.crs)(pairs.segments.reshape(-1, 2))
            on_pairs(pairs._replace(segments=ends.reshape(-1, 2, 2)))
    else:
        typed = with_types_seen(imagery, network, progress.part(0, 0.6))
        measured = with_profile_widths(imagery, typed, progress.part(0.6, 1), split=split)
    unseen = (with_width(road, _NOTHING_SEEN) for road in numbered.of_kinds("tunnel", "other"))
    in_order = sorted([*measured, *unseen], key=lambda road: road.key)
    restored = (replace(road, key=everything[road.key].key) for road in in_order)
    return measured.with_roads(restored).to_crs_of(roads)
