"""Networks to and from vector files, for scripts and the command line."""

from __future__ import annotations

import os
from pathlib import Path

from osgeo import ogr
from shapely.geometry import LineString

from ..foundation.databases import Database, check_layer_name, is_database
from ..foundation.delivery import Delivery
from ..foundation.errors import RoadlineError
from ..foundation.frame import spatial_reference
from ..foundation.gdal_messages import gdal_errors
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import check_replaceable
from ..network import Road, RoadNetwork
from ..network.joining import without_repeats
from .files import read_features
from .road_map import WIDTH_FIELD, read_map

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
}
LINE_FIELDS = tuple(name for name in FIELDS if name not in ("status", "decision"))
_LAYER = "roads"
_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}


def field_value(road: Road, name: str) -> float | int | str | None:
    value = getattr(road, name)
    if value is None or FIELDS[name] is not float:
        return value
    return round(float(value), 3)


def read_roads(
    path: str | os.PathLike[str], *, width_field: str = WIDTH_FIELD, progress: Progress = SILENT
) -> RoadNetwork:
    """The roads and paths of a file, in its CRS, with lengths in metres on the ground.

    It reads the layer `lines` or `roads`, or else the first one with lines; the path may end in
    `|layername=NAME`, as in QGIS. A road's `key` is its feature's id, and its `way.kind` tells paths
    and tunnels from roads. A street that is stored twice comes once. `progress.info` says how the
    layer was read, and what was left out.
    """
    path, _, layer = os.fspath(path).partition("|layername=")
    features, crs = read_features(path, layer, progress)
    found = read_map(
        features, crs, name=Path(path).name, width_field=width_field, progress=progress
    )
    return without_repeats(found.network).with_ground_lengths()


def check_roads_file(path: Path, layer: str = _LAYER) -> None:
    """Refuse now, not after the work, a file that `write_roads` could not write."""
    if is_database(path):
        check_layer_name(path, layer, *Database(path).contents()[1:])
    elif path.suffix.lower() not in ("", ".gpkg"):
        raise RoadlineError(f"The output is a GeoPackage, so end {path} in .gpkg.")
    else:
        check_replaceable(path)


def write_roads(network: RoadNetwork, path: str | os.PathLike[str]) -> None:
    """Write the layer `roads` of a GeoPackage, whole or not at all. Its other layers stay.

    The path may end in `|layername=NAME`, for a layer of another name.
    """
    path, _, layer_name = os.fspath(path).partition("|layername=")
    layer_name = layer_name or _LAYER
    names = [name for name in FIELDS if name in LINE_FIELDS or any(road.status for road in network)]
    check_roads_file(Path(path), layer_name)
    with Delivery() as delivery:
        with gdal_errors(f"Can't write {path}", "Check the roads' CRS and attributes."):
            draft = delivery.layer(Path(path), layer_name, ".gpkg")
            file = ogr.GetDriverByName("GPKG").CreateDataSource(draft)
            layer = file.CreateLayer(layer_name, spatial_reference(network.crs), ogr.wkbLineString)
            for name in names:
                layer.CreateField(ogr.FieldDefn(name, _OGR_TYPES[FIELDS[name]]))
            layer.StartTransaction()
            for road in network:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.CreateGeometryFromWkb(LineString(road.coords).wkb))
                for name in names:
                    feature.SetField(name, field_value(road, name))
                layer.CreateFeature(feature)
            layer.CommitTransaction()
            del layer, file
        delivery.complete()
