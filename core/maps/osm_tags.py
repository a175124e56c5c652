"""What a map's lines are, by OpenStreetMap's tags in the forms that people get them.

The meanings are those of the OpenStreetMap wiki.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..foundation.json_text import check_nesting
from ..foundation.translation import tr
from ..network.roads import Kind, Way
from .overture import overture_tags
from .width_text import parse_width

Tags = Mapping[str, str]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ROADS = _words(
    "motorway motorway_link trunk trunk_link primary primary_link secondary secondary_link "
    "tertiary tertiary_link unclassified residential living_street service track road busway "
    "bus_guideway escape raceway track_grade1 track_grade2 track_grade3 track_grade4 track_grade5"
)
# These exist, but imagery can't be expected to show them as roads.
_PATHS = _words(
    "footway path cycleway bridleway steps pedestrian corridor via_ferrata ladder sidewalk "
    "crossing construction"
)
_OUT_OF_USE = _words("disused abandoned")
_NOT_WAYS = _OUT_OF_USE | _words(
    "proposed planned razed demolished dismantled removed platform bus_stop elevator rest_area "
    "services traffic_island"
)
_RAILWAYS = _words(
    "rail light_rail subway tram monorail narrow_gauge miniature miniature_railway funicular rack "
    "preserved"
)
_WATERWAYS = _words("river stream canal drain ditch")
# Geofabrik's railways and waterways have `fclass` too.
_OTHER_CLASSES = _RAILWAYS | _WATERWAYS | _words("drag_lift chair_lift cable_car gondola")
_OTHER_VALUES = {
    "railway": _RAILWAYS | _NOT_WAYS | {"construction"},
    "waterway": _WATERWAYS | _words("dam weir"),
    "aeroway": _words("runway taxiway taxilane apron"),
    "barrier": _words("fence wall hedge kerb retaining_wall guard_rail city_wall jersey_barrier"),
    "power": _words("line minor_line cable"),
    "boundary": _words("administrative"),
    "natural": _words("coastline tree_row cliff ridge"),
    "man_made": _words("pier pipeline embankment breakwater groyne dyke cutline"),
    "route": _words("ferry"),
}
# A line with one of these and no `highway` is not a road. A line with none is a user's own road.
_LINE_KEYS = _words("railway waterway aeroway aerialway power natural man_made")
_AREA_KEYS = _words("building landuse leisure amenity historic barrier boundary")
_ID_KEYS = _words("osm_id full_id @id")
_TAG_WORD = re.compile("[a-z_]{3,}")
_FORMER_KEY = re.compile("(?:area|disused|abandoned|construction)[:_](aeroway|railway)")
_PREFIXED_HIGHWAY = re.compile(r"([a-z]+)[:_]highway")

_NOTHING = _words("nan none null <na>") | {""}
_NO = _words("no n f false 0 0.0")
_YES = _words("yes y t true 1 1.0 ja j oui si sí sim tak да")
_NESTED = ("tags", "other_tags", "all_tags", "hstore_tags")
# The usual tags of a road that extracts give a column of their own.
_TYPED_KEYS = _words("highway name ref surface service access oneway lanes maxspeed bridge tunnel")
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.){1,255})" ?=> ?"((?:[^"\\]|\\.){0,600})"', re.DOTALL)
# A list as Python or JSON, GDAL and PostgreSQL write it.
_LIST = re.compile(r"\[(.*)\]|\(\d+:(.*)\)|\{([^:]*)\}", re.DOTALL)


def hstore_tags(text: str) -> dict[str, str]:
    def unescaped(part: str) -> str:
        return re.sub(r"\\(.)", r"\1", part) if "\\" in part else part

    return {unescaped(key): unescaped(value) for key, value in _HSTORE_PAIR.findall(text)}


def hstore_text(tags: Tags) -> str:
    def quoted(part: str) -> str:
        return '"' + part.replace("\\", "\\\\").replace('"', '\\"') + '"'

    return ",".join(f"{quoted(key)}=>{quoted(value)}" for key, value in tags.items())


def _nested(value: object) -> Mapping[Any, object]:
    if isinstance(value, str):
        if not value.lstrip().startswith("{"):
            return hstore_tags(value)
        with suppress(ValueError):
            value = json.loads(check_nesting(value))
    return value if isinstance(value, Mapping) else {}


def _tag_text(value: object) -> str:
    """Lower case, with a list's values between semicolons, as OpenStreetMap has them."""
    if isinstance(value, str) and (listed := _LIST.fullmatch(value.strip())):
        value = [item.strip(" '\"") for item in "".join(listed.groups("")).split(",")]
    items = value if isinstance(value, (list, tuple)) else [value]
    texts = dict.fromkeys(str(item).strip().lower() for item in items)
    return ";".join(text for text in texts if text not in _NOTHING)


def tags_of(attributes: Mapping[str, object]) -> dict[str, str]:
    """Tags from plain fields, from GDAL's `other_tags`, from Overpass's `tags` and Overture's fields."""
    nested: dict[object, object] = dict(overture_tags(attributes).items())
    plain: dict[object, object] = {}
    for name, value in attributes.items():
        if value is None:
            continue
        if name.lower() in _NESTED:
            nested.update(_nested(value))
        else:
            plain[name] = value
    texts = ((key, _tag_text(value)) for key, value in (*nested.items(), *plain.items()))
    return {str(key).strip().lower(): text for key, text in texts if text}


def typed_tags(attributes: Mapping[str, object], *, is_osm: bool) -> dict[str, str]:
    """The tags that a user gave a new road, as they were typed.

    In other than OpenStreetMap data, a `highway` counts only if it is one of OpenStreetMap's.
    """
    typed: dict[object, object] = {}
    for name, value in attributes.items():
        if is_osm and name.lower() in _NESTED:
            typed = {**_nested(value), **typed}
        elif name.lower() in (_TYPED_KEYS if is_osm else ("highway", "name")) and value:
            typed[name.lower()] = value
    tags = {str(key): str(value).strip() for key, value in typed.items() if value is not None}
    if not is_osm and tags.get("highway") not in _ROADS | _PATHS:
        tags.pop("highway", None)
    return {key: value for key, value in tags.items() if value}


def _values(tags: Tags, key: str) -> set[str]:
    return {value.strip() for value in tags[key].split(";")} if key in tags else set()


def _classes(tags: Tags) -> set[str]:
    return _values(tags, "highway") or _values(tags, "fclass")


def _is_another_feature(tags: Tags) -> bool:
    return any(tags.get(key) in values for key, values in _OTHER_VALUES.items())


def is_openstreetmap(all_tags: Sequence[Tags]) -> bool:
    """Decided by the values, since a town's own layer may also have a column HIGHWAY or LANDUSE."""
    known = _ROADS | _PATHS | _NOT_WAYS | _OTHER_CLASSES
    classed = [bool(classes & known) for tags in all_tags if (classes := _classes(tags))]
    if classed:
        return 2 * sum(classed) > len(classed)
    others = sum(
        _is_another_feature(tags)
        or any(tags[key] in known for key in filter(_PREFIXED_HIGHWAY.fullmatch, tags))
        or any(map(_FORMER_KEY.fullmatch, tags))
        for tags in all_tags
    )
    return 2 * others > len(all_tags)


def _is_set(tags: Tags, key: str) -> bool:
    return bool(_values(tags, key) - _NO)


def _is_underground(tags: Tags) -> bool:
    in_tunnel = _values(tags, "tunnel") - _NO - {"building_passage"}
    return bool(in_tunnel or _values(tags, "location") & {"underground", "underwater"})


def _level(tags: Tags) -> int:
    layer = int(tags["layer"]) if re.fullmatch(r"[-+]?[0-5]", tags.get("layer", "")) else 0
    if _is_underground(tags):
        return min(layer, -1)
    return layer or int(_is_set(tags, "bridge"))


def _is_not_a_road(tags: Tags, closed: bool) -> bool:
    """For a line without a class. A road with a bus ROUTE or a LANDUSE column is still a road."""
    keys = _LINE_KEYS | _AREA_KEYS if closed else _LINE_KEYS
    return _is_another_feature(tags) or any(
        key in _ID_KEYS
        or (key in keys and _TAG_WORD.match(value) and (closed or value not in _YES | _NO))
        or _PREFIXED_HIGHWAY.fullmatch(key)
        or _FORMER_KEY.fullmatch(key)
        for key, value in tags.items()
    )


def _kind(tags: Tags, closed: bool) -> Kind:
    classes = _classes(tags)
    if not classes:
        return "other" if _is_not_a_road(tags, closed) else "road"
    classes -= _NOT_WAYS | _OTHER_CLASSES | {"no"}
    if not classes or tags.get("area") == "yes":
        return "other"
    if classes <= _PATHS or any(tags.get(key) == "yes" for key in _OUT_OF_USE):
        return "path"
    unseen = (
        _is_underground(tags)
        or any(_is_set(tags, key) for key in ("tunnel", "covered", "indoor"))
        or any(_is_set(tags, key) for key in ("ice_road", "winter_road"))
        or tags.get("location") == "indoor"
    )
    return "tunnel" if unseen else "road"


def way_of(tags: Tags, *, from_osm: bool, closed: bool = False) -> Way:
    """In any other layer every line is a road, and only a plain yes makes a bridge or a tunnel."""
    if from_osm:
        is_motorway = "motorway" in _classes(tags)
        return Way(_kind(tags, closed), _level(tags), _is_underground(tags), True, is_motorway)
    if tags.get("tunnel") in _YES:
        return Way("tunnel", -1, underground=True)
    level = int(tags.get("bridge") in _YES)
    return Way("tunnel" if tags.get("covered") in _YES else "road", level)


class Lookalike(NamedTuple):
    """`crossable` says whether a road may run across it."""

    width_m: float
    crossable: bool


# Typical widths, for features without a `width` tag.
_RUNWAY = Lookalike(width_m=45.0, crossable=False)
_TAXIWAY = Lookalike(width_m=20.0, crossable=False)
_APRON = Lookalike(width_m=0.0, crossable=False)  # an area, so its outline needs no width
_RAILWAY = Lookalike(width_m=4.0, crossable=True)
_WATERWAY = Lookalike(width_m=8.0, crossable=True)
_FORMER_ROAD = Lookalike(width_m=6.0, crossable=True)
_LOOKALIKES = {
    ("aeroway", "runway"): _RUNWAY,
    ("aeroway", "airstrip"): _RUNWAY,
    ("aeroway", "stopway"): _RUNWAY,
    ("aeroway", "taxiway"): _TAXIWAY,
    ("aeroway", "taxilane"): _TAXIWAY,
    ("aeroway", "apron"): _APRON,
    **{(key, name): _RAILWAY for key in ("railway", "fclass") for name in _RAILWAYS},
    ("railway", "disused"): _RAILWAY,
    ("railway", "construction"): _RAILWAY,
    **{(key, "canal"): _WATERWAY for key in ("waterway", "fclass", "water")},
    **{(key, "river"): _WATERWAY for key in ("waterway", "fclass")},
}


def lookalike_of(tags: Tags) -> Lookalike | None:
    """Describe a feature that only looks like a road from above, so that no road is suggested on it."""
    if _is_underground(tags):
        return None
    # A runway that is out of use, or mapped as an area, looks no different.
    plain = ((_FORMER_KEY.sub(r"\1", key), value) for key, value in tags.items())
    found = next((_LOOKALIKES[tag] for tag in plain if tag in _LOOKALIKES), None)
    if found is None and (
        tags.get("highway") in _OUT_OF_USE
        or any(f"{state}{mark}highway" in tags for state in _OUT_OF_USE for mark in ":_")
    ):
        found = _FORMER_ROAD
    if found is None and (tags.get("highway") in _ROADS | _PATHS or "area:highway" in tags):
        return _APRON  # a street or a square that is mapped by its outline
    if found and (width_m := parse_width(tags.get("width"))):
        return found._replace(width_m=width_m)
    return found


def label_of(tags: Tags) -> str:
    """The tag that says what a line is, for the log."""
    keys = ("highway", "fclass", *_OTHER_VALUES, "landuse")
    prefixed = filter(_PREFIXED_HIGHWAY.fullmatch, tags)
    labels = (f"{key}={tags[key]}" for key in (*keys, *prefixed) if key in tags)
    return next(labels, "") or tr("other tags")
