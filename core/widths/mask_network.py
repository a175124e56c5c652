"""From a road mask to centerlines with widths."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..centerlines import cleaning
from ..centerlines.crossings import merge_skew_crossings
from ..centerlines.fast_marching import march_centerlines
from ..centerlines.roundabouts import rounded, with_roundabouts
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

MIN_SPUR_M = 8.0  # a shorter dead end is usually a bump in the mask's edge
_MIN_LENGTH_M = 10.0  # a shorter isolated piece is noise, and not worth joining to others
_FIRST_SPUR_M = 4.0  # only these go at first: longer ones may be roads that leave the image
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


def _smoothed(network: RoadNetwork, pixel_m: float) -> RoadNetwork:
    return cleaning.smooth_lines(
        network,
        sigma_m=max(_SMOOTHING_M, _SMOOTHING_PX * pixel_m),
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
    radius = partial(half_width_at, mask)
    junction_m = _JUNCTION_PX * mask.grid.pixel_m
    network = trace_skeleton(mask, progress=progress.part(0, 0.3))
    first_spur_m = min(_FIRST_SPUR_M, min_spur_m)
    network = cleaning.prune_spurs(network, shorter_than_m=first_spur_m, radius=radius)
    network = cleaning.merge_junctions(network, within_m=junction_m, radius=radius)
    progress.report(0.35)
    if marching and len(network):
        half_widths = _largest_half_widths(network, mask)
        network = march_centerlines(network, mask, half_widths, progress.part(0.35, 0.7))
    network = without_hooks(network, mask)
    network, at_edge = cleaning.extend_to_edges(network, mask, within_m=0, radius=radius)
    network = cleaning.prune_spurs(network, shorter_than_m=min_spur_m, keep=at_edge)
    progress.report(0.75)
    network = with_roundabouts(network, mask)
    network = merge_skew_crossings(network, lambda points: 2 * radius(points))
    network = cleaning.settle_junctions(network, reach_m=junction_m, radius=radius)
    network = rounded(_smoothed(network, mask.grid.pixel_m))
    network = cleaning.drop_fragments(network, shorter_than_m=min(_MIN_LENGTH_M, min_length_m))
    network = cleaning.with_mean_evidence(node_crossings(network), mask)
    network = with_mask_widths(network, mask, progress.part(0.8, 0.9))
    if max_gap_m > 0:
        network = close_gaps_by_voting(
            network, max_gap_m=max_gap_m, skip=at_edge, progress=progress.part(0.9, 1)
        )
    network = cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge)
    return with_classes(with_ways(network))
