"""Roads and their stations, summed up street by street, with the stretches that are too narrow."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..centerlines.ways import ways_of
from ..foundation.frame import Reprojection
from ..network import Road, RoadNetwork
from ..network.merging import end_to_end
from ..network.polyline import between, midpoints, norms, points_at, runs_of
from ..network.stations import CHECKED_ERR_M, STATION_SPACING_M

# The least width between kerbs for a fire engine, in England's Approved Document B.
NARROW_BELOW_M = 3.7
# These are guesses.
_STEP_M = 0.5
_MEASURED_SPACINGS = 0.75  # a station stands for the road this far to either side
_SAME_STRETCH_M = 5.0  # a wider piece between two narrow ones is no place to pass


@dataclass(frozen=True)
class StreetRecord:
    """Distances are metres along the `lines`, one after the other. Shares run from 0 to 1."""

    name: str | None
    way_id: int | None
    lines: Sequence[np.ndarray]
    length_m: float
    area_m2: float | None
    width_mean: float | None
    width_min: float | None
    min_at_m: float | None
    min_point: np.ndarray | None
    road_type: str | None
    measured: float
    checked: float

    @property
    def min_x(self) -> float | None:
        return None if self.min_point is None else float(self.min_point[0])

    @property
    def min_y(self) -> float | None:
        return None if self.min_point is None else float(self.min_point[1])


@dataclass(frozen=True)
class NarrowStretch:
    """It is `certain` if it is too narrow somewhere even with its `width_err` added."""

    name: str | None
    way_id: int | None
    line: np.ndarray
    start_m: float
    end_m: float
    width_min: float
    width_err: float | None
    certain: bool
    checked: bool
    min_point: np.ndarray

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m


@dataclass(frozen=True)
class Inventory:
    """Coordinates are in `crs`. `roads` are those that were counted, each with its `area_m2`."""

    streets: Sequence[StreetRecord]
    narrow: Sequence[NarrowStretch]
    roads: RoadNetwork
    narrow_below_m: float

    @property
    def crs(self) -> str:
        return self.roads.crs

    def to_crs(self, crs: str) -> Inventory:
        if crs == self.crs:
            return self
        move = Reprojection(self.crs, crs)

        def moved(point: np.ndarray | None) -> Any:
            return None if point is None else move(point[None])[0]

        streets = [
            replace(s, lines=move.lines(s.lines), min_point=moved(s.min_point))
            for s in self.streets
        ]
        narrow = [replace(s, line=move(s.line), min_point=moved(s.min_point)) for s in self.narrow]
        return Inventory(streets, narrow, self.roads.to_crs(crs), self.narrow_below_m)


class Profile(NamedTuple):
    """At short steps along a road, and at its stations. A width is NaN where it is unknown."""

    along_m: np.ndarray
    stands_for_m: np.ndarray
    width_m: np.ndarray
    width_err: np.ndarray
    measured: np.ndarray
    checked: np.ndarray


def profile_of(road: Road) -> Profile:
    steps = midpoints(road.length, _STEP_M)
    stations = road.stations
    along = np.unique(np.r_[0, steps, road.length, stations.along_m if stations else []])
    shares = np.diff(np.r_[0, (along[1:] + along[:-1]) / 2, road.length])
    if not stations:
        widths, errors = (np.full(len(along), m or np.nan) for m in (road.width_m, road.width_err))
        return Profile(along, shares, widths, errors, *np.zeros((2, len(along)), bool))
    spacing_m = np.median(np.diff(stations.along_m)) if len(stations) > 2 else 0
    borders = (stations.along_m[1:] + stations.along_m[:-1]) / 2
    nearest = stations.where(np.searchsorted(borders, along))
    reach_m = _MEASURED_SPACINGS * max(float(spacing_m), STATION_SPACING_M)
    measured = np.abs(along - nearest.along_m) <= reach_m
    widths = np.where(measured, np.interp(along, stations.along_m, stations.width_m), np.nan)
    is_checked = nearest.checked > 0
    errors = np.where(is_checked, np.fmin(nearest.width_err, CHECKED_ERR_M), nearest.width_err)
    return Profile(along, shares, widths, errors, measured, measured & is_checked)


def _streets(
    roads: RoadNetwork, names: Mapping[Any, str]
) -> Iterator[tuple[str | None, int | None, list[Road]]]:
    """By name, whatever its capitals; then by `way_id`; then the rest as they run on."""
    named: dict[str, list[Road]] = defaultdict(list)
    numbered: dict[int, list[Road]] = defaultdict(list)
    rest = []
    for road in roads:
        if name := names.get(road.key):
            named[name.casefold()].append(road)
        elif road.way_id is not None:
            numbered[road.way_id].append(road)
        else:
            rest.append(road)
    yield from ((names[named[name][0].key], None, named[name]) for name in sorted(named))
    yield from ((None, way_id, numbered[way_id]) for way_id in sorted(numbered))
    first_id = 1 + max((road.way_id or 0 for road in roads), default=0)
    for way_id, way in enumerate(sorted(ways_of(roads.with_roads(rest)), key=min), first_id):
        yield None, way_id, [rest[index] for index, _ in way]


def _runs(pieces: Sequence[Road]) -> list[list[Road]]:
    """A street's unbroken parts. The first runs as most of it was drawn, and each next is nearest."""
    left = []
    for way in sorted(ways_of(RoadNetwork(pieces)), key=min):
        if sum(pieces[n].length * (1 if forwards else -1) for n, forwards in way) < 0:
            way = [(n, not forwards) for n, forwards in way[::-1]]
        left.append([pieces[n] if forwards else pieces[n].reversed() for n, forwards in way])
    runs = [left.pop(0)]
    while left:
        starts = np.array([run[0].coords[0] for run in left])
        runs.append(left.pop(int(norms(starts - runs[-1][-1].coords[-1]).argmin())))
    return runs


def _in_a_row(profiles: Sequence[Profile], lengths_m: Sequence[float]) -> Profile:
    starts = np.cumsum([0, *lengths_m])
    moved = (each._replace(along_m=each.along_m + start) for each, start in zip(profiles, starts))
    return Profile(*map(np.concatenate, zip(*moved)))


def _narrow(
    name: str | None,
    way_id: int | None,
    line: np.ndarray,
    profile: Profile,
    from_m: float,
    below_m: float,
) -> Iterator[NarrowStretch]:
    along, widths = profile.along_m, np.nan_to_num(profile.width_m, nan=np.inf)
    is_narrow = widths.round(2) < below_m
    for start, end in runs_of(~is_narrow):
        if start and end < len(along) and along[end] - along[start - 1] < _SAME_STRETCH_M:
            is_narrow[start:end] = True
    for start, end in runs_of(is_narrow):
        least = start + int(widths[start:end].argmin())
        span = max(0, along[start] - _STEP_M / 2), min(along[-1], along[end - 1] + _STEP_M / 2)
        error = float(profile.width_err[least])
        widest = np.nan_to_num(widths + profile.width_err, nan=np.inf)[start:end]
        yield NarrowStretch(
            name,
            way_id,
            between(line, *span),
            from_m + float(span[0]),
            from_m + float(span[1]),
            float(widths[least]),
            None if np.isnan(error) else error,
            bool(widest.min() < below_m),
            bool(profile.checked[least]),
            points_at(line, along[least]),
        )


def _record(
    name: str | None,
    way_id: int | None,
    pieces: Sequence[Road],
    lines: Sequence[Road],
    profile: Profile,
) -> StreetRecord:
    weights, known = profile.stands_for_m, ~np.isnan(profile.width_m)
    mean = least = least_at = point = None
    if known.any():
        at = int(np.nanargmin(profile.width_m))
        mean = float(np.average(profile.width_m[known], weights=weights[known] + 1e-9))
        least, least_at = float(profile.width_m[at]), float(profile.along_m[at])
        starts = np.cumsum([0, *(line.length for line in lines)])[:-1]
        number = int(np.searchsorted(starts, least_at, "right")) - 1
        point = points_at(lines[number].coords, least_at - starts[number])
    types: Counter[str | None] = Counter()
    for road in pieces:
        types.update({road.road_type: road.length})
    areas = [road.area_m2 for road in pieces if road.area_m2 is not None]
    return StreetRecord(
        name,
        way_id,
        [line.coords for line in lines],
        float(weights.sum()),
        sum(areas) if areas else None,
        mean,
        least,
        least_at,
        point,
        types.most_common(1)[0][0],
        float(np.average(profile.measured, weights=weights)),
        float(np.average(profile.checked, weights=weights)),
    )


def take_inventory(roads: RoadNetwork, names: Mapping[Any, str], below_m: float) -> Inventory:
    """For roads in a metric frame. `names` are by their keys."""
    streets: list[StreetRecord] = []
    narrow: list[NarrowStretch] = []
    for name, way_id, pieces in _streets(roads, names):
        runs = _runs(pieces)
        lines = [end_to_end(run, run[0]) for run in runs]
        profiles = [_in_a_row([*map(profile_of, run)], [r.length for r in run]) for run in runs]
        lengths = [line.length for line in lines]
        for line, profile, from_m in zip(lines, profiles, np.cumsum([0, *lengths]).tolist()):
            narrow += _narrow(name, way_id, line.coords, profile, from_m, below_m)
        streets.append(_record(name, way_id, pieces, lines, _in_a_row(profiles, lengths)))
    return Inventory(streets, narrow, roads, below_m)
