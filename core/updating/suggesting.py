"""From the roads that an image shows to those that are worth suggesting."""

from __future__ import annotations

import numpy as np

from ..foundation.libraries import part_outside
from ..imagery.shapes import Shapes, parts_of
from ..network import RoadNetwork
from ..network.roads import Node
from . import map_joins as comparison
from .applying import as_rejected, find_again, lying_on
from .offsets import Offsets
from .unmapped import clear_of, unmapped


def outside_of(network: RoadNetwork, excluded: Shapes) -> RoadNetwork:
    roads = []
    for road in network:
        line = road.geometry
        for polygon in excluded.near(line.bounds):
            line = line if line.is_empty else part_outside(line, polygon)
        roads += [
            road.with_coords(np.asarray(part.coords)) for part in parts_of(line, "LineString")
        ]
    return network.with_roads(roads)


def suggestions(
    found: RoadNetwork,
    network: RoadNetwork,
    aligned: RoadNetwork,
    offsets: Offsets,
    min_length_m: float,
) -> tuple[RoadNetwork, set[Node]]:
    """What is found clear of the map, both where it is drawn and where it lies on the image."""
    obstacles = [o._replace(coords=o.coords - offsets.at(o.coords)) for o in network.obstacles]
    found = clear_of(found, obstacles)
    covering = [road for road in (*aligned, *network) if not road.way.underground]
    new, cut = unmapped(found, network.with_roads(covering))
    return comparison.worth_suggesting(new, cut, min_length_m), cut


def without_rejected(
    new: RoadNetwork, mapped: RoadNetwork, rejected: RoadNetwork
) -> tuple[RoadNetwork, RoadNetwork]:
    of_map = rejected.with_roads(road for road in rejected if road.source == "map")
    others = rejected.with_roads(road for road in rejected if road.source != "map")
    kept = set(find_again(of_map, mapped).values())
    return (
        new.with_roads(road for road, again in zip(new, lying_on(new, others)) if not again),
        mapped.with_roads(
            as_rejected(road) if road.key in kept and road.status != "confirmed" else road
            for road in mapped
        ),
    )
