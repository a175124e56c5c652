"""From the detector's probability to a clean, connected network."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

import numpy as np
from scipy import ndimage

from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence
from ..imagery.evidence import CERTAIN
from . import cleaning
from .doubt import drop_doubtful_links, with_confidence
from .gaps import MAX_GAP_M, close_gaps, judge_by_evidence
from .road_types import with_road_types
from .roads import ROAD_TYPES, RoadNetwork
from .thinning import trace_skeleton
from .topology import merge_chains, node_crossings

MIN_LENGTH_M = 80.0
_RIDGE_PX = 13  # about two ribbons wide
_FAINT_SHARE = 0.2  # of the threshold: the least evidence that may still join two roads


def _ridges(values: np.ndarray, valid: np.ndarray, *, lowest: float) -> np.ndarray:
    """Where evidence is above its surroundings: faint roads count, yet carriageways stay apart."""
    around = ndimage.uniform_filter(values, _RIDGE_PX)
    # Counting nodata as no road would raise a ridge all along the image's edge.
    seen = ndimage.uniform_filter(valid * np.uint8(255), _RIDGE_PX)
    crest = (values * seen.astype(np.uint16) >= around.astype(np.uint16) * 255) | (
        values > 0.98 * CERTAIN
    )
    return crest & (values > lowest * CERTAIN)


def network_from_probability(
    evidence: Evidence,
    *,
    threshold: float,
    open_ground: Evidence | None = None,
    road_types: Collection[str] = ROAD_TYPES,
    max_gap_m: float = MAX_GAP_M,
    min_length_m: float = MIN_LENGTH_M,
    progress: Progress = SILENT,
) -> RoadNetwork:
    to_mask = partial(_ridges, lowest=_FAINT_SHARE * threshold)
    network = trace_skeleton(
        evidence, to_mask=to_mask, widest_m=36, hole_m2=20, progress=progress.part(0, 0.5)
    )
    for step in (
        partial(cleaning.prune_spurs, shorter_than_m=6),
        partial(cleaning.drop_faint, evidence=evidence, threshold=threshold),
        cleaning.merge_junctions,
        partial(drop_doubtful_links, evidence=evidence, threshold=threshold),
        partial(cleaning.drop_faint, evidence=evidence, threshold=threshold),
        cleaning.prune_forks,
        partial(cleaning.drop_fragments, shorter_than_m=5),
    ):
        progress.check()
        network = step(network)
    network, at_edge = cleaning.extend_to_edges(network, evidence)
    progress.report(0.6)
    network = cleaning.settle_junctions(cleaning.prune_spurs(network, keep=at_edge))
    progress.report(0.7)
    network = cleaning.smooth_lines(cleaning.merge_junctions(network, within_m=4))
    if max_gap_m > 0:
        judge = judge_by_evidence(evidence, open_ground)
        network = close_gaps(
            network, judge, max_gap_m=max_gap_m, skip=at_edge, progress=progress.part(0.8, 0.9)
        )
    network = cleaning.prune_bridged_scraps(network, shorter_than_m=25, keep=at_edge)
    network = cleaning.prune_spurs(network, shorter_than_m=20, keep=at_edge)
    network = cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge)
    progress.report(0.95)
    every_type = merge_chains(node_crossings(network))
    network = with_road_types(every_type, evidence, road_types)
    if len(network) < len(every_type):
        left_out = every_type.length_m - network.length_m
        progress.info(
            tr("{left_out:.0f} m of road were left out for their type.", left_out=left_out)
        )
    return with_confidence(merge_chains(network), evidence)
