"""Widths for a network in an image's frame, by the edge model."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ..detection import load_detector
from ..foundation.parallel import map_tiles
from ..foundation.progress import Progress
from ..imagery import Evidence, Imagery
from ..imagery.grid import Tiling
from ..network import Road, RoadNetwork
from ..network.polyline import midpoints, points_at
from ..network.road_types import elected, type_votes
from ..network.roads import ROAD_TYPES
from ..updating.ground import blank_ground
from .classes import with_classes
from .measuring import width_profiles
from .profiles import PIECE_M
from .summary import WidthProfile, split_road, width_changes, with_width

_TYPE_TILE_PX = 512  # small, since a map may cross little of an image
_TYPE_MARGIN_M = 24.0  # so that the detector sees each road with its surroundings


def _where_seen(profile: WidthProfile, road: Road, blank: Evidence) -> WidthProfile:
    widths, weights = profile
    if not weights.any():
        return profile
    middles = (np.arange(len(widths)) + 0.5) / len(widths) * road.length
    return WidthProfile(widths, weights * ~(blank.sample(points_at(road.coords, middles)) > 0.5))


def with_profile_widths(
    imagery: Imagery, network: RoadNetwork, progress: Progress, *, split: bool = False
) -> RoadNetwork:
    """Widths by the edge model, for a network in the image's frame."""
    pieces: list[list[Road]] = [[] for _ in network]
    blank = blank_ground(imagery)
    for index, profile in width_profiles(imagery, network, progress):
        profile = _where_seen(profile, network[index], blank)
        pieces[index] = split_road(network[index], profile, width_changes(profile) if split else [])
    return with_classes(network.with_roads(piece for of_road in pieces for piece in of_road))


def with_image_widths(
    imagery: Imagery, network: RoadNetwork, progress: Progress, executor: Executor | None = None
) -> RoadNetwork:
    """Widths for roads found in this image, which keep their own confidence."""
    measured = list(network)
    for index, profile in width_profiles(imagery, network, progress, quick=True, executor=executor):
        measured[index] = replace(
            with_width(network[index], profile), confidence=network[index].confidence
        )
    return with_classes(network.with_roads(measured))


def with_types_seen(imagery: Imagery, network: RoadNetwork, progress: Progress) -> RoadNetwork:
    """Give each road without a type the detector's, from only the tiles that such roads cross."""
    detector = load_detector()
    untyped = [index for index, road in enumerate(network) if road.road_type is None]
    along = [points_at(network[i].coords, midpoints(network[i].length, PIECE_M)) for i in untyped]
    points = np.concatenate([np.empty((0, 2)), *along])
    owners = np.repeat(np.array(untyped, int), [len(each) for each in along])
    grid = detector.grid(imagery)
    groups = [members for _, members in Tiling(grid, _TYPE_TILE_PX).group(grid.to_cells(points))]

    def vote(members: np.ndarray) -> np.ndarray:
        evidence = detector.evidence_around(imagery, points[members], _TYPE_MARGIN_M)
        return PIECE_M * type_votes(evidence, points[members])

    votes = np.zeros((len(network), len(ROAD_TYPES)))
    for number, found in map_tiles(vote, groups, progress):
        np.add.at(votes, owners[groups[number]], found)
    return network.with_roads(
        replace(road, road_type=road.road_type or elected(each))
        for road, each in zip(network, votes)
    )
