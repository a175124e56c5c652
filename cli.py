"""The `roadline` command. It runs without Qt, so its text is always in English."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

try:
    from . import core  # noqa: F401
except ImportError as error:
    if error.name != "roadline":  # the core reports missing packages under this name
        raise
    raise SystemExit(f"roadline: {error}") from None

from .core import (
    Progress,
    RoadlineError,
    RoadNetwork,
    extract_roads,
    load_detector,
    open_imagery,
    write_roads,
)
from .core.foundation.databases import is_database
from .core.foundation.parallel import cluster
from .core.foundation.staging import check_not_an_input
from .core.imagery.datasets import files_behind
from .core.maps.roads_file import check_roads_file
from .core.maps.station_layer import STATIONS_LAYER
from .core.network.roads import ROAD_TYPES
from .core.network.stations import STATION_SPACING_M

# With its brackets and percentage, the progress bar fits a narrow terminal.
_BAR_CHARS = 40
# A message must cover the whole bar, including "[", "] " and "100%".
_LINE_CHARS = _BAR_CHARS + 7
# Shells use this exit status for a command that Ctrl+C stopped.
_EXIT_INTERRUPTED = 130


def _draw_bar(share: float) -> None:
    filled = "#" * round(share * _BAR_CHARS)
    print(f"\r[{filled:<{_BAR_CHARS}}] {share:4.0%}", end="", file=sys.stderr, flush=True)


def _say(message: str) -> None:
    print(f"\r{message:<{_LINE_CHARS}}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "roadline", description="Extract road centerlines with widths from an image."
    )
    parser.add_argument("image", help="a georeferenced raster that GDAL reads")
    parser.add_argument("output", type=Path, help="the GeoPackage to write the layer `roads` to")
    parser.add_argument("--crs", help="the image's CRS, such as EPSG:32631, if its file has none")
    parser.add_argument(
        "--bands",
        type=int,
        nargs="+",
        default=(),
        help="the numbers of the red, green and blue bands",
    )
    parser.add_argument(
        "--detector", help="a detector file or an .onnx model; default: the bundled one"
    )
    parser.add_argument(
        "--road-types",
        nargs="+",
        choices=ROAD_TYPES,
        default=ROAD_TYPES,
        help="the road types to keep",
    )
    parser.add_argument(
        "--fast", action="store_true", help="use the CNN alone: quicker, with more mistakes"
    )
    parser.add_argument(
        "--thorough", action="store_true", help="read the image six times, for a small gain"
    )
    parser.add_argument(
        "--stations",
        action="store_true",
        help="also write the cross-sections, as the layer `stations`",
    )
    parser.add_argument(
        "--station-spacing",
        type=float,
        default=STATION_SPACING_M,
        metavar="METRES",
        help="the distance between stations; default: %(default)g",
    )
    parser.add_argument("--scheduler", default="", help="the address of a Dask scheduler")
    model = parser.add_argument_group("an ONNX model's settings; default: its metadata")
    model.add_argument("--model-pixel", type=float, metavar="METRES", help="the size of its pixels")
    model.add_argument("--model-tile", type=int, metavar="PIXELS", help="the side of its input")
    model.add_argument(
        "--model-classes", nargs="+", default=(), help="the numbers or names of its road classes"
    )
    model.add_argument(
        "--model-mean", type=float, nargs="+", default=(), help="of each band, from 0 to 1"
    )
    model.add_argument(
        "--model-deviation", type=float, nargs="+", default=(), help="of each band, on that scale"
    )
    return parser


def _check_output(output: Path, image: str) -> None:
    if output.suffix.lower() != ".gpkg":
        raise RoadlineError(f"The output must be a GeoPackage. End the name {output} in .gpkg.")
    if not is_database(output):  # in a database, only the layer `roads` is replaced
        check_not_an_input(output, files_behind(image))
    check_roads_file(output)


def _extract(options: argparse.Namespace) -> RoadNetwork:
    imagery = open_imagery(options.image, crs=options.crs, bands=options.bands)
    _say(f"Bands: {imagery.roles}.")
    detector = load_detector(
        options.detector,
        fast=options.fast,
        pixel_m=options.model_pixel,
        tile_px=options.model_tile,
        classes=options.model_classes,
        mean=options.model_mean,
        deviation=options.model_deviation,
    )
    with cluster(options.scheduler) as executor:
        return extract_roads(
            imagery,
            detector=detector,
            road_types=options.road_types,
            thorough=options.thorough,
            station_spacing_m=options.station_spacing,
            executor=executor,
            progress=Progress(_draw_bar, info=_say, warn=_say),
        )


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        _check_output(options.output, options.image)
        if options.stations:
            check_roads_file(options.output, STATIONS_LAYER)
        roads = _extract(options)
        write_roads(
            roads, options.output, stations_layer=STATIONS_LAYER if options.stations else ""
        )
    except RoadlineError as error:
        _say(f"roadline: {error}")
        return 1
    except KeyboardInterrupt:
        _say("Stopped. Run the same command again to continue from the finished tiles.")
        return _EXIT_INTERRUPTED
    _draw_bar(1)
    if len(roads):
        print(f"\n{len(roads)} roads, {roads.length_m / 1000:.1f} km, in {options.output}")
    else:
        print(f"\nNo roads were found; an empty layer is in {options.output}")
    return 0
