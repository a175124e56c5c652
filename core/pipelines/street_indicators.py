"""UN-Habitat's street indicators for any set of areas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint

from ..foundation.frame import Reprojection, frame_around
from ..foundation.progress import SILENT, Progress
from ..imagery.shapes import Shapes, polygons_in
from ..network import RoadNetwork
from ..network.joining import join_lines, without_repeats
from ..scoring.indicators import Indicators, _is_junction
from .road_surface import road_surface


def street_indicators(
    roads: RoadNetwork,
    areas: Sequence[Any],
    *,
    crs: str | None = None,
    default_width_m: float | None = None,
    progress: Progress = SILENT,
) -> list[Indicators | None]:
    """Indicators for shapely polygons in `crs` (default: the roads'); None for one with no area.

    Paths are no streets, and a street under the ground takes no land. One without a width takes
    none either, unless `default_width_m` is given.
    """
    crs = roads.crs if crs is None else crs
    corners = np.array([area.bounds for area in areas if not area.is_empty]).reshape(-1, 2)
    if not len(corners):
        return [None] * len(areas)
    frame = frame_around(crs, corners) if crs else ""
    streets = without_repeats(roads.of_kinds("road", "tunnel"))
    network, move = join_lines(streets.in_frame(frame)), Reprojection(crs, frame)
    on_land = network.with_roads(road for road in network if not road.way.underground)
    without_width = Shapes([road.geometry for road in on_land if not road.width_m])
    lines = Shapes([road.geometry for road in network])
    junctions = Shapes(
        [MultiPoint([node]) for node, arms in network.nodes.items() if _is_junction(network, arms)]
    )
    built = road_surface(on_land, default_width_m=default_width_m, progress=progress.part(0, 0.5))
    surfaces = Shapes([shape for _, shape in built])
    results: list[Indicators | None] = []
    for shape in areas:
        progress.report(0.5 + 0.5 * len(results) / len(areas))
        area = polygons_in(shape, move)
        if not area.area:
            results.append(None)
            continue
        length = sum(line.length for line in lines.inside(area))
        paved = sum(surface.area for surface in surfaces.inside(area))
        count = sum(not point.is_empty for point in junctions.inside(area))
        unknown = sum(line.length for line in without_width.inside(area))
        surface_km2 = paved / 1e6 if paved or not unknown else None
        results.append(
            Indicators(area.area / 1e6, length / 1000, count, surface_km2, unknown / 1000)
        )
    return results
