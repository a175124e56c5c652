"""Widths for a network in an image's frame, by the edge model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Evidence, Imagery
from ..network import Road, RoadNetwork
from ..network.polyline import points_at
from ..updating.ground import blank_ground
from .classes import with_classes
from .edges import profiles_from_edges
from .summary import WidthProfile, split_road, width_changes, with_width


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
