"""Which lines of a map are roads, from OpenStreetMap's tags in the forms that people get them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal

# Paths and tunnels are real, but imagery cannot be expected to show them.
Kind = Literal["road", "path", "tunnel", "other"]

_PATHS = {
    "footway",
    "path",
    "cycleway",
    "bridleway",
    "steps",
    "pedestrian",
    "corridor",
    "via_ferrata",
    "sidewalk",
    "crossing",
}
_NOT_WAYS = {
    "proposed",
    "planned",
    "abandoned",
    "razed",
    "no",
    "platform",
    "bus_stop",
    "elevator",
    "rest_area",
    "services",
}
_OTHER_KEYS = {
    "waterway",
    "railway",
    "barrier",
    "power",
    "aerialway",
    "aeroway",
    "natural",
    "building",
    "boundary",
    "man_made",
    "landuse",
}
# Geofabrik's railways and waterways have `fclass` too.
_OTHER_CLASSES = {
    "river", "stream", "canal", "drain", "rail", "light_rail", "subway", "tram", "monorail", "narrow_gauge",
    "miniature_railway", "funicular", "rack", "drag_lift", "chair_lift", "cable_car", "gondola",
}  # fmt: skip
_NO = {"", "no", "f", "false", "0"}
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.){1,255})"=>"((?:[^"\\]|\\.){0,600})"')


def tags_of(attributes: Mapping[str, object]) -> dict[str, str]:
    """Tags from plain fields, from GDAL's `other_tags`, and from Overpass's `tags` object."""
    tags: dict[str, object] = {}
    for name, value in attributes.items():
        if name.lower() not in ("tags", "other_tags", "all_tags"):
            tags[name] = value if value is not None else tags.get(name)
            continue
        if isinstance(value, str):
            tags.update(_HSTORE_PAIR.findall(value))
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        if isinstance(value, Mapping):
            tags.update(value)
    return {
        str(key).lower(): str(value).strip().lower()
        for key, value in tags.items()
        if value not in (None, "")
    }


def kinds_of(features: Sequence[Mapping[str, object]]) -> list[Kind]:
    """In a layer without tags, every line is a road."""
    all_tags = [tags_of(attributes) for attributes in features]
    from_osm = any("highway" in tags for tags in all_tags)
    return [_kind(tags, from_osm) for tags in all_tags]


def _kind(tags: Mapping[str, str], from_osm: bool) -> Kind:
    way = tags.get("highway") or tags.get("fclass")
    if way is None and (from_osm or any(tags.get(key, "") not in _NO for key in _OTHER_KEYS)):
        # A suggestion of an earlier run has no tags yet.
        return "road" if tags.get("status") == "new" else "other"
    if way in _NOT_WAYS or way in _OTHER_CLASSES:
        return "other"
    if tags.get("tunnel", "") not in _NO or tags.get("covered", "") not in _NO:
        return "tunnel"
    return "path" if way in _PATHS or way == "construction" else "road"
