"""What the image confirms of a map, and what it shows that the map lacks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..imagery import Evidence
from ..network import Road, RoadNetwork, cleaning
from ..network.index import LineIndex
from ..network.polyline import between, cross, frames_at, left_of, midpoints, norms, runs_of, unit
from ..network.roads import Node
from ..network.topology import merge_chains, node_crossings
from ..progress import Progress

MIN_NEW_LENGTH_M = 30.0
_STEP_M = 2.0
_SEEN = 0.25
_ON_ROAD_M, _ALONGSIDE_M = 6.0, 12.0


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
            bare = float(((best < _SEEN / 2) & (hidden.sample(points) < 0.5)).mean())
            status, confidence = ("missing", bare) if bare >= 0.65 else ("uncertain", best.mean())
        roads[index] = replace(road, status=status, confidence=float(confidence), source="map")
    return network.with_roads(roads)


def unmapped(found: RoadNetwork, mapped: RoadNetwork) -> tuple[RoadNetwork, set[Node]]:
    """The stretches that neither lie on a mapped road nor run beside one, and where they were cut."""
    index = LineIndex(mapped.lines)
    half_widths = np.array([(road.width_m or 0) / 2 for road in mapped] + [0])
    roads, cut = [], set()
    for road in found:
        along = midpoints(road.length, _STEP_M)
        points, headings = frames_at(road.coords, along)
        distance, places = index.nearest(points)
        parallel = np.abs(cross(headings, places.heading)) < 0.4
        abreast = np.abs((unit(points - places.point) * places.heading).sum(1)) < 0.5
        clear = np.where(parallel & abreast, _ALONGSIDE_M, _ON_ROAD_M)
        step = road.length / len(along)
        for start, end in runs_of(
            distance > np.maximum(clear, half_widths[places.line] + clear - 4)
        ):
            piece = road.with_coords(between(road.coords, start * step, end * step))
            roads.append(piece)
            cut |= {
                piece.node(first)
                for first, is_cut in ((True, start > 0), (False, end < len(along)))
                if is_cut
            }
    new = merge_chains(found.with_roads(roads))
    # An end also counts as cut where its road went on as another line, which the map covers.
    lost = {
        node
        for node, arms in new.nodes.items()
        if len(arms) == 1 and len(found.nodes.get(node, ())) > 1
    }
    return new, cut | lost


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


def join_to_map(
    new: RoadNetwork, cut: set[Node], mapped: RoadNetwork, reach_m: float
) -> tuple[RoadNetwork, dict[Node, int]]:
    """Run ends on to the mapped road that they meet. Also returns that road for each such end."""
    index, lines, joins = LineIndex(mapped.lines), new.lines, {}
    for number, first in new.dead_ends:
        road: Road = new[number]
        tip = np.array(road.node(first))
        reach = reach_m if road.node(first) in cut else 10.0
        on_ray, on_map = LineIndex(
            [np.array([tip, tip + road.heading_out(first) * 1.5 * reach])]
        ).crossings(index)
        distance, nearest = index.nearest(tip[None])
        if len(on_ray.line) and on_ray.along.min() < 2.5 * distance[0]:
            target, point = on_map.line[on_ray.along.argmin()], on_map.point[on_ray.along.argmin()]
        elif distance[0] <= reach and road.node(first) in cut:
            target, point = nearest.line[0], nearest.point[0]
        else:
            continue
        vertices = mapped[target].coords
        if norms(vertices - point).min() < 3:
            point = vertices[norms(vertices - point).argmin()]
        lines[number] = np.vstack([point, lines[number]] if first else [lines[number], point])
        joins[float(point[0]), float(point[1])] = int(target)
    return node_crossings(new.with_lines(lines)), joins
