"""What the image confirms of a map, and what it shows that the map lacks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Evidence
from ..network import Road, RoadNetwork, cleaning
from ..network.gaps import OPEN_GROUND_M, Judge, close_gaps, judge_by_evidence, open_ground_m
from ..network.index import LineIndex
from ..network.polyline import cross, frames_at, left_of, midpoints, norms, points_at, run_lengths
from ..network.roads import Node
from ..network.topology import node_crossings

MIN_NEW_LENGTH_M = 30.0
_STEP_M = 2.0
_SEEN = 0.25
# How far an end reaches for the map: one that was cut where the map covers it, and a loose one.
_CUT_REACH_M, _LOOSE_REACH_M = 20.0, 10.0
_MERGING_SINE = 0.5  # ramps meet a motorway at under 30 degrees
_OVERPASS_M, _OVERPASS_TURN_DEGREES = 80.0, 15.0
_BESIDE_A_MEDIAN_M = np.arange(5.0, 22.0, 2.0)


def with_status(
    network: RoadNetwork, evidence: Evidence, hidden: Evidence, progress: Progress
) -> RoadNetwork:
    """`confirmed` where the image shows most of a road, `missing` where it shows open ground."""
    roads = list(network)
    for done, index in enumerate(network.in_tile_order(hidden.tiling)):
        progress.report(done / len(network))
        road = network[index]
        points, headings = frames_at(
            road.coords, midpoints(road.length, max(_STEP_M, road.length / 500))
        )
        across = evidence.sample(
            points[:, None] + np.array([-3, 0, 3])[:, None] * left_of(headings)[:, None]
        )
        on_image, best = ~np.isnan(across[:, 1]), np.nan_to_num(across).max(1)
        seen = (best > _SEEN) & on_image
        if on_image.mean() >= 0.25 and seen.sum() >= 0.5 * on_image.sum():
            status, confidence = "confirmed", best[on_image].mean()
        else:
            # A dual carriageway may be mapped as one line, in its median.
            steps = _BESIDE_A_MEDIAN_M[:, None] * left_of(headings)[:, None]
            left, right = (evidence.sample(points[:, None] + side * steps) for side in (1, -1))
            in_median = (left > 2 * _SEEN).any(1) & (right > 2 * _SEEN).any(1)
            bare = float(((best < _SEEN / 2) & (hidden.sample(points) < 0.5) & ~in_median).mean())
            status, confidence = ("missing", bare) if bare >= 0.65 else ("uncertain", best.mean())
        roads[index] = replace(road, status=status, confidence=float(confidence), source="map")
    return network.with_roads(roads)


def worth_suggesting(new: RoadNetwork, cut: set[Node], min_length_m: float) -> RoadNetwork:
    """No stubs: a short piece stays only if it links two roads."""
    links = [
        road
        for road in new
        if road.node(True) in cut
        and road.node(False) in cut
        and min_length_m / 2 <= road.length < min_length_m
    ]
    pruned = cleaning.prune_spurs(new, shorter_than_m=min_length_m / 2, keep=cut)
    return new.with_roads([*cleaning.drop_fragments(pruned, shorter_than_m=min_length_m), *links])


@dataclass(frozen=True)
class View:
    """What the image shows, and how far (east, north) the map lies from it."""

    evidence: Evidence
    open_ground: Evidence
    offset: np.ndarray

    def bears_out(self, tip: np.ndarray, point: np.ndarray, target: Road, sine: float) -> bool:
        """Whether a road may run from its `tip` to a `point` of the map, at this angle to it."""
        if target.way.level or (target.way.motorway and sine > _MERGING_SINE):
            return False
        line = np.array([tip, point - self.offset])
        if target.way.motorway:  # which no tree hides, so the junction must be plain to see
            along = self.evidence.sample(points_at(line, midpoints(run_lengths(line)[-1], 1.0)))
            return np.count_nonzero(~(along > _SEEN)) <= OPEN_GROUND_M
        return open_ground_m(line, self.evidence, self.open_ground) <= OPEN_GROUND_M


def join_to_map(new: RoadNetwork, cut: set[Node], mapped: RoadNetwork, view: View) -> RoadNetwork:
    """Run ends on to the mapped road that they meet."""
    index, lines = LineIndex(mapped.lines), new.lines
    for number, first in new.dead_ends:
        road: Road = new[number]
        tip, heading = np.array(road.node(first)), road.heading_out(first)
        was_cut = road.node(first) in cut
        reach = _CUT_REACH_M + float(norms(view.offset)) if was_cut else _LOOSE_REACH_M
        on_ray, on_map = LineIndex([np.array([tip, tip + heading * 1.5 * reach])]).crossings(index)
        distance, nearest = index.nearest(tip[None])
        if len(on_ray.line) and on_ray.along.min() < 2.5 * distance[0]:
            target, _, point, course = (part[on_ray.along.argmin()] for part in on_map)
        elif distance[0] <= reach and was_cut:
            target, _, point, course = (part[0] for part in nearest)
        else:
            continue
        if not view.bears_out(tip, point, mapped[target], abs(float(cross(heading, course)))):
            continue
        vertices = mapped[target].coords
        if norms(vertices - point).min() < 3:
            point = vertices[norms(vertices - point).argmin()]
        lines[number] = np.vstack([point, lines[number]] if first else [lines[number], point])
    joined = node_crossings(new.with_lines(lines))
    # A road that is cut on both sides of a motorway or a bridge passes over or under it.
    others = set(joined.nodes) - cut
    judge = judge_by_evidence(view.evidence, view.open_ground)
    return close_gaps(joined, _end_to_end(judge), max_gap_m=_OVERPASS_M, skip=others)


def _end_to_end(judge: Judge) -> Judge:
    return lambda network, bridges: judge(
        network, [b for b in bridges if b.other_end and b.turn < _OVERPASS_TURN_DEGREES]
    )
