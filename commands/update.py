"""Check a map against an image, and suggest the roads that it lacks."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..core import Progress, update_roads
from ..core.maps.own_tables import table_beside
from ..core.maps.road_fields import LAYER, UPDATE_FIELDS
from ..core.maps.tables import write_tables
from ..core.updating.alignment import offset_in_words
from ..core.updating.changes import with_joins
from ..core.updating.osm_file import osm_text
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("image", nargs="+", help=shared.IMAGE)
    parser.add_argument("roads", help=shared.ROADS)
    shared.add_output(parser, LAYER)
    parser.add_argument(
        "--osm", type=Path, metavar="FILE", help="also write the new roads for JOSM"
    )
    shared.add_image_reading(parser)
    shared.add_detector(parser)


def run(options: Namespace, progress: Progress) -> str:
    imagery = shared.imagery_of(options, progress)
    shared.check_outputs(options.output, [LAYER], [options.roads], imagery, options.osm)
    features, roads = shared.map_of(options.roads, progress, is_needed=False)
    detector = shared.detector_of(options)
    update = update_roads(
        imagery,
        roads,
        detector=detector,
        thorough=options.thorough,
        threshold=options.threshold,
        road_types=options.road_types,
        progress=progress,
    )
    progress.info(f"Offset of the map from the image: {offset_in_words(update.offset_m)}.")
    both = update.mapped.with_roads([*with_joins(update.mapped, update.joins), *update.new])
    texts = {}
    if options.osm:
        way_ids = {feature.key: feature.key for feature in features}
        texts[options.osm] = osm_text(
            update.new, update.joins, shared.file_of(options.roads), way_ids, progress
        )
    write_tables(options.output, {LAYER: table_beside(features, both, UPDATE_FIELDS)}, texts)
    missing = len({road.key for road in update.mapped if road.status == "missing"})
    return f"{len(update.new)} new and {missing} missing roads, in {options.output}"
