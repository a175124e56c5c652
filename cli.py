"""The `roadline` command."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

try:
    from . import core  # noqa: F401
except ImportError as error:
    if error.name != "roadline":  # the name under which it tells of absent packages
        raise
    raise SystemExit(f"roadline: {error}") from None

from .core import Progress, RoadlineError, extract_roads, open_imagery, write_roads
from .core.foundation.databases import is_database
from .core.foundation.parallel import cluster
from .core.foundation.staging import check_not_an_input
from .core.imagery.raster import files_behind
from .core.maps.roads_file import check_roads_file
from .core.network.roads import ROAD_TYPES

_BAR = 40


def _draw_bar(share: float) -> None:
    print(
        f"\r[{'#' * round(share * _BAR):<{_BAR}}] {share:4.0%}", end="", file=sys.stderr, flush=True
    )


def _say(message: str) -> None:
    print(f"\r{message:<{_BAR + 7}}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "roadline", description="Extract road centerlines with widths from an image."
    )
    parser.add_argument("image", help="a georeferenced raster that GDAL reads")
    parser.add_argument("output", type=Path, help="the GeoPackage whose layer `roads` to write")
    parser.add_argument("--crs", help="the image's CRS, such as EPSG:32631, if its file has none")
    parser.add_argument(
        "--bands", type=int, nargs="+", default=(), help="the red, green and blue band"
    )
    parser.add_argument("--detector", help="a detector file; default: the bundled one")
    parser.add_argument(
        "--road-types", nargs="+", choices=ROAD_TYPES, default=ROAD_TYPES, help="the kinds to keep"
    )
    parser.add_argument("--thorough", action="store_true", help="take longer, for a better result")
    parser.add_argument("--scheduler", default="", help="the address of a Dask scheduler")
    options = parser.parse_args(arguments)
    try:
        if options.output.suffix.lower() != ".gpkg":
            raise RoadlineError(f"The output is a GeoPackage, so end {options.output} in .gpkg.")
        if not is_database(options.output):  # of which only the layer `roads` changes
            check_not_an_input(options.output, files_behind(options.image))
        check_roads_file(options.output)
        imagery = open_imagery(options.image, crs=options.crs, bands=options.bands)
        _say(f"Bands: {imagery.roles}.")
        progress = Progress(_draw_bar, info=_say, warn=_say)
        with cluster(options.scheduler) as executor:
            roads = extract_roads(
                imagery,
                detector=options.detector,
                road_types=options.road_types,
                thorough=options.thorough,
                executor=executor,
                progress=progress,
            )
        write_roads(roads, options.output)
    except RoadlineError as error:
        _say(f"roadline: {error}")
        return 1
    except KeyboardInterrupt:
        _say("Stopped. The same command goes on from the finished tiles.")
        return 130
    _draw_bar(1)
    found = (
        f"{len(roads)} roads, {roads.length_m / 1000:.1f} km,"
        if len(roads)
        else "No roads were found; an empty layer is"
    )
    print(f"\n{found} in {options.output}")
    return 0
