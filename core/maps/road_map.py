"""Reading a road map, in the same way for every tool."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..foundation.frame import check_degrees
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network.roads import FORMS, SOURCES, Obstacle, Road, RoadNetwork, Way, known_type
from .features import Feature
from .osm_tags import Tags, is_openstreetmap, label_of, lookalike_of, tags_of, way_of
from .width_text import parse_width

WIDTH_FIELD = "width_m"
# A guess.
_LABELS_IN_THE_LOG = 5  # the most common ones


@dataclass(frozen=True)
class RoadMap:
    """`ways` has the key of each road or path, even of one without a length.

    `width_field` is where the widths were read; empty if no field or tag has that name.
    """

    network: RoadNetwork
    ways: dict[Any, Way]
    width_field: str


def _has_length(coords: np.ndarray) -> bool:
    return len(coords) > 1 and bool(np.isfinite(coords).all() and (coords != coords[0]).any())


def _is_closed(coords: np.ndarray) -> bool:
    return len(coords) > 3 and bool((coords[0] == coords[-1]).all())


def _obstacles(feature: Feature, tags: Tags) -> Iterator[Obstacle]:
    if lookalike := lookalike_of(tags):
        for coords in filter(_has_length, feature.lines):
            is_apron = tags.get("area") == "yes" or "area:aeroway" in tags or not lookalike.width_m
            yield Obstacle(coords, *lookalike, is_area=_is_closed(coords) and is_apron)
        for coords in filter(_has_length, feature.rings):
            yield Obstacle(coords, *lookalike, is_area=True)


def _width_key(
    wanted: str, features: Sequence[Feature], all_tags: Sequence[Tags], osm: bool
) -> str:
    names = {name.lower() for name in features[0].values} if features else set()
    for key in (wanted.lower(), *(["width"] if osm and wanted == WIDTH_FIELD else [])):
        if key in names or any(key in tags for tags in all_tags):
            return key
    return ""


def _report_read(name: str, from_osm: bool, ways: Sequence[Way], progress: Progress) -> None:
    kinds = Counter[str](way.kind for way in ways)
    texts = {
        "road": tr("{count} roads", count=kinds["road"]),
        "tunnel": tr("{count} roads that can't be seen from above", count=kinds["tunnel"]),
        "path": tr("{count} paths", count=kinds["path"]),
    }
    counts = ", ".join(text for kind, text in texts.items() if kinds[kind]) or tr("no roads")
    if from_osm:
        message = tr(
            "Read {name} as OpenStreetMap data, by its tags: {counts}.", name=name, counts=counts
        )
    else:
        message = tr(
            "Read {name} as a layer in which every line is a road: {counts}.",
            name=name,
            counts=counts,
        )
    progress.info(message)


def _report_left_out(name: str, left_out: Counter[str], say: Callable[[str], object]) -> None:
    if not left_out:
        return
    labels = [f"{label} ({count})" for label, count in left_out.most_common(_LABELS_IN_THE_LOG)]
    if len(left_out) > len(labels):
        labels.append("…")
    say(
        tr(
            "{count} features of {name} are not roads, and are left out: {kinds}.",
            count=sum(left_out.values()),
            name=name,
            kinds=", ".join(labels),
        )
    )


def _report_invalid(name: str, features: Sequence[Feature], progress: Progress) -> None:
    if count := sum(not all(np.isfinite(line).all() for line in f.lines) for f in features):
        progress.warn(
            tr(
                "{count} lines of {name} have coordinates that are not numbers, and are left out.",
                count=count,
                name=name,
            )
        )


def _is_line(feature: Feature) -> bool:
    """A feature without geometry counts as a line, so that `ways` has its key."""
    return bool(feature.lines) or not (feature.rings or feature.is_point)


def _left_out_label(feature: Feature, tags: Tags) -> str:
    if _is_line(feature):
        return label_of(tags)
    return tr("areas") if feature.rings else tr("points")


def _own_text(tags: Tags, name: str) -> str:
    """Only in Roadline's own layers: elsewhere, `level` may be a road's class or a floor."""
    return tags.get(name, "") if tags.get("source") in SOURCES and "length_m" in tags else ""


def _with_own_level(way: Way, tags: Tags) -> Way:
    level = re.fullmatch(r"(-?[0-5])(\.0*)?", _own_text(tags, "level"))
    return way._replace(level=int(level[1]) or way.level) if level else way


def _roads(feature: Feature, tags: Tags, way: Way, width_key: str) -> list[Road]:
    source = tags["source"] if tags.get("source") in SOURCES else "map"
    width_m = parse_width(tags.get(width_key))
    road_type = known_type(tags.get("road_type"))
    error = parse_width(tags.get("width_err")) if width_m and width_key == WIDTH_FIELD else None
    way_id = re.fullmatch(r"([0-9]{1,9})(\.0*)?", _own_text(tags, "way_id"))
    form = "roundabout" if tags.get("junction") == "roundabout" else _own_text(tags, "form")
    return [
        Road(
            coords,
            source,
            width_m=width_m,
            width_err=error,
            key=feature.key,
            road_type=road_type,
            way=way,
            way_id=int(way_id[1]) if way_id else None,
            form=form if form in FORMS else None,
        )
        for coords in filter(_has_length, feature.lines)
    ]


def read_map(
    features: Sequence[Feature],
    crs: str,
    *,
    name: str,
    width_field: str = WIDTH_FIELD,
    progress: Progress,
) -> RoadMap:
    """A road for each part of a road or path that has a length. The log says what was left out."""
    all_tags = []
    for feature in features:
        progress.check()
        all_tags.append(tags_of(feature.values))
    from_osm = is_openstreetmap([tags for f, tags in zip(features, all_tags) if f.lines])
    width_key = _width_key(width_field, features, all_tags, from_osm)
    roads: list[Road] = []
    ways = {}
    obstacles: list[Obstacle] = []
    left_out = Counter[str]()
    for feature, tags in zip(features, all_tags):
        progress.check()
        way = way_of(tags, from_osm=from_osm, closed=any(map(_is_closed, feature.lines)))
        way = _with_own_level(way, tags)
        if way.kind == "other" or not _is_line(feature):
            left_out[_left_out_label(feature, tags)] += 1
            obstacles += _obstacles(feature, tags)
        else:
            ways[feature.key] = way
            roads += _roads(feature, tags, way, width_key)
    check_degrees(crs, [road.coords for road in roads], name)
    _report_read(name, from_osm, list(ways.values()), progress)
    _report_left_out(name, left_out, progress.info if ways else progress.warn)
    _report_invalid(name, features, progress)
    return RoadMap(RoadNetwork(roads, crs, obstacles), ways, width_key)
