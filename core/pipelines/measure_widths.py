"""Widths for any lines over any image."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ..detection import load_detector
from ..foundation.frame import Reprojection
from ..foundation.parallel import map_tiles
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, Imagery, ImageSource, open_imagery
from ..imagery.grid import Tiling
from ..network import Road, RoadNetwork
from ..network.polyline import midpoints, points_at
from ..network.road_types import elected, type_votes
from ..network.roads import ROAD_TYPES
from ..updating.ground import blank_ground
from ..widths.classes import with_classes
from ..widths.edges import profiles_from_edges
from ..widths.pairs import EdgeSettings, Pairs
from ..widths.parallel_edges import measure_by_parallel_edges
from ..widths.profiles import PIECE_M
from ..widths.summary import WidthProfile, split_road, width_changes, with_width

_NOTHING_SEEN = WidthProfile(np.zeros(1), np.zeros(1))
_TYPE_TILE_PX, _TYPE_MARGIN_M = 512, 24.0


def measure_widths(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["profiles", "parallel-edges"] = "profiles",
    split: bool = False,
    edge_settings: EdgeSettings | None = None,
    on_pairs: Callable[[Pairs], None] | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """The roads, in their own CRS, with widths, classes and the widths' confidence.

    A width that can't be measured is None, as is a tunnel's. With `split`, a road is cut where its
    width changes, and its pieces keep its `key`. Parallel edges take `edge_settings`, and give
    `on_pairs` the segments and pairs that they found, in the image's CRS.
    """
    imagery = open_imagery(image)
    everything = roads.in_frame(imagery.frame)
    # Numbered, so that the tunnels can go back to their places.
    numbered = everything.with_roads(replace(road, key=n) for n, road in enumerate(everything))
    network = numbered.of_kinds("road", "path")
    if method == "parallel-edges":
        pieces, pairs = measure_by_parallel_edges(
            imagery, network, edge_settings or EdgeSettings(), split=split, progress=progress
        )
        measured = network.with_roads(pieces)
        if on_pairs:
            ends = Reprojection(imagery.frame, imagery.raster.crs)(pairs.segments.reshape(-1, 2))
            on_pairs(pairs._replace(segments=ends.reshape(-1, 2, 2)))
    else:
        typed = _with_types_seen(imagery, network, progress.part(0, 0.6))
        measured = with_profile_widths(imagery, typed, progress.part(0.6, 1), split=split)
    unseen = (with_width(road, _NOTHING_SEEN) for road in numbered.of_kinds("tunnel", "other"))
    in_order = sorted([*measured, *unseen], key=lambda road: road.key)
    restored = (replace(road, key=everything[road.key].key) for road in in_order)
    return measured.with_roads(restored).to_crs_of(roads)


def _with_types_seen(imagery: Imagery, network: RoadNetwork, progress: Progress) -> RoadNetwork:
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


def _where_seen(profile: WidthProfile, road: Road, blank: Evidence) -> WidthProfile:
    widths, weights = profile
    middles = (np.arange(len(widths)) + 0.5) / len(widths) * road.length
    return WidthProfile(widths, weights * ~(blank.sample(points_at(road.coords, middles)) > 0.5))


def with_profile_widths(
    imagery: Imagery, network: RoadNetwork, progress: Progress, *, split: bool = False
) -> RoadNetwork:
    """Widths by the edge model, for a network in the image's frame."""
    pieces: list[list[Road]] = [[] for _ in network]
    blank = blank_ground(imagery)
    for index, profile in profiles_from_edges(imagery, network, progress):
        profile = _where_seen(profile, network[index], blank)
        pieces[index] = split_road(network[index], profile, width_changes(profile) if split else [])
    return with_classes(network.with_roads(piece for of_road in pieces for piece in of_road))


def with_image_widths(imagery: Imagery, network: RoadNetwork, progress: Progress) -> RoadNetwork:
    """Widths for roads found in this image, which keep their own confidence."""
    measured = list(network)
    for index, profile in profiles_from_edges(imagery, network, progress, quick=True):
        measured[index] = replace(
            with_width(network[index], profile), confidence=network[index].confidence
        )
    return with_classes(network.with_roads(measured))
