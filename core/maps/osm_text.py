"""The ways of an OpenStreetMap file in XML, or in Overpass's JSON.

GDAL's reader needs the nodes first and in order, and supports neither Overpass's `out geom` nor
JOSM's deletions. With such files it loses ways without a warning.
"""

from __future__ import annotations

import bz2
import gzip
import json
import math
import re
import zlib
from array import array
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from xml.parsers import expat

import numpy as np
from shapely.geometry import LineString
from shapely.ops import polygonize

from ..foundation.errors import RoadlineError
from ..foundation.json_text import check_nesting
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network.polyline import runs_of
from .osm_elements import Element
from .osm_tags import lookalike_of
from .text_files import FALLBACK_ENCODING, cant_read, encoding_of, read_text, warn_of_fallback

# Guesses, where no source is named.
_CHUNK_CHARACTERS = 2**20  # parsed between two checks for cancelling
_HEAD_BYTES = 200
# OpenStreetMap allows 255 characters in a tag. The parser holds, and rescans, an unfinished element.
_LONGEST_ELEMENT_CHARACTERS = 2**20
_MOST_PACKING = 200  # a guess with room to spare: maps in XML shrink to about a tenth or twentieth
_ALWAYS_UNPACKED_BYTES = 2**24
_LONGEST_REMARK = 1000  # characters, which go into a message
_FARTHEST_LONGITUDE = 360  # an editor may count on past 180
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open}
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']((?:ISO-8859|windows)-\d+)""", re.I)


class OsmWay(NamedTuple):
    """Several `lines` where nodes are missing in between; longitudes and latitudes."""

    id: int
    tags: Mapping[str, str]
    lines: list[np.ndarray]


@dataclass
class _Draft:
    id: int
    tags: dict[str, str] = field(default_factory=dict)
    references: list[int] = field(default_factory=list)
    places: list[tuple[float, float]] = field(default_factory=list)  # NaN where not given


@dataclass
class _Relation:
    id: int
    tags: dict[str, str] = field(default_factory=dict)
    outer: list[_Draft] = field(default_factory=list)  # with places only from `out geom`


def _place(given: Mapping[str, Any] | None) -> tuple[float, float]:
    if not given or "lat" not in given:
        return math.nan, math.nan
    longitude, latitude = float(given["lon"]), float(given["lat"])
    if not (abs(longitude) <= _FARTHEST_LONGITUDE and abs(latitude) <= 90):
        return math.nan, math.nan  # as if the file lacked the node
    return longitude, latitude


def _id(given: Any) -> int:
    if abs(number := int(given)) >= 2**63:
        raise ValueError(tr("an id has more than 64 bits"))
    return number


def check_packing(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(_ALWAYS_UNPACKED_BYTES, _MOST_PACKING * packed_bytes):
        raise ValueError(
            tr("it unpacks to over {times} times its size, as no map does", times=_MOST_PACKING)
        )


class _Elements:
    """Nodes and ways, in any order."""

    def __init__(self) -> None:
        self.node_ids = array("q")
        self.node_places = array("d")
        self.ways: dict[int, _Draft] = {}
        self.untagged: dict[int, _Draft] = {}
        self.areas: list[_Relation] = []
        self.members: set[int] = set()
        self.deleted = 0
        self.remark = ""

    def add_node(self, given: Mapping[str, Any]) -> None:
        if "lat" in given:
            self.node_ids.append(_id(given["id"]))
            self.node_places.extend(_place(given))

    def add_way(self, way: _Draft) -> None:
        # Overpass may print a way a second time, without tags. Buildings are most of a city's ways.
        if way.tags and ("building" not in way.tags or "highway" in way.tags):
            self.ways[way.id] = way
        elif not way.tags:
            self.untagged[way.id] = way

    def add_relation(self, relation: _Relation) -> None:
        self.members.update(way.id for way in relation.outer)
        if relation.tags.get("type") == "multipolygon" and lookalike_of(relation.tags):
            self.areas.append(relation)

    def _outlines(self) -> Iterator[OsmWay]:
        """An apron or a canal may be a relation, whose outline is several ways."""
        parts = [
            (number, way if way.places else self.ways.get(way.id) or self.untagged.get(way.id, way))
            for number, area in enumerate(self.areas)
            for way in area.outer
        ]
        lines: list[list[LineString]] = [[] for _ in self.areas]
        for (number, _), coords in zip(parts, self._coordinates([way for _, way in parts])):
            if len(coords) > 1 and not np.isnan(coords).any():
                lines[number].append(LineString(coords))
        for area, of_area in zip(self.areas, lines):
            if rings := [np.array(shape.exterior.coords) for shape in polygonize(of_area)]:
                yield OsmWay(area.id, {**area.tags, "area": "yes"}, rings)

    def _coordinates(self, ways: Collection[_Draft]) -> Iterator[np.ndarray]:
        wanted = np.array([number for way in ways for number in way.references], np.int64)
        places = np.array([place for way in ways for place in way.places]).reshape(-1, 2)
        if ids := self.node_ids:
            known = np.frombuffer(ids, np.int64)
            order = np.argsort(known)
            positions = np.searchsorted(known, wanted, sorter=order)
            nearest = order[positions.clip(0, len(known) - 1)]
            found = (known[nearest] == wanted) & np.isnan(places[:, 0])
            places[found] = np.frombuffer(self.node_places).reshape(-1, 2)[nearest[found]]
        ends = np.cumsum([len(way.places) for way in ways], dtype=int)
        return iter(np.split(places, ends[:-1]))

    def _report_losses(self, name: str, incomplete: int, progress: Progress) -> None:
        if incomplete:
            progress.warn(
                tr(
                    "{count} ways of {name} have nodes that the file lacks or places off the "
                    "Earth. Only their parts between known nodes are read.",
                    count=incomplete,
                    name=name,
                )
            )
        if self.deleted:
            progress.info(
                tr(
                    "{count} ways of {name} are marked as deleted, and are left out.",
                    count=self.deleted,
                    name=name,
                )
            )
        if count := len(self.untagged.keys() - self.ways.keys() - self.members):
            progress.info(
                tr("{count} ways of {name} have no tags, and are left out.", count=count, name=name)
            )
        if "error" in self.remark:
            remark = self.remark.strip()
            progress.warn(
                tr("{name} may be incomplete. Its server said: {remark}", name=name, remark=remark)
            )

    def finished(self, name: str, progress: Progress) -> list[OsmWay]:
        ways = []
        incomplete = 0
        for way, coords in zip(self.ways.values(), self._coordinates(self.ways.values())):
            progress.check()
            lines = [coords]
            placed = ~np.isnan(coords[:, 0])
            if not placed.all() or not len(coords):
                incomplete += 1
                lines = [coords[start:end] for start, end in runs_of(placed)]
            if lines := [line for line in lines if len(line) > 1]:
                ways.append(OsmWay(way.id, way.tags, lines))
        if incomplete and not ways:
            raise RoadlineError(
                tr(
                    "The ways of {name} have no nodes, so they have no coordinates. Export it "
                    "again with the nodes. In Overpass, end the query with `out geom;`.",
                    name=name,
                )
            )
        self._report_losses(name, incomplete, progress)
        return [*ways, *(self._outlines() if self.areas else ())]


class _XmlReader:
    def __init__(self) -> None:
        self.elements = _Elements()
        self._way: _Draft | None = None
        self._relation: _Relation | None = None
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start_root
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._refuse_entity
        self._since_an_element = 0

    def feed(self, text: str) -> None:
        self._since_an_element += len(text)
        self.parser.Parse(text, False)
        if self._since_an_element > _LONGEST_ELEMENT_CHARACTERS:
            raise ValueError(tr("it has an element or a text of over a million characters"))

    @staticmethod
    def _refuse_entity(*_: object) -> None:
        raise ValueError(tr("it declares XML entities, which OpenStreetMap files never do"))

    def _start_root(self, name: str, _: dict[str, str]) -> None:
        if name != "osm":
            raise ValueError(tr("it begins with <{name}>, and not with <osm>", name=name))
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, given: dict[str, str]) -> None:
        if name in ("node", "way", "relation"):
            if given.get("action") == "delete" or given.get("visible") == "false":
                self.elements.deleted += name == "way"
            elif name == "node":
                self.elements.add_node(given)
            elif name == "way":
                self._way = _Draft(_id(given["id"]))
            else:
                self._relation = _Relation(_id(given["id"]))
        elif self._relation and name == "member":
            if given.get("type") == "way" and given.get("role") != "inner":
                self._way = _Draft(int(given["ref"]))
                self._relation.outer.append(self._way)
        elif name == "remark":
            self.parser.CharacterDataHandler = self._note_remark
        elif self._way and name == "nd":
            self._way.references.append(_id(given.get("ref", 0)))
            self._way.places.append(_place(given))
        elif name == "tag" and (tagged := self._way or self._relation):
            tagged.tags[given["k"]] = given.get("v", "")

    def _note_remark(self, text: str) -> None:
        self.elements.remark = (self.elements.remark + text)[:_LONGEST_REMARK]

    def _end(self, name: str) -> None:
        self._since_an_element = 0
        if name == "way" and self._way:
            self.elements.add_way(self._way)
            self._way = None
        elif name == "member":
            self._way = None
        elif name == "relation" and self._relation:
            self.elements.add_relation(self._relation)
            self._relation = None
        elif name == "remark":
            self.parser.CharacterDataHandler = None


class _ElementPicker(_XmlReader):
    """Keeps just the chosen elements, whole."""

    def __init__(self, kind: str, ids: Collection[int]) -> None:
        super().__init__()
        self.found: list[Element] = []
        self._kind, self._ids = kind, ids
        self._open: tuple[dict[str, str], dict[str, str], list[int]] | None = None

    def _start(self, name: str, given: dict[str, str]) -> None:
        if name == self._kind and int(given.get("id", 0)) in self._ids:
            self._open = (given, {}, []) if given.get("action") != "delete" else None
        elif self._open and name == "tag":
            self._open[1][given["k"]] = given.get("v", "")
        elif self._open and name == "nd":
            self._open[2].append(_id(given.get("ref", 0)))

    def _end(self, name: str) -> None:
        self._since_an_element = 0
        if self._open and name == self._kind:
            self.found.append(Element.of(name, *self._open))
            self._open = None


Reader = TypeVar("Reader", bound=_XmlReader)


def _damaged(path: Path, cause: object) -> RoadlineError:
    if isinstance(cause, KeyError):
        cause = tr("an element has no {attribute}", attribute=cause)
    return RoadlineError(
        tr(
            "Can't read {path} as OpenStreetMap data: {cause}. Download or save the file again.",
            path=path,
            cause=cause,
        )
    )


def _parse_xml(
    reader: Reader, path: Path, encoding: str, errors: str, progress: Progress
) -> Reader:
    opener = _OPENERS.get(path.suffix.lower(), open)
    packed, unpacked = path.stat().st_size, 0
    with opener(path, "rt", encoding=encoding, errors=errors) as file:
        chunk = file.read(_CHUNK_CHARACTERS)
        chunk = chunk[max(0, chunk.find("<")) :]  # XML allows nothing before its declaration
        try:
            while chunk:
                progress.check()
                check_packing(unpacked := unpacked + len(chunk), packed)
                reader.feed(chunk.rstrip("\x1a\x00"))
                chunk = file.read(_CHUNK_CHARACTERS)
            reader.parser.Parse("", True)
        except expat.ExpatError as error:
            raise _damaged(path, error) from error
        except UnicodeError:
            raise
        except (KeyError, ValueError, OverflowError) as error:
            raise _damaged(path, error) from error
    return reader


def _read_with(new_reader: Callable[[], Reader], path: Path, progress: Progress) -> Reader:
    try:
        with _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
        try:
            return _parse_xml(new_reader(), path, encoding_of(head), "strict", progress)
        except UnicodeError:
            if not (declared := _DECLARED_ENCODING.search(head)):
                warn_of_fallback(path, progress)
            encoding = declared[1].decode() if declared else FALLBACK_ENCODING
            return _parse_xml(new_reader(), path, encoding, "replace", progress)
    except (OSError, EOFError, LookupError, zlib.error) as error:
        raise cant_read(path, error) from error


def read_xml(path: Path, progress: Progress) -> list[OsmWay]:
    return _read_with(_XmlReader, path, progress).elements.finished(path.name, progress)


def xml_elements(path: Path, kind: str, ids: Collection[int], progress: Progress) -> list[Element]:
    return _read_with(lambda: _ElementPicker(kind, ids), path, progress).found


def _json_tags(given: Mapping[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in given.get("tags", {}).items()}


def _json_way(given: Mapping[str, Any], number: int) -> _Draft:
    places = given.get("geometry") or [None] * len(given.get("nodes", ()))
    way = _Draft(_id(number), _json_tags(given))
    for node, place in zip(given.get("nodes") or [0] * len(places), places):
        way.references.append(_id(node))
        way.places.append(_place(place))
    return way


def read_overpass_json(path: Path, progress: Progress) -> list[OsmWay]:
    elements = _Elements()
    try:
        answer = json.loads(check_nesting(read_text(path, progress)))
        elements.remark = str(answer.get("remark", ""))
        for given in answer["elements"]:
            if given["type"] == "node":
                elements.add_node(given)
            elif given["type"] == "way":
                elements.add_way(_json_way(given, given["id"]))
            elif given["type"] == "relation":
                outer = [
                    _json_way(member, member["ref"])
                    for member in given.get("members", ())
                    if member["type"] == "way" and member.get("role") != "inner"
                ]
                elements.add_relation(_Relation(int(given["id"]), _json_tags(given), outer))
    except (KeyError, ValueError, TypeError, AttributeError, OverflowError) as error:
        raise _damaged(path, error) from error
    return elements.finished(path.name, progress)


def json_elements(path: Path, kind: str, ids: Collection[int], progress: Progress) -> list[Element]:
    try:
        return [
            Element.of(kind, given, _json_tags(given), [*map(_id, given.get("nodes", ()))])
            for given in json.loads(check_nesting(read_text(path, progress)))["elements"]
            if given["type"] == kind and int(given["id"]) in ids
        ]
    except (KeyError, ValueError, TypeError, AttributeError, OverflowError) as error:
        raise _damaged(path, error) from error
