"""From the detector's probability to a clean, connected network."""

from __future__ import annotations

from collections.abc import Collection
from concurrent.futures import Executor
from functools import partial

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence
from ..imagery.evidence import CERTAIN
from ..network.roads import ROAD_TYPES, Node, RoadNetwork
from ..network.topology import merge_chains, node_crossings
from . import cleaning
from .confidence import with_confidence
from .finishing import Distortions, finished_lines
from .gaps import close_gaps
from .link_features import Signs
from .links import Scorer, chances, judge_by_evidence, run_on_to_the_edge, without_unlikely_roads
from .onward_paths import onward_paths
from .overpasses import BridgeJudge, with_overpasses
from .road_types import with_road_types
from .thinning import trace_skeleton

LONGEST_LINK_M = 60.0  # chosen on the held-back scenes
# Guesses, where no source is named.
MIN_LENGTH_M = 80.0  # shorter isolated pieces are mostly roofs and driveways
_RIBBON_PX = 7.5
_RIDGE_PX = 13  # about two ribbons wide
_FAINT_SHARE = 0.3  # of the threshold: the least evidence that may still join two roads
_SATURATED = 0.98  # a probability this high has no crest, and counts whole
_WIDEST_M = 36  # the detector draws a narrow ribbon, so only a tangle of roads is this wide
_HOLE_M2 = 20  # a smaller hole is noise, and a larger one may be a traffic island
# Lengths under which a piece is left over from thinning, before the faint roads are judged.
_THINNING_SPUR_M = 6
_SPECK_M = 5
_SAME_JUNCTION_M = 4
# Dead ends are kept until the gaps are closed, since a closure may start from them. Then these go.
_DRIVEWAY_M = 20
_BRIDGED_SCRAP_M = 25


def box_mean(values: np.ndarray, size: int) -> np.ndarray:
    """As SciPy's `uniform_filter` on bytes, for an odd size, but in whole numbers and so faster."""
    sums = np.pad(values, size // 2, "symmetric").astype(np.uint16)
    for _ in range(2):
        length = len(sums) - size + 1
        total = sums[:length].copy(order="K")
        for shift in range(1, size):
            total += sums[shift : shift + length]
        sums = (total // np.uint16(size)).T
    return sums


def _ridges(values: np.ndarray, valid: np.ndarray, *, lowest: float) -> np.ndarray:
    """Where evidence is above its surroundings: faint roads count, yet carriageways stay apart."""
    around = box_mean(values, _RIDGE_PX)
    # Counting nodata as no road would raise a ridge all along the image's edge.
    seen = box_mean(valid * np.uint8(255), _RIDGE_PX)
    crest = values * seen >= around * 255
    crest |= values > int(_SATURATED * CERTAIN)
    return crest & (values > int(lowest * CERTAIN))


def _distortions(evidence: Evidence) -> Distortions:
    ribbon_m = _RIBBON_PX * evidence.grid.pixel_m
    return Distortions(
        width=lambda points: np.full(len(points), ribbon_m),
        radius=None,
        first_spur_m=_THINNING_SPUR_M,
        spur_m=cleaning.SPUR_M,
        split_junction_m=cleaning.JUNCTION_M,
        bent_m=cleaning.BENT_M,
        short_of_the_edge_m=cleaning.SHORT_OF_THE_EDGE_M,
        smoothing_m=cleaning.SMOOTHING_M,
        tolerance_m=cleaning.TOLERANCE_M,
        speck_m=_SPECK_M,
        same_junction_m=_SAME_JUNCTION_M,
    )


def _without_scraps(network: RoadNetwork, at_edge: set[Node], min_length_m: float) -> RoadNetwork:
    network = cleaning.prune_bridged_scraps(network, shorter_than_m=_BRIDGED_SCRAP_M, keep=at_edge)
    network = cleaning.prune_spurs(network, shorter_than_m=_DRIVEWAY_M, keep=at_edge)
    return cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge)


def network_from_probability(
    evidence: Evidence,
    *,
    threshold: float,
    open_ground: Evidence | None = None,
    bridge_judge: BridgeJudge | None = None,
    road_types: Collection[str] = ROAD_TYPES,
    max_gap_m: float = LONGEST_LINK_M,
    min_length_m: float = MIN_LENGTH_M,
    scorer: Scorer = chances,
    executor: Executor | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    skeleton = trace_skeleton(
        evidence,
        to_mask=partial(_ridges, lowest=_FAINT_SHARE * threshold),
        widest_m=_WIDEST_M,
        hole_m2=_HOLE_M2,
        executor=executor,
        progress=progress.part(0, 0.5),
    )
    signs = Signs(evidence, threshold, open_ground)

    def likely(network: RoadNetwork) -> RoadNetwork:
        network = without_unlikely_roads(network, signs, scorer)
        progress.report(0.6)
        return cleaning.prune_forks(network)

    with progress.watched():
        network, at_edge = finished_lines(skeleton, evidence, _distortions(evidence), likely)
    if bridge_judge:  # or the gaps that a bridge leaves would be closed onto the bridge
        network = with_overpasses(network, bridge_judge)
    if max_gap_m > 0:
        judge = judge_by_evidence(signs, scorer)
        network = close_gaps(
            network,
            judge,
            max_gap_m=max_gap_m,
            skip=at_edge,
            guide=partial(onward_paths, signs),
            progress=progress.part(0.8, 0.9),
        )
        network, at_edge = run_on_to_the_edge(network, signs, at_edge, max_gap_m, scorer)
    every_type = merge_chains(node_crossings(_without_scraps(network, at_edge, min_length_m)))
    if bridge_judge:
        every_type = with_overpasses(every_type, bridge_judge)
    progress.report(0.95)
    network = with_road_types(every_type, evidence, road_types)
    if len(network) < len(every_type):
        metres = every_type.length_m - network.length_m
        progress.info(tr("{metres:.0f} m of road were left out for their type.", metres=metres))
    return with_confidence(merge_chains(network), evidence)
