"""Roads, and the network that every method ends in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np
from shapely.geometry import LineString, box
from shapely.prepared import prep

from ..foundation.frame import (
    Bounds,
    Reprojection,
    bounds_of,
    frame_around,
    ground_lengths,
    is_in_degrees,
)
from ..foundation.libraries import line_string
from ..imagery.boxes import boxes_of, touching
from ..imagery.grid import Tiling
from .polyline import between, cross, points_at, run_lengths, unit
from .stations import Stations

Node = tuple[float, float]
Arm = tuple[int, bool]  # a road's index, and whether it is its first vertex that meets the node
# Paved and public; an alley, parking aisle or long driveway; earth or gravel.
ROAD_TYPES = ("street", "service", "unpaved")
FORMS = ("roundabout", "dual")  # the second is one carriageway of two
SOURCES = ("detected", "bridged", "traced", "map")
# A `tunnel` is any road that can't be seen from above: covered, indoors, or there only in winter.
Kind = Literal["road", "path", "tunnel", "other"]
# These numbers are guesses.
# An end's direction is taken over about two road widths, less the tip, which often hooks.
_HEADING_OVER_M = 12.0
_UNSURE_TIP_M = 1.0
_UNSURE_TIP_SHARE = 1 / 8  # of a very short road


class Way(NamedTuple):
    """What a map's tags say of a line. Bridges have a `level` above 0, and tunnels below.

    A `noded` line is from a map that has a vertex at every junction.
    """

    kind: Kind = "road"
    level: int = 0
    underground: bool = False
    noded: bool = False
    motorway: bool = False


class Obstacle(NamedTuple):
    """A mapped runway, railway or canal, which looks like a road and is none."""

    coords: np.ndarray
    width_m: float
    crossable: bool
    is_area: bool = False


def known_type(value: object) -> str | None:
    return value if isinstance(value, str) and value in ROAD_TYPES else None


@dataclass(frozen=True, eq=False)
class Road:
    """A centerline as (n, 2) coordinates. `key` says which input feature it came from.

    `geometry` is its shapely line, and `stations` are its `Stations` or None. It has an attribute
    for each field of the tools' lines, such as `length_m`, `width_m`, `road_type` and `level`.
    """

    coords: np.ndarray
    source: str = "detected"
    confidence: float | None = None
    width_m: float | None = None
    width_min: float | None = None
    width_max: float | None = None
    width_cls: int | None = None
    status: str | None = None
    key: Any = None
    ground_length: float | None = None  # set when the coordinates leave the metric frame
    road_type: str | None = None  # one of ROAD_TYPES
    way: Way = Way()  # noqa: RUF009 (a tuple, so it can be shared)
    decision: str | None = None  # of a review: `accept` or `reject`
    width_err: float | None = None  # the true width is within this much, four times in five
    stations: Stations | None = None
    area_m2: float | None = None  # of its surface; only `road_surface` gives it
    way_id: int | None = None  # shared by the pieces of a road that runs on through junctions
    form: str | None = None  # one of FORMS

    @cached_property
    def length(self) -> float:
        """Metres on the ground."""
        if self.ground_length is not None:
            return self.ground_length
        return float(run_lengths(self.coords)[-1])

    @property
    def length_m(self) -> float:
        return self.length

    @property
    def level(self) -> int:
        return self.way.level

    @property
    def geometry(self) -> LineString:
        return line_string(self.coords)

    def node(self, first: bool) -> Node:
        end = 0 if first else -1
        return self.coords.item(end, 0), self.coords.item(end, 1)

    def leaving(self, first: bool) -> np.ndarray:
        """The coordinates, starting from one end."""
        return self.coords if first else self.coords[::-1]

    def heading_out(self, first: bool, over_m: float = _HEADING_OVER_M) -> np.ndarray:
        """The direction in which the road would go on past one end."""
        tip_m = min(_UNSURE_TIP_M, self.length * _UNSURE_TIP_SHARE)
        tip, behind = points_at(self.leaving(first), [tip_m, over_m])
        return unit(tip - behind)

    def with_stations(self, stations: Stations | None) -> Road:
        """The road with these edges, and the widths that follow from them."""
        if not stations:
            unknown: dict[str, Any] = dict.fromkeys(("width_m", "width_min", "width_max"))
            return replace(self, stations=None, width_err=None, width_cls=None, **unknown)
        widths = stations.width_m
        known = stations.where(np.isfinite(stations.width_err))
        width = stations.typical(widths)
        error = max(known.typical(known.width_err), stations.spread_m(width)) if known else None
        return replace(
            self,
            stations=stations,
            width_m=round(width, 2),
            width_min=round(float(widths.min()), 2),
            width_max=round(float(widths.max()), 2),
            width_err=None if error is None else round(error, 2),
        )

    def with_coords(self, coords: np.ndarray, ground_length: float | None = None) -> Road:
        """The road on another line in the same metric frame. Its edges stay where they are.

        With a `ground_length`, it is the same as `reprojected`.
        """
        road = self.reprojected(coords, ground_length)
        if not self.stations or ground_length is not None:
            return road
        return road._keeping(self.stations.moved(self.coords, coords))

    def between(self, start_m: float, end_m: float) -> Road:
        """The stretch between two distances, in a metric frame."""
        road = self.reprojected(between(self.coords, start_m, end_m))
        if not self.stations:
            return road
        return road._keeping(self.stations.between(max(start_m, 0), min(end_m, self.length)))

    def reversed(self) -> Road:
        road = self.reprojected(self.coords[::-1], self.ground_length)
        if not self.stations:
            return road
        return replace(road, stations=self.stations.reversed(self.length))

    def reprojected(self, coords: np.ndarray, ground_length: float | None = None) -> Road:
        """The same line in other coordinates, so its stations stay as they are."""
        # As `replace` does, in a tenth of the time: cleaning a network calls this very often.
        road = object.__new__(type(self))
        vars(road).update(vars(self), coords=coords, ground_length=ground_length)
        vars(road).pop("length", None)
        return road

    def _keeping(self, stations: Stations) -> Road:
        """With what is left of its stations. Its widths change only if some are gone."""
        if 1 < len(stations) == len(self.stations or ()):  # a single one may be carried over
            return replace(self, stations=stations)
        return self.with_stations(stations)


class RoadNetwork:
    """Roads that join where their ends have the same coordinates.

    Functions that measure take a network in a metric frame, which `in_metres` gives. An empty
    `crs` means plain metres. `obstacles` are what else the map shows, in the same CRS.
    """

    def __init__(
        self, roads: Iterable[Road] = (), crs: str = "", obstacles: Iterable[Obstacle] = ()
    ) -> None:
        self.roads = tuple(roads)
        self.crs = crs
        self.obstacles = tuple(obstacles)

    @classmethod
    def from_lines(cls, lines: Iterable[Any], crs: str = "", **attributes: Any) -> RoadNetwork:
        """From shapely lines or sequences of coordinates."""
        arrays = (np.asarray(getattr(line, "coords", line), float)[:, :2] for line in lines)
        return cls((Road(array, **attributes) for array in arrays), crs).with_ground_lengths()

    def __iter__(self) -> Iterator[Road]:
        return iter(self.roads)

    def __len__(self) -> int:
        return len(self.roads)

    def __getitem__(self, index: int) -> Road:
        return self.roads[index]

    def __repr__(self) -> str:
        return f"<RoadNetwork of {len(self)} roads, {self.length_m / 1000:.2f} km>"

    @property
    def length_m(self) -> float:
        return sum(road.length for road in self)

    @property
    def lines(self) -> list[np.ndarray]:
        return [road.coords for road in self]

    @cached_property
    def nodes(self) -> dict[Node, list[Arm]]:
        arms = defaultdict(list)
        for index, road in enumerate(self):
            for first in (True, False):
                arms[road.node(first)].append((index, first))
        return dict(arms)

    def degree(self, road: Road, first: bool) -> int:
        return len(self.nodes[road.node(first)])

    def joins_junctions(self, road: Road) -> bool:
        return min(self.degree(road, True), self.degree(road, False)) > 2

    @property
    def dead_ends(self) -> list[Arm]:
        return [arms[0] for arms in self.nodes.values() if len(arms) == 1]

    def in_tile_order(self, tiling: Tiling) -> list[int]:
        """Indices with neighbours together, so that each tile is read about once."""
        starts = np.reshape([road.coords[0] for road in self], (-1, 2))
        return np.lexsort((tiling.grid.to_cells(starts) // tiling.size).T[::-1]).tolist()

    def with_roads(self, roads: Iterable[Road]) -> RoadNetwork:
        return RoadNetwork(roads, self.crs, self.obstacles)

    def of_kinds(self, *kinds: Kind) -> RoadNetwork:
        return self.with_roads(road for road in self if road.way.kind in kinds)

    def with_ground_lengths(self) -> RoadNetwork:
        """For roads as they were given, in a CRS whose units may be anything."""
        lengths = ground_lengths(self.crs, self.lines) if self.crs and self.roads else None
        if lengths is None:
            return self
        return self.with_roads(r.reprojected(r.coords, float(n)) for r, n in zip(self, lengths))

    def with_lines(self, lines: Iterable[np.ndarray]) -> RoadNetwork:
        return self.with_roads(
            road if line is road.coords else road.with_coords(line)
            for road, line in zip(self, lines)
        )

    def in_frame(self, frame: str) -> RoadNetwork:
        """In a CRS whose units are ground metres. Roads that it can't hold are left out."""
        if not self.crs or not frame:
            return RoadNetwork(self, frame, self.obstacles)
        move = Reprojection(self.crs, frame)
        lines = move.lines(self.lines)
        roads = (road.reprojected(line) for road, line in zip(self._sided_for(move), lines))
        obstacles = (each._replace(coords=move(each.coords)) for each in self.obstacles)
        return RoadNetwork(
            (road for road in roads if np.isfinite(road.coords).all()),
            frame,
            (each for each in obstacles if np.isfinite(each.coords).all()),
        )

    def near(self, bounds: Bounds, margin_m: float = 0.0) -> RoadNetwork:
        """The roads that come that close to `bounds`, in a metric frame."""
        grown = bounds_of(np.reshape(bounds, (2, 2)), margin_m)
        area = prep(box(*grown))
        candidates = compress(self, touching(boxes_of(self.lines), grown))
        return self.with_roads(
            road
            for road in candidates
            if touching(np.tile(road.coords[:1], 2), grown)[0] or area.intersects(road.geometry)
        )

    def in_metres(self) -> RoadNetwork:
        if not self.crs or not self.roads:
            return self
        return self.in_frame(frame_around(self.crs, np.concatenate(self.lines)))

    def to_crs(self, crs: str) -> RoadNetwork:
        """From a metric frame into any CRS. Lengths stay metres on the ground."""
        if crs == self.crs:
            return self
        move = Reprojection(self.crs, crs)
        moved = zip(self._sided_for(move), move.lines(self.lines))
        return RoadNetwork((road.reprojected(line, road.length) for road, line in moved), crs)

    def _sided_for(self, move: Reprojection) -> Iterable[Road]:
        """Left and right change places in a CRS that mirrors the map, as the old Czech one does."""
        measured = next((road for road in self if road.stations), None)
        if measured is None:
            return self
        step = 1e-3 * np.ptp(measured.coords, axis=0).max()
        origin, east, north = move(measured.coords[0] + step * np.array([[0, 0], [1, 0], [0, 1]]))
        if (
            not np.isfinite([origin, east, north]).all()
            or cross(east - origin, north - origin) >= 0
        ):
            return self
        return (replace(r, stations=r.stations.mirrored()) if r.stations else r for r in self)

    def to_crs_of(self, given: RoadNetwork) -> RoadNetwork:
        """As `to_crs`, and beyond 180 degrees only if the given roads are."""
        moved = self.to_crs(given.crs or self.crs)
        if moved is self or not len(given) or not is_in_degrees(given.crs):
            return moved
        longitudes = np.concatenate(given.lines)[:, 0]
        middle = 0 if np.abs(longitudes).max() <= 180 else np.median(longitudes)
        turns = (round((middle - road.coords[:, 0].mean()) / 360) for road in moved)
        return moved.with_roads(
            replace(road, coords=road.coords + np.array([360 * turn, 0])) if turn else road
            for road, turn in zip(moved, turns)
        )


def by_feature(network: RoadNetwork) -> dict[Any, list[Road]]:
    """The roads of each `key`. A key without roads gives an empty list."""
    parts = defaultdict(list)
    for road in network:
        parts[road.key].append(road)
    return parts
