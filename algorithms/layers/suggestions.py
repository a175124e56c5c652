"""Suggestions as an input, and as an OpenStreetMap file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...core import Progress, RoadNetwork
from ...core.maps.osm_tags import Tags, tags_of
from ...core.maps.road_fields import FIELDS
from ...core.maps.suggestions import SuggestionLayer
from ...core.updating.applying import Join
from ...core.updating.osm_file import osm_text
from .vectors import VectorInput


def read_suggestions(layer: VectorInput, *, warn: bool = False, every: bool = False) -> RoadNetwork:
    """As `SuggestionLayer.roads`. A road's key is the position of its feature."""
    features = layer.plain_features()
    suggestions = SuggestionLayer(layer.name, layer.fields.names(), features)
    if warn:
        suggestions.warn_of_rows_left_out(layer.progress)
    return suggestions.roads(layer.wkt if any(f.lines for f in features) else "", every=every)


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
    """Return the new roads as OSM XML. They are joined to the map only if that is an OSM file.

    `typed` has the user's own tags for each road, by its key.
    """
    rows = layer.rows() if layer.osm_path and joins else []
    ids = {join.road.key: _way_id(rows[join.road.key]) for join in joins if rows}
    way_ids = {key: way_id for key, way_id in ids.items() if way_id is not None}
    return osm_text(new, joins, layer.osm_path, way_ids, progress, typed)
