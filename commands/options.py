"""The options that several commands share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from pathlib import Path

from ..core import Detector, Progress, RoadlineError, load_detector, open_imagery
from ..core.foundation.databases import is_database
from ..core.foundation.staging import check_not_an_input, check_replaceable
from ..core.imagery import Imagery
from ..core.imagery.datasets import files_behind
from ..core.imagery.mosaic import cached_mosaic
from ..core.maps.features import Feature
from ..core.maps.files import read_features
from ..core.maps.road_map import read_map
from ..core.maps.tables import check_writable, files_for
from ..core.network import RoadNetwork
from ..core.network.roads import ROAD_TYPES
from ..core.network.stations import STATION_SPACING_M

IMAGE = "a georeferenced raster that GDAL reads; a folder or several rasters are one mosaic"
ROADS = "lines in any vector format, or OpenStreetMap data; FILE|layername=NAME picks a layer"


def add_output(parser: ArgumentParser, layer: str) -> None:
    text = f"a vector file in any format that GDAL writes; a GeoPackage gets the layer `{layer}`"
    parser.add_argument("output", type=Path, help=text)


def add_image_reading(parser: ArgumentParser) -> None:
    parser.add_argument("--crs", help="the image's CRS, such as EPSG:32631, if its file has none")
    parser.add_argument(
        "--bands",
        type=int,
        nargs="+",
        default=(),
        help="the numbers of the red, green and blue bands",
    )


def _probability(text: str) -> float:
    if not 0.05 <= (value := float(text)) <= 0.95:
        raise ArgumentTypeError("give a number from 0.05 to 0.95")
    return value


def add_detector(parser: ArgumentParser) -> None:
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
        "--threshold", type=_probability, help="from 0.05 to 0.95; default: the detector's"
    )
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


def add_stations(parser: ArgumentParser) -> None:
    text = "also write the cross-sections: as the layer `stations`, or as a file beside the output"
    parser.add_argument("--stations", action="store_true", help=text)
    parser.add_argument(
        "--station-spacing",
        type=float,
        default=STATION_SPACING_M,
        metavar="METRES",
        help="the distance between stations; default: %(default)g",
    )


def imagery_of(options: Namespace, progress: Progress) -> Imagery:
    is_one_file = len(options.image) == 1 and not Path(options.image[0]).is_dir()
    path = options.image[0] if is_one_file else cached_mosaic(options.image, progress)
    imagery = open_imagery(path, crs=options.crs, bands=options.bands)
    progress.info(f"Bands: {imagery.roles}.")
    return imagery


def detector_of(options: Namespace) -> Detector:
    return load_detector(
        options.detector,
        fast=options.fast,
        pixel_m=options.model_pixel,
        tile_px=options.model_tile,
        classes=options.model_classes,
        mean=options.model_mean,
        deviation=options.model_deviation,
    )


def file_of(source: str) -> str:
    return source.partition("|layername=")[0]


def map_of(
    source: str, progress: Progress, *, is_needed: bool = True
) -> tuple[list[Feature], RoadNetwork]:
    path, _, layer = source.partition("|layername=")
    features, crs = read_features(path, layer, progress)
    found = read_map(features, crs, name=Path(path).name, progress=progress)
    if is_needed and not len(found.network):
        raise RoadlineError(f"{source} has no lines that are roads. Choose a layer of lines.")
    return features, found.network.with_ground_lengths()


def check_outputs(
    output: Path,
    layers: Sequence[str],
    vectors: Sequence[str | None],
    imagery: Imagery | None,
    *others: Path | None,
) -> None:
    """Refuse what can't be written, or would replace an input. A database keeps its images."""
    given = [file_of(source) for source in vectors if source]
    pixels = files_behind(imagery.raster.path) if imagery else []
    files = files_for(output, layers)
    for file in files:
        check_not_an_input(file, given if is_database(file) else [*given, *pixels])
    check_writable(output, layers)
    for file in filter(None, others):
        if file in files or is_database(file):
            raise RoadlineError(
                f"Can't write {file}: that would replace its layers. Choose a separate file."
            )
        check_not_an_input(file, [*given, *pixels])
        check_replaceable(file)
