"""A layer's stations road by road, the order in which to check them, and changes to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...algorithms.layers.vectors import line_geometry
from ...core import RoadlineError
from ...core.foundation.frame import ground_lengths
from ...core.foundation.translation import tr
from ...core.maps.seed_table import parse_number
from ...core.maps.station_layer import STATION_FIELDS, is_checked
from ...core.network.attaching import WIDTHS_M
from ...core.network.polyline import norms, runs_of
from ...core.network.stations import CHECKED_ERR_M
from ..editing import check_edit, is_line_layer, layer_crs, read_layer, start_editing, undo_step

_PINCH_M = 2.0  # a spot that is this much under its road's median is narrow, whatever its width
_UNKNOWN_ERR_M = 9.0


def holds_stations(layer: Any) -> bool:
    return is_line_layer(layer) and {n.lower() for n in layer.fields().names()} >= set(
        STATION_FIELDS
    )


@dataclass(frozen=True, eq=False)
class Station:
    """`ends` are its left and right one in the layer's CRS, and `width_m` is their true distance."""

    id: int
    ends: np.ndarray
    along_m: float
    width_m: float
    left_m: float
    width_err: float | None
    checked: bool


class Stop(NamedTuple):
    """What is looked at in one step: a road, or the `spot` of it that is narrow."""

    road: object
    spot: tuple[int, ...] = ()


def read_roads(
    layer: QgsVectorLayer, ids: Sequence[int] | None = None
) -> dict[object, list[Station]]:
    """The stations of each `road_fid`, in order. One that has none is a road by itself."""
    request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
    found = read_layer(layer, request)
    features = [f for f in found.plain_features() if f.lines and np.isfinite(f.lines[0]).all()]
    ends = [feature.lines[0][[0, -1]] for feature in features]
    lengths = ground_lengths(layer_crs(layer), ends) if ends else None
    roads = defaultdict(list)
    for number, (feature, line) in enumerate(zip(features, ends)):
        if width := float(norms(line[1] - line[0]) if lengths is None else lengths[number]):
            values = {name.lower(): value for name, value in feature.values.items()}
            along, left, error = (
                parse_number(values[n]) for n in ("along_m", "left_m", "width_err")
            )
            own_id = found.features[feature.key].id()
            left = width / 2 if left is None else left
            station = Station(
                own_id, line, along or 0, width, left, error, is_checked(values["checked"])
            )
            roads[
                ("alone", own_id) if values["road_fid"] in (None, "") else values["road_fid"]
            ].append(station)
    return {key: sorted(own, key=lambda station: station.along_m) for key, own in roads.items()}


def stops_of(roads: Mapping[object, Sequence[Station]], narrow_below_m: float) -> list[Stop]:
    """The narrow spots, narrowest first; then the roads, least sure first."""
    spots, doubts = [], {}
    for key, stations in roads.items():
        widths = np.array([station.width_m for station in stations])
        drops = np.median(widths) - widths
        for start, end in runs_of((drops >= _PINCH_M) | (widths < narrow_below_m)):
            spots.append(
                (widths[start:end].min(), Stop(key, tuple(s.id for s in stations[start:end])))
            )
        doubts[key] = np.mean([station.width_err or _UNKNOWN_ERR_M for station in stations])
    narrowest_first = (stop for _, stop in sorted(spots, key=lambda spot: spot[0]))
    return [*narrowest_first, *map(Stop, sorted(doubts, key=lambda key: -doubts[key]))]


def store(layer: QgsVectorLayer, moves: Mapping[Station, tuple[float, float]], label: str) -> None:
    """Move each station's left and right edge outwards by so many metres, and mark it as checked."""
    if not all(
        WIDTHS_M[0] <= station.width_m + sum(by) <= WIDTHS_M[1] for station, by in moves.items()
    ):
        raise RoadlineError(
            tr(
                "A width must be from {least:g} to {most:g} m. Nothing was changed.",
                least=WIDTHS_M[0],
                most=WIDTHS_M[1],
            )
        )
    start_editing(layer)
    with undo_step(layer, label):
        for station, (left, right) in moves.items():
            width_m, left_m = station.width_m + left + right, station.left_m + left
            if left or right:
                leftwards = (station.ends[0] - station.ends[1]) / station.width_m
                line = line_geometry(station.ends + np.outer((left, -right), leftwards))
                check_edit(
                    layer, layer.changeGeometry(station.id, line.coerceToType(layer.wkbType())[0])
                )
            error = min(station.width_err or CHECKED_ERR_M, CHECKED_ERR_M)
            values = {
                "width_m": width_m,
                "left_m": left_m,
                "right_m": width_m - left_m,
                "width_err": error,
                "checked": 1,
            }
            changes = {layer.fields().lookupField(name): round(v, 2) for name, v in values.items()}
            check_edit(layer, layer.changeAttributeValues(station.id, changes))
