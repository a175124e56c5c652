"""OpenStreetMap files of any form, as the features of GDAL's layer `lines`."""

from __future__ import annotations

import os
import re
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from ..foundation.errors import RoadlineError
from ..foundation.gdal_messages import gdal_errors
from ..foundation.libraries import vectors_in_memory
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .features import Feature, outlines_of
from .osm_elements import EditableWay, Element
from .osm_tags import hstore_tags, hstore_text, lookalike_of
from .osm_text import (
    OsmWay,
    check_packing,
    json_elements,
    read_overpass_json,
    read_xml,
    xml_elements,
)
from .pbf_elements import pbf_elements
from .text_files import cant_read, encoding_of, read_bytes

# The fields of that layer. Results keep them, so scripts depend on them.
OSM_FIELDS = (
    "osm_id", "name", "highway", "waterway", "aerialway", "barrier", "man_made", "railway",
    "z_order", "other_tags",
)  # fmt: skip
_XML_ENDINGS = (".osm", ".osm.gz", ".osm.bz2")
_ENDINGS_TO_LOOK_INTO = ("", ".xml", ".txt", ".json", ".geojson", ".osm")
_AREA_KEYS = {
    "amenity", "boundary", "building", "craft", "geological", "historic", "landuse", "leisure",
    "military", "natural", "office", "place", "shop", "sport", "tourism",
}  # fmt: skip
_DRAWING_ORDER = {
    "minor": 3, "road": 3, "unclassified": 3, "residential": 3, "tertiary": 4, "secondary": 6,
    "primary": 7, "trunk": 8, "motorway": 9,
}  # fmt: skip
# These two, like the table above, fill `z_order` in the way that GDAL does.
_RAILWAY_ORDER = 5
_ORDER_PER_LAYER = 10
_PBF_HEAD_BYTES = 64  # the name of the first block is within these
_TEXT_HEAD_BYTES = 2048
# With its default settings, GDAL reads a closed road with a tag such as `leisure` as an area.
_PBF_SETTINGS = b"""closed_ways_are_polygons=building
attribute_name_laundering=yes
[lines]
osm_id=yes
all_tags=yes
[multipolygons]
osm_id=yes
attributes=aeroway,area:aeroway,water
all_tags=yes
"""
# An unknown version or method is a RuntimeError, and a damaged name a ValueError.
_ZIP_ERRORS = OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error
_AREAS_LIKE_ROADS = "aeroway IS NOT NULL OR area_aeroway IS NOT NULL OR water = 'canal'"


def _in_zip(path: str | Path) -> tuple[str, str] | None:
    """The archive and the OpenStreetMap file in it, which the path must name if there are several."""
    if not (parts := re.fullmatch(r"(?i)(.*?\.zip)(?:[/\\](.*))?", str(path))):
        return None
    try:
        with zipfile.ZipFile(parts[1]) as archive:
            names = [
                name
                for name in archive.namelist()
                if name.lower().endswith((".osm", ".osm.pbf")) and not name.startswith("__MACOSX")
            ]
    except _ZIP_ERRORS:  # if its name says that it holds a map, reading it gives the damage
        is_named = parts[1].lower().endswith((".osm.zip", ".pbf.zip"))
        return (parts[1], "") if is_named and os.path.isfile(parts[1]) else None
    named = [name for name in names if name == (parts[2] or name).replace("\\", "/")]
    return (parts[1], named[0]) if len(named) == 1 else None


@contextmanager
def _unzipped(path: Path) -> Iterator[Path]:
    if osm_form(path) != "zip":
        yield path
        return
    archive_path, name = _in_zip(path) or (str(path), "")
    try:
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(archive_path) as archive:
            check_packing(archive.getinfo(name).file_size, os.path.getsize(archive_path))
            yield Path(archive.extract(name, folder))
    except _ZIP_ERRORS as error:
        raise cant_read(path, error) from error


def _read_ways(path: Path, progress: Progress) -> list[OsmWay]:
    readers = {"pbf": _read_pbf, "json": read_overpass_json}
    with _unzipped(path) as file:
        return readers.get(osm_form(file), read_xml)(file, progress)


def osm_form(path: str | Path) -> str:
    """`pbf`, `xml`, `json` or `zip`; empty for any other file."""
    path = Path(path)
    if _in_zip(path):
        return "zip"
    if not os.path.isfile(path):  # unlike Path.is_file, this accepts a source of any length
        return ""
    if path.suffix.lower() == ".pbf":  # vector tiles have that ending too
        return "pbf" if b"OSMHeader" in read_bytes(path, _PBF_HEAD_BYTES) else ""
    if path.suffix.lower() in _ENDINGS_TO_LOOK_INTO:
        data = read_bytes(path, _TEXT_HEAD_BYTES)
        head = data.decode(encoding_of(data), "ignore")
        if re.match(r"\s*\{", head) and re.search(r'"(osm3s|elements)"\s*:', head):
            return "" if '"features"' in head else "json"
        if re.search(r"<osm[\s>]", head):
            return "xml"
    return "xml" if path.name.lower().endswith(_XML_ENDINGS) else ""


def _pbf_ways(path: Path, options: list[str], progress: Progress) -> list[OsmWay]:
    ways = []
    with gdal_errors(tr("Can't read {path}", path=path), tr("Download the file again.")):
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, ["OSM"], options)
        try:
            file.ExecuteSQL("SET interest_layers = lines,multipolygons")
            areas = file.GetLayerByName("multipolygons")
            areas.SetAttributeFilter(_AREAS_LIKE_ROADS)
            # Read layer by layer, the driver gives up once 100,000 other features are waiting.
            while (feature := file.GetNextFeature()[0]) is not None:
                progress.check()
                tags = hstore_tags(feature.GetField("all_tags") or "")
                lines, rings = outlines_of(feature.GetGeometryRef())
                if rings:
                    tags["area"] = "yes"
                ways.append(OsmWay(feature.GetFID(), tags, lines or rings))
        finally:
            file = areas = None
    return ways


def _read_pbf(path: Path, progress: Progress) -> list[OsmWay]:
    settings = f"/vsimem/roadline-{uuid.uuid4().hex}.ini"
    gdal.FileFromMemBuffer(settings, _PBF_SETTINGS)
    try:
        return _pbf_ways(path, [f"CONFIG_FILE={settings}"], progress)
    except RoadlineError:  # the quick index takes only positive node ids, in rising order
        return _pbf_ways(path, [f"CONFIG_FILE={settings}", "USE_CUSTOM_INDEXING=NO"], progress)
    finally:
        gdal.Unlink(settings)


def is_area(tags: Mapping[str, str], lines: Sequence[np.ndarray]) -> bool:
    if not all((line[0] == line[-1]).all() for line in lines) or tags.get("area") == "no":
        return False
    if tags.get("area") == "yes":
        return True
    if "highway" in tags or tags.get("aeroway") in ("taxiway", "taxilane"):
        return False
    return "aeroway" in tags or "area:aeroway" in tags or not _AREA_KEYS.isdisjoint(tags)


def _z_order(tags: Mapping[str, str]) -> int:
    order = _DRAWING_ORDER.get(tags.get("highway", "").removesuffix("_link"), 0)
    layer = int(tags["layer"]) if re.fullmatch(r"-?[0-9]{1,2}", tags.get("layer", "")) else 0
    layer += (tags.get("bridge") == "yes") - (tags.get("tunnel") == "yes")
    return order + _RAILWAY_ORDER * ("railway" in tags) + _ORDER_PER_LAYER * layer


def _values(way: OsmWay, fields: Sequence[str]) -> dict[str, object]:
    rest = dict(way.tags)
    values: dict[str, object] = {
        name: rest.pop(name, None) or rest.pop(name.replace("_", ":"), None) for name in fields
    }
    made = {
        "osm_id": str(way.id),
        "z_order": _z_order(way.tags),
        "other_tags": hstore_text(rest) or None,
        "all_tags": hstore_text(way.tags) if "all_tags" in values else None,
    }
    return {name: made.get(name, value) for name, value in values.items()}


def read_osm(
    path: str | Path, progress: Progress, fields: Sequence[str] = OSM_FIELDS
) -> list[Feature]:
    """Every way that is a line, and the areas that look like roads, in degrees."""
    features = []
    for way in _read_ways(Path(path), progress):
        progress.check()
        if not is_area(way.tags, way.lines):
            features.append(Feature(way.id, _values(way, fields), way.lines))
        elif lookalike_of(way.tags) or "highway" in way.tags:
            features.append(Feature(way.id, _values(way, fields), rings=way.lines))
    return features


def editable_ways(path: str, ids: Collection[int], progress: Progress) -> dict[int, EditableWay]:
    """Those of the ways that the file has whole: with all their nodes, and with versions."""
    quiet = Progress(is_cancelled=progress.is_cancelled)  # the first reading gave the warnings
    with _unzipped(Path(path)) as file:
        read = {"pbf": pbf_elements, "json": json_elements}.get(osm_form(file), xml_elements)

        def known(kind: str, wanted: set[int]) -> dict[int, Element]:
            found = read(file, kind, wanted, quiet) if wanted else []
            return {each.id: each for each in found if each.is_on_the_server}

        ways = known("way", set(ids))
        nodes = known("node", {number for way in ways.values() for number in way.nodes})
    return {
        way.id: EditableWay(way, [nodes[number] for number in way.nodes])
        for way in ways.values()
        if nodes.keys() >= set(way.nodes)
    }


def matching(ways: Sequence[Feature], condition: str) -> list[Feature]:
    """The ways that pass a layer's filter, which is in GDAL's own SQL."""
    if not ways:
        return []
    with gdal_errors(
        tr("Can't apply the filter {condition}", condition=condition),
        tr("Export the layer, and use the copy."),
    ):
        file = vectors_in_memory()
        layer = file.CreateLayer("lines")
        for name in ways[0].values:
            kind = ogr.OFTInteger if name == "z_order" else ogr.OFTString
            layer.CreateField(ogr.FieldDefn(name, kind))
        for number, way in enumerate(ways):
            row = ogr.Feature(layer.GetLayerDefn())
            row.SetFID(number)
            for name, value in way.values.items():
                row.SetField(name, value)
            layer.CreateFeature(row)
        layer.SetAttributeFilter(condition)
        return [ways[row.GetFID()] for row in layer]
