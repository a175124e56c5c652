"""The fields of Roadline's own layers, and the files that can hold such a layer."""

from __future__ import annotations

from pathlib import Path

from osgeo import ogr
from shapely.geometry import LineString

from ..foundation.databases import Database, check_layer_name, is_database
from ..foundation.errors import RoadlineError
from ..foundation.frame import spatial_reference
from ..foundation.staging import check_replaceable
from ..foundation.translation import tr
from ..network import Road, RoadNetwork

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
}
LINE_FIELDS = tuple(name for name in FIELDS if name not in ("status", "decision"))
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


def write_geopackage(network: RoadNetwork, path: str, layer_name: str) -> None:
    """Make a new file with one layer. It has `status` and `decision` only for an update."""
    is_update = any(road.status for road in network)
    names = tuple(FIELDS) if is_update else LINE_FIELDS
    file = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    layer = file.CreateLayer(layer_name, spatial_reference(network.crs), ogr.wkbLineString)
    for name in names:
        layer.CreateField(ogr.FieldDefn(name, _OGR_TYPES[FIELDS[name]]))
    layer.CreateField(ogr.FieldDefn("level", ogr.OFTInteger))
    layer.StartTransaction()
    for road in network:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(LineString(road.coords).wkb))
        for name in names:
            feature.SetField(name, field_value(road, name))
        feature.SetField("level", road.level)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    del layer, file  # closes the file
