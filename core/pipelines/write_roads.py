"""A network to a GeoPackage, for scripts and the command line."""

from __future__ import annotations

import os
from pathlib import Path

from ..foundation.delivery import Delivery
from ..foundation.errors import RoadlineError
from ..foundation.gdal_messages import gdal_errors
from ..foundation.translation import tr
from ..maps.roads_file import LAYER, check_roads_file, write_geopackage, write_stations
from ..network import RoadNetwork


def write_roads(
    network: RoadNetwork, path: str | os.PathLike[str], *, stations_layer: str = ""
) -> None:
    """Write roads to a layer of a GeoPackage. If that fails, the file is left as it was.

    Parameters
    ----------
    network : RoadNetwork
        The roads, which are written in their own CRS. Widths and lengths are in metres.
    path : path
        A `.gpkg` file. Its layer `roads` is made or replaced, and its other layers are kept. For
        another layer name, end the path in `|layername=NAME`.
    stations_layer : str, optional
        The name of a second layer, for the roads' stations. `read_stations` reads them back.

    Raises
    ------
    RoadlineError
        If the file is not a GeoPackage or can't be written, or if a raster or a table in it has
        the layer's name.

    Examples
    --------
    >>> write_roads(read_roads("map.gpkg"), "copy.gpkg|layername=streets")
    >>> len(read_roads("copy.gpkg|layername=streets"))
    4
    """
    path, _, layer_name = os.fspath(path).partition("|layername=")
    layer_name = layer_name or LAYER
    if stations_layer.lower() == layer_name.lower():
        raise RoadlineError(
            tr(
                "The roads and the stations can't both be the layer {name}. Choose another name.",
                name=layer_name,
            )
        )
    writers = {layer_name: write_geopackage}
    if stations_layer:
        writers[stations_layer] = write_stations
    for name in writers:
        check_roads_file(Path(path), name)
    with Delivery() as delivery:
        with gdal_errors(
            tr("Can't write {path}", path=path), tr("Check the roads' CRS and attributes.")
        ):
            for name, write in writers.items():
                write(network, delivery.layer(Path(path), name, ".gpkg"), name)
        delivery.complete()
