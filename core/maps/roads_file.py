"""The fields of Roadline's own layers, and the files that can hold such a layer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from osgeo import ogr

from ..foundation.databases import Database, check_layer_name, is_database
from ..foundation.errors import RoadlineError
from ..foundation.frame import spatial_reference
from ..foundation.libraries import line_string
from ..foundation.staging import check_replaceable
from ..foundation.translation import tr
from ..network import Road, RoadNetwork
from .station_layer import STATION_FIELDS, station_rows

# Each is an attribute of `Road` too.
FIELDS: dict[str, type] = {
    "width_m": float,
    "width_min": float,
    "width_max": float,
    "width_cls": int,
    "length_m": float,
    "confidence": float,
    "source": str,
    "status": str,
    "road_type": str,
    "decision": str,
    "width_err": float,
    "way_id": int,
    "level": int,
    "form": str,
}
LINE_FIELDS = tuple(name for name in FIELDS if name not in ("status", "decision"))
WAY_FIELDS = ("way_id", "level", "form")
TRACED_FIELDS = tuple(name for name in LINE_FIELDS if name not in WAY_FIELDS)
LAYER = "roads"
_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}
_DECIMALS = 3  # millimetres, which is finer than any image shows


def field_value(road: Road, name: str) -> float | int | str | None:
    value = getattr(road, name)
    if value is None or FIELDS[name] is not float:
        return value
    return round(float(value), _DECIMALS)


def check_roads_file(path: Path, layer: str = LAYER) -> None:
    """Raise an error before the work starts if `write_roads` could not write the file."""
    if is_database(path):
        _, layers, tables = Database(path).contents()
        check_layer_name(path, layer, layers, tables)
    elif path.suffix.lower() not in ("", ".gpkg"):
        raise RoadlineError(
            tr("The output is a GeoPackage, so {path} must end in .gpkg.", path=path)
        )
    else:
        check_replaceable(path)


def _write_lines(
    path: str, name: str, crs: str, fields: Mapping[str, type], rows: Iterable[tuple[Any, Any]]
) -> None:
    """Make a new GeoPackage with one layer, whose features are numbered from 1."""
    file = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    layer = file.CreateLayer(name, spatial_reference(crs), ogr.wkbLineString)
    for field, kind in fields.items():
        layer.CreateField(ogr.FieldDefn(field, _OGR_TYPES[kind]))
    layer.StartTransaction()
    for line, values in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(line_string(line).wkb))
        for field, value in zip(fields, values):
            feature.SetField(field, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    del layer, file  # closes the file


def write_geopackage(network: RoadNetwork, path: str, layer_name: str) -> None:
    """Make a new file with the roads. It has `status` and `decision` only for an update."""
    is_update = any(road.status for road in network)
    names = tuple(FIELDS) if is_update else LINE_FIELDS
    fields = {name: FIELDS[name] for name in names}
    rows = ((r.coords, [field_value(r, name) for name in names]) for r in network)
    _write_lines(path, layer_name, network.crs, fields, rows)


def write_stations(network: RoadNetwork, path: str, layer_name: str) -> None:
    """Make a new file with the stations of the roads that `write_geopackage` writes."""
    rows = station_rows([[road] for road in network], range(1, len(network) + 1), network.crs)
    _write_lines(path, layer_name, network.crs, STATION_FIELDS, rows)
