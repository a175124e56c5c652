"""A network to a vector file, for scripts and the command line."""

from __future__ import annotations

import os
from pathlib import Path

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..maps.own_tables import roads_table, stations_table
from ..maps.road_fields import LAYER
from ..maps.tables import first_id, write_tables
from ..network import RoadNetwork


def write_roads(
    network: RoadNetwork, path: str | os.PathLike[str], *, stations_layer: str = ""
) -> None:
    """Write roads to a vector file. If that fails, the file is left as it was.

    Parameters
    ----------
    network : RoadNetwork
        The roads, which are written in their own CRS. Widths and lengths are in metres.
    path : path
        Its ending gives the format, which may be any that GDAL writes. In a GeoPackage, the layer
        `roads` is made or replaced, and the others are kept. For another layer name, end the path
        in `|layername=NAME`.
    stations_layer : str, optional
        The name of a second layer, for the roads' stations. `read_stations` reads them back. If the
        format holds only one layer, they get a file beside it, with `_` and this name added.

    Raises
    ------
    RoadlineError
        If the file can't be written, or if a raster or a table in it has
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
    tables = {layer_name: roads_table(network)}
    if stations_layer:
        tables[stations_layer] = stations_table(
            [[road] for road in network], network.crs, first_id(Path(path))
        )
    write_tables(Path(path), tables)
