"""Stations as an output and as an input."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsFields, QgsWkbTypes

from ...core import Progress, Road, RoadNetwork
from ...core.foundation.translation import tr
from ...core.maps.station_layer import STATION_FIELDS, station_rows, with_stored_stations
from .compat import make_field, make_id_field
from .feature_ids import feature_ids
from .outputs import Outputs
from .station_style import as_stations
from .vectors import VectorInput, line_geometry


def write_stations(
    outputs: Outputs,
    features: Sequence[tuple[Any, Sequence[Road]]],
    wkt: str,
    crs: Any,
    progress: Progress,
) -> None:
    """Write `STATIONS` if it is wanted, after `OUTPUT`.

    `features` has the geometry and the roads of each feature of `OUTPUT`. The roads are in `wkt`.
    """
    if not outputs.wanted("STATIONS"):
        return
    ids = feature_ids(outputs, "OUTPUT", [line for line, _ in features])
    if unknown := sum(each is None for each in ids):
        progress.warn(
            tr(
                "The stations' field road_fid is NULL for {count} roads, because their ids in that "
                "destination are not known. If you need it, write the roads to a new GeoPackage "
                "layer, or to a new PostGIS table with whole numbers as its key.",
                count=unknown,
            )
        )
    fields = QgsFields()
    for name, kind in STATION_FIELDS.items():
        fields.append(make_id_field(name) if name == "road_fid" else make_field(name, kind))
    found = station_rows([roads for _, roads in features], ids, wkt)
    rows = [(line_geometry(line), values) for line, values in found]
    outputs.features("STATIONS", fields, QgsWkbTypes.Type.LineString, crs, rows, as_stations)
    if not rows:
        progress.warn(tr("No edges were measured, so the layer of stations is empty."))


def write_stations_of(outputs: Outputs, roads: RoadNetwork, crs: Any, progress: Progress) -> None:
    """For an `OUTPUT` that has a feature for each of the roads."""
    if outputs.wanted("STATIONS"):
        features = [(line_geometry(road.coords), [road]) for road in roads]
        write_stations(outputs, features, roads.crs, crs, progress)


def with_stations_of(roads: RoadNetwork, layer: VectorInput) -> RoadNetwork:
    features = layer.plain_features()
    crs = layer.wkt if any(feature.lines for feature in features) else ""
    return with_stored_stations(roads, features, crs, name=layer.name, progress=layer.progress)
