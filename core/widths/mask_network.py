"""From a road mask to centerlines with widths."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence
from ..network import RoadNetwork, cleaning
from ..network.fast_marching import march_centerlines
from ..network.polyline import points_at
from ..network.tensor_voting import close_gaps_by_voting
from ..network.thinning import trace_skeleton
from ..network.topology import node_crossings
from .classes import with_classes
from .from_mask import half_width_at, with_mask_widths

MIN_SPUR_M = 8.0


def network_from_mask(
    mask: Evidence,
    *,
    marching: bool = False,
    min_spur_m: float = MIN_SPUR_M,
    min_length_m: float = 10.0,
    max_gap_m: float = 0.0,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Centerlines with widths, in the mask's frame. Gaps are closed by tensor voting."""
    radius = partial(half_width_at, mask)
    network = trace_skeleton(mask, progress=progress.part(0, 0.3))
    network = cleaning.prune_spurs(network, shorter_than_m=min(4.0, min_spur_m), radius=radius)
    network = cleaning.merge_junctions(network, within_m=3 * mask.grid.pixel_m, radius=radius)
    progress.report(0.35)
    if marching and len(network):
        samples = np.array(
            [points_at(road.coords, np.linspace(0, road.length, 5)) for road in network]
        )
        half_widths = radius(samples.reshape(-1, 2)).reshape(-1, 5).max(1)
        network = march_centerlines(network, mask, half_widths, progress.part(0.35, 0.7))
    network, at_edge = cleaning.extend_to_edges(network, mask, within_m=0, radius=radius)
    network = cleaning.prune_spurs(network, shorter_than_m=min_spur_m, keep=at_edge)
    progress.report(0.75)
    network = cleaning.settle_junctions(network, reach_m=3 * mask.grid.pixel_m, radius=radius)
    network = cleaning.smooth_lines(
        network,
        sigma_m=max(2.0, 2 * mask.grid.pixel_m),
        tolerance_m=0.25 * max(0.6, mask.grid.pixel_m),
    )
    network = node_crossings(
        cleaning.drop_fragments(network, shorter_than_m=min(10.0, min_length_m))
    )
    network = with_mask_widths(
        cleaning.with_mean_evidence(network, mask), mask, progress.part(0.8, 0.9)
    )
    if max_gap_m > 0:
        network = close_gaps_by_voting(
            network, max_gap_m=max_gap_m, skip=at_edge, progress=progress.part(0.9, 1)
        )
    return with_classes(cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge))
