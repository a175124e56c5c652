"""Measure the widths of a map's roads in an image."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..core import Progress, RoadlineError, measure_widths, read_stations
from ..core.maps.own_tables import features_of, stations_table, table_beside
from ..core.maps.road_fields import LAYER, WIDTH_FIELDS
from ..core.maps.station_layer import STATIONS_LAYER
from ..core.maps.tables import first_id, write_tables
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("image", nargs="+", help=shared.IMAGE)
    parser.add_argument("roads", help=shared.ROADS)
    shared.add_output(parser, LAYER)
    shared.add_image_reading(parser)
    shared.add_stations(parser)
    parser.add_argument(
        "--checked", metavar="FILE", help="stations, of which the checked ones are kept"
    )
    parser.add_argument(
        "--recentre", action="store_true", help="move the lines to the middle of the road"
    )


def run(options: Namespace, progress: Progress) -> str:
    imagery = shared.imagery_of(options, progress)
    layers = [LAYER, STATIONS_LAYER][: 1 + options.stations]
    shared.check_outputs(options.output, layers, [options.roads, options.checked], imagery)
    features, roads = shared.map_of(options.roads, progress)
    if options.checked:
        roads = read_stations(options.checked, roads, progress=progress)
    roads = measure_widths(
        imagery,
        roads,
        recentre=options.recentre,
        station_spacing_m=options.station_spacing,
        progress=progress,
    )
    parts = features_of(roads)
    if not (measured := sum(any(road.width_m for road in each) for each in parts)):
        raise RoadlineError(
            "No road could be measured. Check that the roads lie on the image, and both files' CRS."
        )
    tables = (
        table_beside(features, roads, WIDTH_FIELDS),
        stations_table(parts, roads.crs, first_id(options.output)),
    )
    write_tables(options.output, dict(zip(layers, tables)))
    return f"Measured {measured} of {len(parts)} roads, in {options.output}"
