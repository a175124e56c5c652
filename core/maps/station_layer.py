"""Stations as a layer: a line from the left edge to the right edge for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection, check_degrees
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network import Road, RoadNetwork
from ..network.attaching import WIDTHS_M, Sections, ends_on_roads, with_sections, with_typed_widths
from .features import Feature
from .seed_table import parse_number

STATION_FIELDS: dict[str, type] = {
    "road_fid": int,
    "along_m": float,
    "width_m": float,
    "left_m": float,
    "right_m": float,
    "width_err": float,
    "checked": int,
}
STATIONS_LAYER = "stations"
_DECIMALS = 2


def station_rows(
    features: Sequence[Sequence[Road]], ids: Sequence[int | None], crs: str
) -> Iterator[tuple[np.ndarray, list[Any]]]:
    """The line in `crs` and the `STATION_FIELDS` of each station.

    A feature is the roads of its parts, and `along_m` runs on from one part into the next.
    """
    places: list[tuple[int | None, float]] = []
    measured = []
    for parts, feature_id in zip(features, ids):
        for road, start_m in zip(parts, np.cumsum([0.0, *(part.length for part in parts)])):
            if road.stations:
                measured.append(replace(road, key=len(places)))
                places.append((feature_id, start_m))
    given = RoadNetwork(measured, crs)
    metric = given.in_metres()
    lines = (
        Road(ends) for road in metric if road.stations for ends in road.stations.ends(road.coords)
    )
    moved = iter(metric.with_roads(lines).to_crs_of(given))
    for road in metric:
        feature_id, start_m = places[road.key]
        if s := road.stations:
            columns = np.c_[s.along_m + start_m, s.width_m, s.left_m, s.right_m, s.width_err]
            for numbers, checked in zip(columns.round(_DECIMALS).tolist(), s.checked):
                values = [None if np.isnan(number) else number for number in numbers]
                yield next(moved).coords, [feature_id, *values, int(checked)]


def check_not_stations(field_names: Iterable[str], name: str) -> None:
    if {each.lower() for each in field_names} >= set(STATION_FIELDS):
        raise RoadlineError(
            tr("{name} holds stations, not roads. Choose the roads that they cross.", name=name)
        )


def is_checked(value: object) -> bool:
    return str(value).lower() in ("1", "1.0", "true", "yes")


def _sections(features: Sequence[Feature], move: Reprojection) -> Sections:
    ends, rows = [], []
    for feature in features:
        values = {name.lower(): value for name, value in feature.values.items()}
        names = "width_m", "left_m", "right_m", "width_err"
        numbers = [parse_number(values.get(name)) for name in names]
        for line in feature.lines:
            ends.append(line[[0, -1]])
            rows.append([*numbers, is_checked(values.get("checked"))])
    width, left, right, error, checked = np.array(rows, float).reshape(-1, 5).T
    points = move(np.reshape(ends, (-1, 2))).reshape(-1, 2, 2)
    return with_typed_widths(
        Sections(points, width, left, np.abs(error), checked > 0), left + right
    )


def _report(name: str, used: int, total: int, edited: int, progress: Progress) -> None:
    progress.info(tr("Read {count} stations from {name}.", count=used, name=name))
    if edited:
        progress.info(
            tr(
                "{count} stations are longer or shorter than their width_m. Their lines are used.",
                count=edited,
            )
        )
    if used < total:
        progress.warn(
            tr(
                "{count} of {total} stations cross none of the roads, and are left out.",
                count=total - used,
                total=total,
            )
        )


def with_stored_stations(
    network: RoadNetwork, features: Sequence[Feature], crs: str, *, name: str, progress: Progress
) -> RoadNetwork:
    """The roads with the stations that cross them, and the widths that follow from those."""
    if not features or not len(network):
        progress.warn(tr("{name} has no stations for these roads.", name=name))
        return network
    if not (lines := [line for feature in features for line in feature.lines]):
        raise RoadlineError(
            tr(
                "{name} does not hold stations, because it has no lines. Choose stations that "
                "were saved with their geometry, as in a GeoPackage.",
                name=name,
            )
        )
    check_degrees(crs, lines, name)
    metric = network.with_roads(replace(road, key=n) for n, road in enumerate(network)).in_metres()
    sections = _sections(features, Reprojection(crs, metric.crs))
    total = len(sections.ends)
    sections = sections.where(np.isfinite(sections.ends).all((1, 2)))
    is_across = (sections.lengths >= WIDTHS_M[0]) & (sections.lengths <= WIDTHS_M[1])
    is_bent = [len(line) > 3 for line in lines]
    is_a_road = ends_on_roads(metric, sections)
    if max(np.count_nonzero(~is_across), sum(is_bent), np.count_nonzero(is_a_road)) > total / 2:
        raise RoadlineError(
            tr(
                "{name} does not hold stations, which are straight lines across a road. Choose "
                "the stations of Measure road widths or Extract roads.",
                name=name,
            )
        )
    sections = sections.where(is_across)
    found, used = with_sections(
        metric.with_roads(r for r in metric if not r.way.underground), sections
    )
    if not used:
        raise RoadlineError(
            tr(
                "No station of {name} crosses any of the roads. Choose the stations that were "
                "measured along these roads, and check the CRS of both layers.",
                name=name,
            )
        )
    _report(name, used, total, np.count_nonzero(sections.is_edited), progress)
    roads = list(network)
    for road in found.to_crs(network.crs):
        if road.stations:
            roads[road.key] = roads[road.key].with_stations(road.stations)
    return network.with_roads(roads).with_ground_lengths()
