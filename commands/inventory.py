"""Sum up roads and their stations street by street, and list the narrow stretches."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..core import Progress, RoadlineError, inventory_report, read_stations, road_inventory
from ..core.maps.features import Feature
from ..core.maps.inventory_fields import (
    NARROW_FIELDS,
    STREET_FIELDS,
    record_values,
    usual_type_field,
)
from ..core.maps.station_layer import check_not_stations
from ..core.maps.tables import Table, write_tables
from ..core.widths.inventory import NARROW_BELOW_M
from . import options as shared

_LAYERS = "streets", "narrow"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("roads", help=shared.ROADS)
    parser.add_argument("stations", help="their stations, which may be in the same GeoPackage")
    shared.add_output(parser, "streets`, and `narrow")
    parser.add_argument("--name-field", metavar="FIELD", help="that with the streets' names")
    parser.add_argument(
        "--narrow-below",
        type=float,
        default=NARROW_BELOW_M,
        metavar="METRES",
        help="default: %(default)g",
    )
    parser.add_argument("--type-field", metavar="FIELD", help="default: road_type or highway")
    parser.add_argument("--title", default="", help="the place, for the report")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML page")
    parser.add_argument("--image", nargs="+", help="for the report's pictures")
    shared.add_image_reading(parser)


def _column(features: list[Feature], wanted: str | None) -> dict[object, object]:
    if not wanted or not features:
        return {}
    fields = {name.lower(): name for name in features[0].values}
    if wanted.lower() not in fields:
        raise RoadlineError(
            f"The roads have no field {wanted}. Choose one of: {', '.join(fields.values())}."
        )
    return {feature.key: feature.values[fields[wanted.lower()]] for feature in features}


def run(options: Namespace, progress: Progress) -> str:
    imagery = shared.imagery_of(options, progress) if options.image else None
    shared.check_outputs(
        options.output, _LAYERS, [options.roads, options.stations], imagery, options.report
    )
    features, roads = shared.map_of(options.roads, progress)
    fields = list(features[0].values) if features else []
    check_not_stations(fields, options.roads)
    inventory = road_inventory(
        read_stations(options.stations, roads, progress=progress),
        names=_column(features, options.name_field),
        types=_column(features, options.type_field or usual_type_field(fields)),
        narrow_below_m=options.narrow_below,
        progress=progress,
    )
    streets = [(each.lines, record_values(each, STREET_FIELDS)) for each in inventory.streets]
    narrow = [([each.line], record_values(each, NARROW_FIELDS)) for each in inventory.narrow]
    tables = (
        Table(inventory.crs, STREET_FIELDS, streets),
        Table(inventory.crs, NARROW_FIELDS, narrow),
    )
    texts = {}
    if options.report:
        texts[options.report] = inventory_report(
            inventory, title=options.title, image=imagery, progress=progress
        )
    write_tables(options.output, dict(zip(_LAYERS, tables)), texts)
    return f"{len(streets)} streets and {len(narrow)} narrow stretches, in {options.output}"
