"""Networks to and from vector files, for scripts and the command line."""

from __future__ import annotations

import os

import numpy as np
from osgeo import gdal, ogr
from shapely.geometry import LineString

from .files import gdal_errors, staged
from .frame import spatial_reference
from .network import Road, RoadNetwork
from .widths.text import parse_width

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
}
LINE_FIELDS = tuple(name for name in FIELDS if name != "status")
_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}


def field_value(road: Road, name: str) -> float | int | str | None:
    value = getattr(road, name)
    if value is None or FIELDS[name] is not float:
        return value
    return round(float(value), 3)


def read_roads(path: str | os.PathLike[str], *, width_field: str = "width_m") -> RoadNetwork:
    """The lines of a file's first layer. A road's `key` is its feature's id."""
    roads = []
    with gdal_errors(f"Can't read {path}", "Check that it is a vector file with lines."):
        file = gdal.OpenEx(os.fspath(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layer = file.GetLayerByName("lines") or file.GetLayer(0)
        for feature in layer:
            if feature.GetGeometryRef() is None:
                continue
            width = parse_width(feature.items().get(width_field))
            parts = ogr.ForceToMultiLineString(feature.GetGeometryRef().GetLinearGeometry())
            for part in parts:
                if part.GetPointCount() > 1:
                    roads.append(
                        Road(
                            np.array(part.GetPoints())[:, :2],
                            "map",
                            width_m=width,
                            key=feature.GetFID(),
                        )
                    )
        crs = layer.GetSpatialRef()
        return RoadNetwork(roads, crs.ExportToWkt() if crs else "")


def write_roads(network: RoadNetwork, path: str | os.PathLike[str]) -> None:
    """Write a GeoPackage, whole or not at all."""
    names = [name for name in FIELDS if name in LINE_FIELDS or any(road.status for road in network)]
    with (
        staged(os.fspath(path)) as target,
        gdal_errors(f"Can't write {path}", "Check the free space."),
    ):
        file = ogr.GetDriverByName("GPKG").CreateDataSource(str(target))
        layer = file.CreateLayer("roads", spatial_reference(network.crs), ogr.wkbLineString)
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
