"""UN-Habitat's street indicators for any set of areas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.arguments import refusing_nan
from ..foundation.frame import Reprojection, frame_around
from ..foundation.progress import SILENT, Progress
from ..imagery.shapes import polygons_in
from ..network import RoadNetwork
from ..network.joining import join_lines, without_repeats
from ..scoring.indicators import Indicators, Streets
from .road_surface import road_surface


@refusing_nan
def street_indicators(
    roads: RoadNetwork,
    areas: Sequence[Any],
    *,
    crs: str | None = None,
    default_width_m: float | None = None,
    progress: Progress = SILENT,
) -> list[Indicators | None]:
    """Compute UN-Habitat's street indicators for each area.

    Paths are not streets, and a street under the ground takes no land.

    Parameters
    ----------
    roads : RoadNetwork
        Roads in any CRS, with `width_m` in metres for the share of land.
    areas : sequence of shapely polygons
        Neighbourhoods, districts or grid cells.
    crs : str, optional
        The areas' CRS. By default that of the roads.
    default_width_m : float, optional
        The width in metres of streets that have none. Without it, they take no land.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    list of Indicators or None
        One for each area, or None for a shape that has no area. `street_density` is in km per km²,
        `intersection_density` per km², and `land_share` from 0 to 1, or None without any widths.

    Raises
    ------
    RoadlineError
        If the default width is not above 0, or a CRS can't be used.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> from shapely.geometry import box
    >>> roads = RoadNetwork.from_lines([[(0, 500), (1000, 500)], [(500, 0), (500, 1000)]], width_m=10)
    >>> (found,) = street_indicators(roads, [box(0, 0, 1000, 1000)])
    >>> found.street_density, found.intersections, round(found.land_share, 4)
    (2.0, 1, 0.0199)
    """
    crs = roads.crs if crs is None else crs
    corners = np.array([area.bounds for area in areas if not area.is_empty]).reshape(-1, 2)
    if not len(corners):
        return [None] * len(areas)
    frame = frame_around(crs, corners) if crs else ""
    network = join_lines(without_repeats(roads.of_kinds("road", "tunnel").in_frame(frame)))
    # The land under an overpass counts once.
    flat = network.with_roads(replace(r, way=r.way._replace(level=0, noded=True)) for r in network)
    built = road_surface(flat, default_width_m=default_width_m, progress=progress.part(0, 0.7))
    streets = Streets(network, (shape for _, shape in built))
    move = Reprojection(crs, frame)
    results: list[Indicators | None] = []
    for shape in areas:
        progress.report(0.7 + 0.3 * len(results) / len(areas))
        area = polygons_in(shape, move)
        results.append(streets.indicators(area) if area.area else None)
    return results
