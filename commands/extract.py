"""Extract road centerlines with widths from an image."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..core import Progress, extract_roads, write_roads
from ..core.foundation.parallel import cluster
from ..core.maps.road_fields import LAYER
from ..core.maps.station_layer import STATIONS_LAYER
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("image", nargs="+", help=shared.IMAGE)
    shared.add_output(parser, LAYER)
    shared.add_image_reading(parser)
    shared.add_stations(parser)
    parser.add_argument("--scheduler", default="", help="the address of a Dask scheduler")
    shared.add_detector(parser)


def run(options: Namespace, progress: Progress) -> str:
    imagery = shared.imagery_of(options, progress)
    shared.check_outputs(
        options.output, [LAYER, STATIONS_LAYER][: 1 + options.stations], [], imagery
    )
    detector = shared.detector_of(options)
    with cluster(options.scheduler) as executor:
        roads = extract_roads(
            imagery,
            detector=detector,
            road_types=options.road_types,
            thorough=options.thorough,
            threshold=options.threshold,
            station_spacing_m=options.station_spacing,
            executor=executor,
            progress=progress,
        )
    write_roads(roads, options.output, stations_layer=STATIONS_LAYER if options.stations else "")
    if not len(roads):
        return f"No roads were found; an empty layer is in {options.output}"
    return f"{len(roads)} roads, {roads.length_m / 1000:.1f} km, in {options.output}"
