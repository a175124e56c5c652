"""Dropping the roads that are found in the text on a provider's blank tiles."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np

from ..cover.ground import placeholder_tiles
from ..imagery import Imagery
from ..network import RoadNetwork
from ..network.polyline import points_at

_PROBES = np.array([0.2, 0.5, 0.8])  # where a road is checked, as shares of its length


def without_lettering(
    found: RoadNetwork, imagery: Imagery, executor: Executor | None = None
) -> RoadNetwork:
    """A line of text on a tile without imagery looks much like a road."""
    tiles = placeholder_tiles(imagery, executor)
    points = [points_at(road.coords, _PROBES * road.length) for road in found]
    on_tiles = (tiles.sample(np.reshape(points, (-1, len(_PROBES), 2))) > 0.5).all(1)
    return found.with_roads(road for road, drawn in zip(found, on_tiles) if not drawn)
