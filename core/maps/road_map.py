"""The one reading of a road map that every tool shares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..foundation.frame import check_degrees
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network.roads import SOURCES, Obstacle, Road, RoadNetwork, Way, known_type
from .features import Feature
from .osm_tags import Tags, is_openstreetmap, label_of, lookalike_of, tags_of, way_of
from .width_text import parse_width

WIDTH_FIELD = "width_m"
_KIND_NAMES = {
    "road": "roads",
    "tunnel": tr("roads that can't be seen from above"),
    "path": "paths",
}
_LABELS_IN_THE_LOG = 5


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


def _report(
    name: str, osm: bool, ways: Sequence[Way], left_out: Counter[str], to: Progress
) -> None:
    kinds = Counter[str](way.kind for way in ways)
    counts = [f"{kinds[kind]} {words}" for kind, words in _KIND_NAMES.items() if kinds[kind]]
    reading = (
        tr("OpenStreetMap data, by its tags")
        if osm
        else tr("a layer in which every line is a road")
    )
    to.info(
        tr(
            "Read {name} as {reading}: {names}.",
            name=name,
            reading=reading,
            names=", ".join(counts) or "no roads",
        )
    )
    if left_out:
        most = left_out.most_common(_LABELS_IN_THE_LOG)
        labels = [f"{label} ({count})" for label, count in most] + ["…"] * (
            len(left_out) > len(most)
        )
        (to.info if ways else to.warn)(
            tr(
                "{sum} features of {name} are not roads, and are left out: {names}.",
                sum=sum(left_out.values()),
                name=name,
                names=", ".join(labels),
            )
        )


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
    roads, ways, obstacles, left_out = [], {}, [], Counter[str]()
    for feature, tags in zip(features, all_tags):
        progress.check()
        way = way_of(tags, from_osm=from_osm, closed=any(map(_is_closed, feature.lines)))
        is_line = feature.lines or not (feature.rings or feature.is_point)
        if way.kind == "other" or not is_line:
            left_out[label_of(tags) if is_line else "areas" if feature.rings else "points"] += 1
            obstacles += list(_obstacles(feature, tags))
            continue
        ways[feature.key] = way
        source = tags["source"] if tags.get("source") in SOURCES else "map"
        width_m, road_type = parse_width(tags.get(width_key)), known_type(tags.get("road_type"))
        roads += [
            Road(coords, source, width_m=width_m, key=feature.key, road_type=road_type, way=way)
            for coords in filter(_has_length, feature.lines)
        ]
    check_degrees(crs, [road.coords for road in roads], name)
    _report(name, from_osm, list(ways.values()), left_out, progress)
    if broken := sum(not all(np.isfinite(line).all() for line in f.lines) for f in features):
        progress.warn(
            tr(
                "{broken} lines of {name} have coordinates that are no numbers, and don't count.",
                broken=broken,
                name=name,
            )
        )
    return RoadMap(RoadNetwork(roads, crs, obstacles), ways, width_key)
