"""Each road's outline, with what it needs at its junctions, and the surfaces that they leave."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, permutations
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from ...foundation.frame import HALF_THE_WORLD_M, Reprojection, is_in_degrees, world_width
from ...foundation.libraries import line_string
from ...foundation.progress import Progress
from ...imagery.shapes import polygons_in
from ...network import Road, RoadNetwork
from ...network.joining import join_lines
from ...network.roads import Arm
from . import even_bands
from .corners import Leg, corner, end_on, mouth_m
from .kerbs import parallel_kerbs
from .loose_ends import with_near_misses_joined, without_overshoots, without_tiny_links
from .partition import Outline, partition
from .streets import KerbedStreet, junctions, streets_of


class _Outlines:
    """The surfaces of a network's pieces, where they still overlap. A piece's key is its road."""

    def __init__(self, roads: RoadNetwork, pieces: RoadNetwork, widths: Sequence[float]) -> None:
        self._roads = roads
        self._pieces = pieces
        self._widths = widths
        self._streets: list[KerbedStreet] = []
        self._places: dict[int, tuple[KerbedStreet, int]] = {}
        self._of_piece: dict[int, Outline] = {}
        self.all: list[Outline] = []

    def _add(self, indices: Sequence[int], street: int, rank: tuple[float, ...]) -> Outline:
        outline = Outline(self._pieces[indices[0]].key, street, (*rank, len(self.all)))
        self._of_piece.update(dict.fromkeys(indices, outline))
        self.all.append(outline)
        return outline

    def add_even_bands(self, progress: Progress) -> None:
        def joined(number_and_index: tuple[int, int]) -> tuple[int, int]:
            number, index = number_and_index
            return self._pieces[index].key, index - number

        plain = [index for index, piece in enumerate(self._pieces) if not piece.stations]
        for (key, _), group in groupby(enumerate(plain), joined):
            indices = [index for _, index in group]
            progress.report(indices[0] / len(self._pieces))
            lines = [self._pieces[index].coords for index in indices]
            width_m = self._widths[indices[0]]
            outline = self._add(indices, indices[0], (-width_m, -self._roads[key].length))
            whole = Road(np.concatenate([lines[0][:1], *(line[1:] for line in lines)]))
            outline.shapes.append(even_bands.band(whole, width_m))

    def add_streets(self, progress: Progress) -> None:
        for street in streets_of(self._pieces):
            progress.report(len(self._places) / len(self._pieces))
            self._streets.append(street)
            for position, (index, _) in enumerate(street.chain):
                self._places[index] = street, position
        for arms in junctions(self._pieces):
            progress.check()
            self._end_side_streets(arms)
        for street in self._streets:
            progress.check()
            rank = -street.width_m, street.stops[0] - street.stops[-1]
            for positions, shapes in street.stretches():
                indices = [street.chain[position][0] for position in positions]
                self._add(indices, street.chain[0][0], rank).shapes += shapes

    def _leg(self, arm: Arm) -> Leg:
        index, first = arm
        if index in self._places:
            street, position = self._places[index]
            return street.leg(position, first == street.chain[position][1])
        piece = self._pieces[index]
        kerbs = parallel_kerbs(piece, self._widths[index])
        return Leg(kerbs, 0.0 if first else piece.length, 1 if first else -1, piece.length)

    def _goes_on(self, arm: Arm) -> bool:
        if arm[0] not in self._places:
            return False
        street, position = self._places[arm[0]]
        at_start = arm[1] == street.chain[position][1]
        return street.is_ring or position != (0 if at_start else len(street.chain) - 1)

    def _through(self, arms: Sequence[Arm]) -> Arm | None:
        """An arm of the widest street that runs on through the junction."""
        onward = [arm for arm in arms if self._goes_on(arm)]
        return max(onward, key=lambda arm: self._widths[arm[0]]) if onward else None

    def _end_side_streets(self, arms: Sequence[Arm]) -> None:
        if len(arms) < 3 or not (through := self._through(arms)):
            return
        main = self._leg(through)
        for arm in arms:
            if arm[0] not in self._places:
                continue
            street, position = self._places[arm[0]]
            leg = self._leg(arm)
            if not self._goes_on(arm):
                street.limits[int(leg.way < 0)] = end_on(leg, main)
            if not leg.goes_on_in(main):  # no seam may cut through its corners
                street.keep_whole(position, leg, mouth_m(leg, main))

    def add_junctions(self, progress: Progress) -> None:
        for arms in junctions(self._pieces):
            progress.check()
            plain = [arm for arm in arms if arm[0] not in self._places]
            if len(plain) < len(arms):
                self._add_measured_junction(arms)
            elif self._has_an_end(plain):
                for index, shape in even_bands.joints(self._pieces, plain, self._widths):
                    self._of_piece[index].shapes.append(shape)

    def _has_an_end(self, arms: Sequence[Arm]) -> bool:
        """Bands that all run on through a junction need nothing there."""
        return any(
            self._of_piece.get(index + (-1 if first else 1)) is not self._of_piece[index]
            for index, first in arms
        )

    def _add_measured_junction(self, arms: Sequence[Arm]) -> None:
        legs = {arm: self._leg(arm) for arm in arms}
        outlines = {arm: self._of_piece[arm[0]] for arm in arms}
        if through := self._through(arms):
            for outline in outlines.values():
                outline.yields_to |= {outlines[through].street} - {outline.street}
        else:
            ends = np.concatenate([leg.section(0.0) for leg in legs.values()])
            strongest = min(outlines.values(), key=lambda outline: outline.rank)
            strongest.shapes.append(line_string(ends).convex_hull.buffer(0))
        if len(arms) < 3:
            return
        around = sorted(arms, key=lambda arm: np.arctan2(*legs[arm].heading[::-1]))
        for pair in zip(around, [*around[1:], around[0]]):
            if (shape := corner(legs[pair[0]], legs[pair[1]])) is not None:
                main = outlines[through].street if through else None
                minor = max(
                    (outlines[arm] for arm in pair), key=lambda o: (o.street != main, o.rank)
                )
                minor.shapes.append(shape)

    def part_levels(self) -> None:
        """Where a bridge or a ramp joins other roads, it stops at their surface."""
        for arms in junctions(self._pieces):
            for (upper, _), (lower, _) in permutations(arms, 2):
                a, b = self._pieces[upper].level, self._pieces[lower].level
                if (abs(a), a) > (abs(b), b):
                    own, other = self._of_piece[upper], self._of_piece[lower]
                    own.shapes = [unary_union(own.shapes).difference(unary_union(other.shapes))]


def surfaces(
    roads: RoadNetwork, default_width_m: float | None, progress: Progress
) -> Iterator[tuple[int, MultiPolygon]]:
    """The index and surface of each road that has one, in a metric frame."""
    numbered = roads.with_roads(replace(r, key=n) for n, r in enumerate(roads) if r.length)
    joined = with_near_misses_joined(without_overshoots(without_tiny_links(join_lines(numbered))))
    # Two cuts that are snapped to one point leave a piece without a length.
    pieces = joined.with_roads(
        p for p in joined if p.length and (roads[p.key].width_m or default_width_m)
    )
    widths = [p.width_m or roads[p.key].width_m or default_width_m or 0.0 for p in pieces]
    outlines = _Outlines(roads, pieces, widths)
    outlines.add_even_bands(progress.part(0, 0.1))
    outlines.add_streets(progress.part(0.1, 0.3))
    outlines.add_junctions(progress)
    outlines.part_levels()
    by_level = defaultdict(list)
    for outline in outlines.all:
        by_level[roads[outline.road].level].append(outline)
    polygons = {}
    done = 0.4
    for own in by_level.values():
        start, done = done, done + 0.6 * len(own) / len(outlines.all)
        polygons.update(partition(own, progress.part(start, done)))
    return ((index, polygons[index]) for index in sorted(polygons))


def in_crs(shape: Any, move: Reprojection, crs: str, start_x: float) -> MultiPolygon:
    """Moved into `crs`. Across 180 degrees, it goes to the side that its road starts on."""
    shape = polygons_in(shape, move)
    west, _, east, _ = shape.bounds
    reach = max(start_x - west, east - start_x)
    if reach < (180 if is_in_degrees(crs) else HALF_THE_WORLD_M):
        return shape
    turn = world_width(crs)
    return polygons_in(shape, lambda xy: xy + np.round((start_x - xy[:, :1]) / turn) * (turn, 0))
