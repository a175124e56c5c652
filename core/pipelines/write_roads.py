"""A network to a GeoPackage, for scripts and the command line."""

from __future__ import annotations

import os
from pathlib import Path

from osgeo import ogr
from shapely.geometry import LineString

from ..foundation.delivery import Delivery
from ..foundation.frame import spatial_reference
from ..foundation.gdal_messages import gdal_errors
from ..foundation.translation import tr
from ..maps.roads_file import FIELDS, LAYER, LINE_FIELDS, check_roads_file, field_value
from ..network import RoadNetwork

_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}


def write_roads(network: RoadNetwork, path: str | os.PathLike[str]) -> None:
    """Write the layer `roads` of a GeoPackage, whole or not at all. Its other layers stay.

    The path may end in `|layername=NAME`, for a layer of another name.
    """
    path, _, layer_name = os.fspath(path).partition("|layername=")
    layer_name = layer_name or LAYER
    names = [name for name in FIELDS if name in LINE_FIELDS or any(road.status for road in network)]
    check_roads_file(Path(path), layer_name)
    with Delivery() as delivery:
        with gdal_errors(
            tr("Can't write {path}", path=path), tr("Check the roads' CRS and attributes.")
        ):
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
