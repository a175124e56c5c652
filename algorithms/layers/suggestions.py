"""The output of Update roads, read back with the decisions of a review."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...core import Progress, Road, RoadlineError, RoadNetwork
from ...core.foundation.translation import tr
from ...core.maps.osm_files import nodes_of
from ...core.maps.osm_tags import Tags, tags_of
from ...core.maps.roads_file import FIELDS, WAY_FIELDS
from ...core.maps.seed_table import parse_number
from ...core.network.roads import SOURCES, Way, known_type
from ...core.updating.applying import Join
from ...core.updating.osm_file import join_marks, osm_xml
from .kept_fields import written_by_us
from .vectors import VectorInput

STATUSES = ("confirmed", "uncertain", "missing", "new")
SUGGESTED = ("new", "missing")
DECISIONS = ("accept", "reject")


def word(value: Any) -> str | None:
    if value is None:
        return None
    return str(value).strip().lower() or None


def _read_statuses(layer: VectorInput) -> list[str | None]:
    """A line that the user traced or drew into the suggestions has no status, and is a new road."""
    statuses = [word(value) for value in layer.column("status")]
    names = {name.lower() for name in layer.fields.names()}
    only_drawn = not any(statuses) and (not statuses or {"source", "confidence"} <= names)
    if "status" not in names or not (only_drawn or set(statuses) & set(STATUSES)):
        raise RoadlineError(
            tr(
                "{layer} has no field status with new and missing roads. Choose the output of "
                "Update roads.",
                layer=layer.name,
            )
        )
    sources = map(word, layer.column("source"))
    return [
        "new" if status is None and source != "map" else status
        for status, source in zip(statuses, sources)
    ]


def warn_of_rows_left_out(layer: VectorInput) -> None:
    """For rows that the user seems to want applied, but whose status suggests no change."""
    count = sum(
        status not in STATUSES or (status not in SUGGESTED and decision == "accept")
        for status, decision in zip(_read_statuses(layer), _read_decisions(layer))
    )
    if count:
        layer.progress.warn(
            tr(
                "Suggestions left out because their status is neither new nor missing: {count}. "
                "To add or remove such a road, give it one of those.",
                count=count,
            )
        )


def _read_decisions(layer: VectorInput) -> list[str | None]:
    decisions = [word(value) for value in layer.column("decision")]
    if unknown := sorted(set(filter(None, decisions)) - set(DECISIONS)):
        raise RoadlineError(
            tr(
                "{layer} has the unknown decision '{decision}'. Write accept or reject, or leave "
                "it empty.",
                layer=layer.name,
                decision=unknown[0],
            )
        )
    return decisions


def read_suggestions(layer: VectorInput) -> RoadNetwork:
    """Read the new and missing roads, and every road that has a decision.

    A road's key is the position of its feature.
    """
    statuses = _read_statuses(layer)
    decisions = _read_decisions(layer)
    numbers = {
        name: layer.column(name)
        for name in ("confidence", "width_m", "width_min", "width_max", "width_err")
    }
    sources = layer.column("source")
    types = layer.column("road_type")
    has_ways = set(WAY_FIELDS) <= written_by_us(layer)
    ways = list(zip(*(layer.column(name if has_ways else "") for name in WAY_FIELDS)))
    roads = []
    for key, (status, decision) in enumerate(zip(statuses, decisions)):
        if status in SUGGESTED or decision:
            source = sources[key] if sources[key] in SOURCES else "detected"
            figures: dict[str, Any] = {n: parse_number(of[key]) for n, of in numbers.items()}
            way_id, level = (parse_number(value) for value in ways[key][:2])
            roads += [
                Road(
                    coords,
                    "map" if status == "missing" else source,
                    status=status,
                    decision=decision,
                    road_type=known_type(types[key]),
                    key=key,
                    way_id=None if way_id is None else int(way_id),
                    way=Way(level=int(level or 0)),
                    form=ways[key][2] or None,
                    **figures,
                )
                for coords in layer.parts(key)
            ]
    return RoadNetwork(roads, layer.wkt if roads else "").with_ground_lengths()


def _way_id(row: dict[str, Any]) -> int | None:
    tags = tags_of({name: value for name, value in row.items() if name not in FIELDS})
    return int(tags["osm_id"]) if re.fullmatch(r"-?[0-9]{1,18}", tags.get("osm_id", "")) else None


def as_osm(
    new: RoadNetwork,
    joins: Sequence[Join],
    layer: VectorInput,
    progress: Progress,
    typed: Sequence[Tags] = (),
) -> str:
    """Return the new roads as OSM XML. Joins get node ids only if the map is an OSM file.

    `typed` has the user's own tags for each road, by its key.
    """
    rows = layer.rows() if layer.osm_path and joins else []
    ids = {join.road.key: _way_id(rows[join.road.key]) for join in joins if rows}
    way_ids = {key: way_id for key, way_id in ids.items() if way_id is not None}
    nodes = nodes_of(layer.osm_path, set(way_ids.values()), progress) if way_ids else {}
    marks = join_marks(joins, way_ids, nodes)
    if unnamed := sum("fixme" in tags for tags in marks.values()):
        progress.warn(
            tr(
                "{count} junctions are marked fixme in the OSM file, because the map has no node "
                "ids there. Join them by hand, or give an .osm or .osm.pbf file as the map.",
                count=unnamed,
            )
        )
    if any(road.form == "roundabout" for road in new):
        progress.warn(
            tr(
                "The OSM file's roundabouts run anticlockwise. Reverse them where traffic keeps left."
            )
        )
    return osm_xml(new, marks, typed)
