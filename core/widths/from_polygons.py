"""Centerlines and exact edges from road polygons, tile by tile."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon, Polygon, box
from shapely.ops import unary_union

from ..centerlines.carriageways import with_dual_carriageways
from ..foundation.frame import Bounds, bounds_of
from ..foundation.libraries import box_of, rings_of
from ..foundation.progress import Progress, checkpoint
from ..imagery import Evidence, Grid, Window
from ..imagery.evidence import CERTAIN
from ..imagery.shapes import Shapes, is_intricate, parts_of
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import frames_at, left_of, midpoints
from ..network.sampling import split_like
from .following import Edges
from .from_image import redrawn, with_stations_from
from .mask_network import network_from_mask
from .profiles import STEP_M

# Guesses, where no source is named.
_PIXEL_M = 0.5  # for the skeleton only: the edges are taken from the polygons themselves
_REACH_M = 30.0  # more than any road's half width
_MARGIN_M = 40.0
_SMALLEST_PIECE_M = 100.0
# These are guesses.
_SLIVER_M = 0.3  # two pieces with a narrower gap between them abut
_REFUGE_M2 = 30.0  # a smaller island stands in one carriageway, and doesn't divide it in two
_CORNER_M = 2.0  # a junction's rounded corners reach this far beyond its inscribed circle
_MOST_OPENING = 1.35  # of the nearest edge's distance; a longer ray has gone into a side road
_TAPERED = 0.85
_SQUARE_END = (
    1.3  # of the distance to the sides; an end that is further is a turning circle or a point
)
_ERROR_M = 0.1


def _small_pieces(shapes: Iterable[Any]) -> Iterator[Any]:
    """A city may be a single polygon, and cutting takes as long as a polygon has vertices."""
    waiting = [part for shape in shapes for part in parts_of(shape, "Polygon")]
    while waiting:
        checkpoint()
        shape = waiting.pop()
        west, south, east, north = box_of(shape)
        if max(east - west, north - south) < _SMALLEST_PIECE_M or not is_intricate(shape):
            yield shape
            continue
        x, y = (west + east) / 2, (south + north) / 2
        halves = [(west - 1, south - 1, x, north + 1), (x, south - 1, east + 1, north + 1)]
        if north - south > east - west:
            halves = [(west - 1, south - 1, east + 1, y), (west - 1, y, east + 1, north + 1)]
        waiting += [
            p for half in halves for p in parts_of(shape.intersection(box(*half)), "Polygon")
        ]


class Pavement:
    """The ground that road polygons cover, less their islands, in a metric frame."""

    def __init__(self, polygons: Sequence[Any], islands: Sequence[Any], frame: str) -> None:
        self._pieces, self._islands = (
            Shapes(_small_pieces(polygons)),
            Shapes(_small_pieces(islands)),
        )
        corners = np.reshape([box_of(shape) for shape in polygons], (-1, 2))
        west, south, east, north = bounds_of(corners, _MARGIN_M)
        rows, columns = (math.ceil(span / _PIXEL_M) for span in (north - south, east - west))
        self.mask = Evidence(Grid(frame, west, north, _PIXEL_M, rows, columns), self._rasterised)
        self._shapes: dict[Window, Any] = {}

    def _within(self, bounds: Bounds) -> Any:
        if not (pieces := self._pieces.near(bounds)):
            return MultiPolygon()
        grow = _SLIVER_M / 2
        shape = unary_union(pieces).buffer(grow, join_style=2).buffer(-grow, join_style=2)
        if islands := self._islands.near(bounds):
            shape = shape.difference(unary_union(islands))
        return MultiPolygon(
            [
                Polygon(outer, [ring for ring in holes if Polygon(ring).area > _REFUGE_M2])
                for outer, *holes in rings_of(shape)
            ]
        )

    def _around(self, tile: Window) -> Any:
        if tile not in self._shapes:
            corners = np.reshape(self.mask.grid.part(tile).bounds, (2, 2))
            self._shapes[tile] = self._within(bounds_of(corners, _MARGIN_M))
        return self._shapes[tile]

    def _rasterised(self, tile: Window) -> np.ndarray:
        return Shapes([self._around(tile)]).rasterise(self.mask.grid.part(tile)) * np.uint8(CERTAIN)

    def distances(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """(3, n): to the edge along each normal, against it, and to the nearest edge."""
        found = np.full((3, len(points)), np.inf)
        for tile, members in self.mask.tiling.group(self.mask.grid.to_cells(points)):
            checkpoint()
            edges = LineIndex([ring for part in rings_of(self._around(tile)) for ring in part])
            starts = points[members]
            for side, sign in enumerate((1, -1)):
                rays = np.stack([starts, starts + sign * _REACH_M * normals[members]], 1)
                on_ray, _ = LineIndex(list(rays)).crossings(edges)
                np.minimum.at(found[side], members[on_ray.line], on_ray.along)
            found[2, members] = edges.nearest(starts)[0]
        found[:2, ~(self.mask.sample(points) > 0.5)] = np.inf
        return found


def _edges(network: RoadNetwork, pavement: Pavement) -> list[Edges]:
    """There are none in a junction, nor beside the mouth of a side road."""
    steps = [midpoints(road.length, STEP_M) for road in network]
    frames = (frames_at(road.coords, along) for road, along in zip(network, steps))
    points, headings = map(np.concatenate, zip(*frames))
    distances = pavement.distances(points, left_of(headings)).T
    nodes = np.array(list(network.nodes))
    radii = dict(zip(network.nodes, pavement.distances(nodes, np.eye(2)[[0] * len(nodes)])[2]))
    found = []
    for road, along, of_road in zip(network, steps, split_like(distances, steps)):
        left, right, nearest = of_road.T
        known = np.isfinite(left + right) & (left + right < 2 * _MOST_OPENING * nearest + 2)
        clear = known.copy()
        for first, away in ((True, along), (False, road.length - along)):
            if network.degree(road, first) > 2:
                clear &= away > radii[road.node(first)] + _CORNER_M
            elif known.any() and network.degree(road, first) == 1:
                # A polygon that is cut off at a slant tapers, which is no narrowing of its road.
                usual_m = np.median((left + right)[known])
                clear &= (away > 2 * usual_m) | (left + right > _TAPERED * usual_m)
        left, right = np.where(known, [left, right], 0)
        errors = np.full(len(along), _ERROR_M)
        found.append(Edges(along, (left - right) / 2, left + right, errors, clear * 1.0))
    return found


def _to_the_ends(network: RoadNetwork, pavement: Pavement) -> RoadNetwork:
    """A skeleton stops half a width short of a square end."""
    if not (ends := network.dead_ends):
        return network
    tips = np.array([network[index].node(first) for index, first in ends])
    headings = np.array([network[index].heading_out(first) for index, first in ends])
    ahead = pavement.distances(tips, headings)[0]
    behind = tips - _CORNER_M * headings - np.nan_to_num(ahead, posinf=0)[:, None] * headings
    half_widths = pavement.distances(behind, left_of(headings))[:2].mean(0)
    lines = network.lines
    for (index, first), tip, heading, gap, half in zip(ends, tips, headings, ahead, half_widths):
        if _ERROR_M < gap < _SQUARE_END * half + 1 < np.inf:
            end = tip + gap * heading
            lines[index] = np.vstack([end, lines[index]] if first else [lines[index], end])
    return network.with_lines(lines)


def network_from_pavement(
    pavement: Pavement, min_spur_m: float, spacing_m: float, progress: Progress
) -> RoadNetwork:
    network = network_from_mask(
        pavement.mask, min_spur_m=min_spur_m, progress=progress.part(0, 0.7)
    )
    if not len(network):
        return network
    network = network.with_roads(replace(road, confidence=1.0) for road in network)
    with progress.watched():
        network, _ = redrawn(network, _edges(network, pavement), ())
        network = _to_the_ends(network, pavement)
        progress.report(0.85)
        return with_dual_carriageways(
            with_stations_from(network, _edges(network, pavement), spacing_m)
        )
