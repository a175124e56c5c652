"""Roads against the part of the ground that a run looks at."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from shapely.geometry import box
from shapely.ops import linemerge

from ..foundation.frame import Reprojection, frame_around
from ..foundation.libraries import part_inside
from ..imagery.raster import Raster
from ..imagery.shapes import parts_of, polygons_in
from .roads import Road, RoadNetwork

# These numbers are guesses.
_SLIVER_M = 1.0  # what is left of a road that only touches the area
# Of a road's length. The rest is too little to judge it by.
LEAST_SHARE_SEEN = 0.25


def cut_to(network: RoadNetwork, area: Any, crs: str) -> RoadNetwork:
    """The stretches within a polygon in `crs`. A road that is wholly inside stays as it is."""
    if not len(network):
        return network
    frame = frame_around(network.crs, np.concatenate(network.lines))
    shape = polygons_in(area, Reprojection(crs, frame))
    back = Reprojection(frame, network.crs)
    roads: list[Road] = []
    for given, road in zip(network, network.in_frame(frame)):
        if shape.covers(road.geometry):
            roads.append(given)
            continue
        lines = list(parts_of(road.geometry.intersection(shape), "LineString"))
        for line in parts_of(linemerge(lines), "LineString") if lines else ():
            metric = np.asarray(line.coords)
            coords = back(metric)
            for end in (0, -1):  # a junction keeps its exact coordinates
                coords[(metric == road.coords[end]).all(1)] = given.coords[end]
            if line.length >= _SLIVER_M:
                roads.append(road.with_coords(metric).reprojected(coords, line.length))
    return network.with_roads(roads)


def keys_outside(network: RoadNetwork, raster: Raster) -> set[Any]:
    """The keys of the roads that lie almost wholly off the raster's extent, or outside its area."""
    seen = box(*raster.bounds)
    seen = seen.intersection(raster.area.shape) if raster.area else seen
    spare: dict[Any, float] = defaultdict(float)
    in_frame = network.in_frame(raster.frame)
    for road in in_frame:
        spare[road.key] -= LEAST_SHARE_SEEN * road.length
    for road in in_frame.near(raster.bounds):
        if seen.intersects(line := road.geometry):
            spare[road.key] += part_inside(line, seen).length
    return {road.key for road in network if spare[road.key] <= 0}
