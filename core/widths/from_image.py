"""Stations and widths for a network in an image's frame, by the edge model."""

from __future__ import annotations

from collections.abc import Container, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ..centerlines.carriageways import with_dual_carriageways
from ..centerlines.shapes import with_fitted_shapes
from ..centerlines.ways import with_ways
from ..cover.ground import blank_ground
from ..foundation.progress import Progress
from ..imagery import Imagery
from ..network import RoadNetwork
from ..network.roads import Node
from ..network.stations import STATION_SPACING_M
from .centring import centred, on_new_line
from .checked import guided_by_checked
from .classes import with_classes
from .following import Edges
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
    edges = guided_by_checked(network, edges)
    if choices.recentre:
        network, edges = centred(network, edges)
    roads = [with_edges(road, of_road, choices.spacing_m) for road, of_road in zip(network, edges)]
    if choices.split:
        roads = [part for each in zip(roads, edges) for part in split_where_width_changes(*each)]
    return with_classes(network.with_roads(roads))


def redrawn(
    network: RoadNetwork, edges: Sequence[Edges], fixed: Container[Node]
) -> tuple[RoadNetwork, list[Edges]]:
    network, edges = centred(network, edges, fixed)
    drawn = with_fitted_shapes(network, fixed)
    return drawn, [on_new_line(*each) for each in zip(edges, network.lines, drawn.lines)]


def with_stations_from(
    network: RoadNetwork, edges: Sequence[Edges], spacing_m: float
) -> RoadNetwork:
    measured = (
        replace(with_edges(road, of_road, spacing_m), confidence=road.confidence)
        for road, of_road in zip(network, edges)
    )
    return with_classes(network.with_roads(measured))


def with_image_widths(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    *,
    recentre: bool = True,
    fixed: Container[Node] = (),
) -> RoadNetwork:
    """For roads traced in this image, which keep their own confidence, and their `fixed` nodes."""
    edges = measure_edges(imagery, network, progress)
    if recentre:
        network, edges = redrawn(network, edges, fixed)
    return with_stations_from(network, edges, STATION_SPACING_M)


def finished_ways(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    executor: Executor | None = None,
    *,
    fixed: Container[Node] = (),
    spacing_m: float = STATION_SPACING_M,
    first_id: int = 1,
) -> RoadNetwork:
    """A found network as whole ways: measured, centred between their edges, and drawn cleanly."""
    network = with_ways(network, first_id)
    edges = measure_edges(imagery, network, progress, executor=executor)
    return with_dual_carriageways(with_stations_from(*redrawn(network, edges, fixed), spacing_m))
