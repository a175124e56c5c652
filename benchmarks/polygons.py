"""Widths from a city's own road polygons."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np

from ..core import read_roads
from ..core.network.index import LineIndex
from ..core.network.polyline import midpoints, points_at
from ..core.scoring.matching import BUFFER_M
from ..devtools.headless import network_of, run_tool
from .scenes import DATA


def share_within_a_metre(data: Path) -> tuple[float, int]:
    """Of the reference roads that have a width, and their number. One that was not found is wrong."""
    path = data / "as-saved/cambridge-road-polygons.geojson"
    truth = read_roads(path.with_suffix(".roads.geojson"), width_field="ref_width")
    found = network_of(run_tool("centerlinesfrompolygons", INPUT=path)["OUTPUT"]).in_frame(
        truth.crs
    )
    index, right = LineIndex(found.lines), []
    for road in (road for road in truth if road.width_m):
        distances, places = index.nearest(points_at(road.coords, midpoints(road.length, 2)))
        nearest = places.line[distances <= BUFFER_M]
        width_m = found[np.bincount(nearest).argmax()].width_m if len(nearest) else None
        right.append(width_m is not None and abs(width_m - road.width_m) <= 1)
    return float(np.mean(right)), len(right)


def main() -> None:
    started = time.perf_counter()
    share, count = share_within_a_metre(DATA)
    print(
        f"Cambridge: {share:.3f} of {count} roads within 1 m, in {time.perf_counter() - started:.1f} s"
    )
