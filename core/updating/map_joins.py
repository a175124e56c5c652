"""Which new roads are worth suggesting, and where they join the map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..centerlines import cleaning
from ..centerlines.gaps import Judge, close_gaps
from ..centerlines.link_features import Signs
from ..centerlines.links import judge_by_evidence
from ..centerlines.open_ground import OPEN_GROUND_M, open_ground_m
from ..imagery import Evidence
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import cross, midpoints, norms, points_at, run_lengths
from ..network.roads import Node
from ..network.topology import node_crossings
from .offsets import Offsets

# These numbers are guesses.
MIN_NEW_LENGTH_M = 30.0  # a shorter one is most often a driveway
SEEN = 0.25  # the probability from which a road shows where one is expected
# How far an end reaches for the map: one that was cut where the map covers it, and a loose one.
_CUT_REACH_M = 20.0
_LOOSE_REACH_M = 10.0
_AHEAD_RATIO = 1.5  # of that reach: how far an end looks straight ahead
_MOST_SLANT = 2.5  # the way straight ahead is taken unless it is this many times the shortest way
_SNAP_TO_VERTEX_M = 3  # so that the map needs no second vertex beside one of its own
_CHECK_STEP_M = 1.0
_MERGING_SINE = 0.5  # ramps meet a motorway at under 30 degrees
# A road that passes a motorway runs straight, and is cut for no longer than this.
_OVERPASS_M = 80.0
_OVERPASS_TURN_DEGREES = 15.0


def worth_suggesting(new: RoadNetwork, cut: set[Node], min_length_m: float) -> RoadNetwork:
    """No stubs: a short piece stays only if it links two roads, or is part of a roundabout."""
    links = [
        road
        for road in new
        if road.node(True) in cut
        and road.node(False) in cut
        and road.length < min_length_m
        and (road.length >= min_length_m / 2 or road.form == "roundabout")
    ]
    pruned = cleaning.prune_spurs(new, shorter_than_m=min_length_m / 2, keep=cut)
    return new.with_roads([*cleaning.drop_fragments(pruned, shorter_than_m=min_length_m), *links])


@dataclass(frozen=True)
class Findings:
    """What the image shows, and how far (east, north) the map lies from it."""

    evidence: Evidence
    open_ground: Evidence
    offsets: Offsets
    threshold: float

    def allows(self, tip: np.ndarray, point: np.ndarray, target: Road, sine: float) -> bool:
        """Whether a road may run from its `tip` to a `point` of the map, at this angle to it."""
        if target.way.level or (target.way.motorway and sine > _MERGING_SINE):
            return False
        line = np.array([tip, point - self.offsets.at(point)])
        if target.way.motorway:  # which no tree hides, so the junction must be plain to see
            along = self.evidence.sample(
                points_at(line, midpoints(run_lengths(line)[-1], _CHECK_STEP_M))
            )
            return np.count_nonzero(~(along > SEEN)) <= OPEN_GROUND_M
        return open_ground_m([line], self.evidence, self.open_ground)[0] <= OPEN_GROUND_M


def _joining_point(
    new: Road, first: bool, was_cut: bool, mapped: RoadNetwork, index: LineIndex, findings: Findings
) -> np.ndarray | None:
    """Where one end of a new road meets the map, if it does."""
    tip = np.array(new.node(first))
    heading = new.heading_out(first)
    reach = _CUT_REACH_M + float(norms(findings.offsets.at(tip))) if was_cut else _LOOSE_REACH_M
    ray = np.array([tip, tip + heading * _AHEAD_RATIO * reach])
    on_ray, on_map = LineIndex([ray]).crossings(index)
    distance, nearest = index.nearest(tip[None])
    if len(on_ray.line) and on_ray.along.min() < _MOST_SLANT * distance[0]:
        target, _, point, course = (part[on_ray.along.argmin()] for part in on_map)
    elif distance[0] <= reach and was_cut:
        target, _, point, course = (part[0] for part in nearest)
    else:
        return None
    if not findings.allows(tip, point, mapped[target], abs(float(cross(heading, course)))):
        return None
    vertices = mapped[target].coords
    apart = norms(vertices - point)
    return vertices[apart.argmin()] if apart.min() < _SNAP_TO_VERTEX_M else point


def join_to_map(
    new: RoadNetwork, cut: set[Node], mapped: RoadNetwork, findings: Findings
) -> RoadNetwork:
    """Run ends on to the mapped road that they meet."""
    index = LineIndex(mapped.lines)
    lines, joins = new.lines, np.empty((0, 2))
    for number, first in new.dead_ends:
        was_cut = new[number].node(first) in cut
        point = _joining_point(new[number], first, was_cut, mapped, index, findings)
        if point is not None and not new[number].level:
            # The two halves of a road that crosses a mapped one meet in one node.
            join = np.vstack([joins[norms(joins - point) < _SNAP_TO_VERTEX_M], point])[0]
            joins = np.vstack([joins, join])
            lines[number] = np.vstack([join, lines[number]] if first else [lines[number], join])
    joined = node_crossings(new.with_lines(lines))
    # A road that is cut on both sides of a motorway or a bridge passes over or under it.
    others = set(joined.nodes) - cut
    judge = judge_by_evidence(Signs(findings.evidence, findings.threshold, findings.open_ground))
    return close_gaps(joined, _end_to_end(judge), max_gap_m=_OVERPASS_M, skip=others)


def _end_to_end(judge: Judge) -> Judge:
    return lambda network, closures: judge(
        network, [b for b in closures if b.other_end and b.turn < _OVERPASS_TURN_DEGREES]
    )
