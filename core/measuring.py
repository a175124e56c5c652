"""Widths for any lines over any image."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from .imagery import Imagery, ImageSource, open_imagery
from .network import Road, RoadNetwork
from .network.topology import carry_widths
from .progress import SILENT, Progress
from .widths.classes import with_classes
from .widths.edges import profiles_from_edges
from .widths.parallel_edges import measure_by_parallel_edges
from .widths.summary import split_road, width_changes, with_width

_LINK_M = 30.0


def measure_widths(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["profiles", "parallel-edges"] = "profiles",
    split: bool = False,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """The roads, in their own CRS, with widths, classes and the widths' confidence.

    A width that can't be measured is None. With `split`, a road is cut where its width changes,
    and its pieces keep its `key`.
    """
    imagery = open_imagery(image)
    network = roads.in_frame(imagery.frame)
    if method == "parallel-edges":
        measured = network.with_roads(
            measure_by_parallel_edges(imagery, network, split=split, progress=progress)
        )
    else:
        pieces: list[list[Road]] = [[] for _ in network]
        for index, profile in profiles_from_edges(imagery, network, progress):
            pieces[index] = split_road(
                network[index], profile, width_changes(profile) if split else []
            )
        measured = with_classes(
            network.with_roads(piece for of_road in pieces for piece in of_road)
        )
    return measured.to_crs(roads.crs or imagery.frame)


def with_image_widths(imagery: Imagery, network: RoadNetwork, progress: Progress) -> RoadNetwork:
    """Widths for roads found in this image, which keep their own confidence.

    A bridge or a short link is part of the road that it continues, and has that road's width.
    """
    measured = list(network)
    for index, profile in profiles_from_edges(imagery, network, progress, quick=True):
        measured[index] = replace(
            with_width(network[index], profile), confidence=network[index].confidence
        )
    roads = with_classes(network.with_roads(measured))
    return roads.with_roads(
        carried if road.source == "bridged" or road.length < _LINK_M else road
        for road, carried in zip(roads, carry_widths(roads, max_turn_degrees=35))
    )
