"""From a road mask to centerlines with widths."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..centerlines import cleaning
from ..centerlines.fast_marching import march_centerlines
from ..centerlines.finishing import Distortions, finished_lines
from ..centerlines.roundabouts import rounded
from ..centerlines.tensor_voting import close_gaps_by_voting
from ..centerlines.thinning import trace_skeleton
from ..centerlines.ways import with_ways
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import points_at
from ..network.topology import node_crossings
from .classes import with_classes
from .from_mask import half_width_at, with_mask_widths
from .mask_ends import without_hooks

# These numbers are guesses.
MIN_SPUR_M = 8.0  # a shorter dead end is usually a bump in the mask's edge
_MIN_LENGTH_M = 10.0  # a shorter isolated piece is noise, and not worth joining to others
_FIRST_SPUR_M = 4.0
_JUNCTION_PX = 3  # thinning splits or moves a junction by about this much
_WIDTH_SAMPLES = 5  # along a road, to find how wide a corridor fast marching needs
# Smoothing uses the larger of these, to hide the steps of pixels.
_SMOOTHING_M = 2.0
_SMOOTHING_PX = 2
_TOLERANCE_PX = 0.25  # for dropping vertices: less than the mask can show
_FINEST_TOLERANCE_PIXEL_M = 0.6  # finer masks get no more vertices than one of this pixel size


def _largest_half_widths(network: RoadNetwork, mask: Evidence) -> np.ndarray:
    points = [
        points_at(road.coords, np.linspace(0, road.length, _WIDTH_SAMPLES)) for road in network
    ]
    half_widths = half_width_at(mask, np.concatenate(points))
    return half_widths.reshape(-1, _WIDTH_SAMPLES).max(1)


def _distortions(mask: Evidence, min_spur_m: float) -> Distortions:
    pixel_m = mask.grid.pixel_m
    return Distortions(
        width=lambda points: 2 * half_width_at(mask, points),
        radius=partial(half_width_at, mask),
        first_spur_m=min(_FIRST_SPUR_M, min_spur_m),
        spur_m=min_spur_m,
        split_junction_m=_JUNCTION_PX * pixel_m,
        bent_m=_JUNCTION_PX * pixel_m,
        short_of_the_edge_m=0,
        smoothing_m=max(_SMOOTHING_M, _SMOOTHING_PX * pixel_m),
        tolerance_m=_TOLERANCE_PX * max(_FINEST_TOLERANCE_PIXEL_M, pixel_m),
    )


def network_from_mask(
    mask: Evidence,
    *,
    marching: bool = False,
    min_spur_m: float = MIN_SPUR_M,
    min_length_m: float = _MIN_LENGTH_M,
    max_gap_m: float = 0.0,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Centerlines with widths, in the mask's frame. Gaps are closed by tensor voting."""

    def in_the_middle(network: RoadNetwork) -> RoadNetwork:
        progress.report(0.35)
        if marching and len(network):
            half_widths = _largest_half_widths(network, mask)
            network = march_centerlines(network, mask, half_widths, progress.part(0.35, 0.7))
        return without_hooks(network, mask)

    skeleton = trace_skeleton(mask, progress=progress.part(0, 0.3))
    network, at_edge = finished_lines(skeleton, mask, _distortions(mask, min_spur_m), in_the_middle)
    progress.report(0.75)
    network = rounded(network)
    network = cleaning.drop_fragments(network, shorter_than_m=min(_MIN_LENGTH_M, min_length_m))
    network = cleaning.with_mean_evidence(node_crossings(network), mask)
    network = with_mask_widths(network, mask, progress.part(0.8, 0.9))
    if max_gap_m > 0:
        network = close_gaps_by_voting(
            network, max_gap_m=max_gap_m, skip=at_edge, progress=progress.part(0.9, 1)
        )
    network = cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge)
    return with_classes(with_ways(network))
