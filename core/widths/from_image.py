"""Stations and widths for a network in an image's frame, by the edge model."""

from __future__ import annotations

from collections.abc import Container
from concurrent.futures import Executor
from dataclasses import replace

from ..foundation.progress import Progress
from ..imagery import Imagery
from ..network import RoadNetwork
from ..network.roads import Node
from ..network.stations import STATION_SPACING_M
from ..updating.ground import blank_ground
from .centring import centred
from .classes import with_classes
from .measuring import measure_edges
from .stationing import Choices, split_where_width_changes, with_edges


def with_profile_widths(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    choices: Choices,
) -> RoadNetwork:
    """For a map's lines, whose confidence becomes their width's. Tunnels get none."""
    edges = measure_edges(imagery, network, progress, blank=blank_ground(imagery))
    if choices.recentre:
        network, edges = centred(network, edges)
    roads = [with_edges(road, of_road, choices.spacing_m) for road, of_road in zip(network, edges)]
    if choices.split:
        roads = [part for each in zip(roads, edges) for part in split_where_width_changes(*each)]
    return with_classes(network.with_roads(roads))


def with_image_widths(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    executor: Executor | None = None,
    *,
    recentre: bool = True,
    fixed: Container[Node] = (),
    spacing_m: float = STATION_SPACING_M,
) -> RoadNetwork:
    """For roads found in this image, which keep their own confidence, and their `fixed` nodes."""
    edges = measure_edges(imagery, network, progress, executor=executor)
    if recentre:
        network, edges = centred(network, edges, fixed)
    measured = (
        replace(with_edges(road, of_road, spacing_m), confidence=road.confidence)
        for road, of_road in zip(network, edges)
    )
    return with_classes(network.with_roads(measured))
