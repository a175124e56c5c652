"""The one sequence in which every extractor turns its skeleton into lines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..imagery import Evidence
from ..network.roads import Node, RoadNetwork
from . import cleaning
from .cleaning import Radius
from .crossings import merge_skew_crossings
from .roundabouts import with_roundabouts


@dataclass(frozen=True)
class Distortions:
    """How large the marks are that thinning leaves on one kind of evidence, in metres."""

    width: Radius  # of what was thinned, at each of some points
    radius: Radius | None  # half of that, where it varies enough to scale the other sizes
    first_spur_m: float  # longer spurs stay at first, as they may be roads that leave the image
    spur_m: float
    split_junction_m: float
    bent_m: float  # around a junction
    short_of_the_edge_m: float
    smoothing_m: float
    tolerance_m: float
    speck_m: float = 0.0
    same_junction_m: float = 0.0  # after the junctions have moved to where their roads point


def finished_lines(
    skeleton: RoadNetwork,
    evidence: Evidence,
    sizes: Distortions,
    correct: Callable[[RoadNetwork], RoadNetwork],
) -> tuple[RoadNetwork, set[Node]]:
    """Also returns the ends that lie on the image's edge. `correct` is the extractor's own step."""
    radius = sizes.radius
    network = cleaning.prune_spurs(skeleton, shorter_than_m=sizes.first_spur_m, radius=radius)
    network = cleaning.drop_fragments(network, shorter_than_m=sizes.speck_m)
    network = cleaning.merge_junctions(network, within_m=sizes.split_junction_m, radius=radius)
    network = cleaning.drop_fragments(correct(network), shorter_than_m=sizes.speck_m)
    network, at_edge = cleaning.extend_to_edges(
        network, evidence, within_m=sizes.short_of_the_edge_m, radius=radius
    )
    network = cleaning.prune_spurs(network, shorter_than_m=sizes.spur_m, keep=at_edge)
    network = merge_skew_crossings(with_roundabouts(network, evidence), sizes.width)
    network = cleaning.settle_junctions(network, reach_m=sizes.bent_m, radius=radius)
    network = cleaning.merge_junctions(network, within_m=sizes.same_junction_m)
    smooth = cleaning.smooth_lines(
        network, sigma_m=sizes.smoothing_m, tolerance_m=sizes.tolerance_m
    )
    return smooth, at_edge
