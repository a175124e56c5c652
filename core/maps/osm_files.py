"""OpenStreetMap files of any form, as the features of GDAL's layer `lines`."""

from __future__ import annotations

import re
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..errors import RoadlineError
from ..files import gdal_errors
from ..progress import Progress
from .features import Feature, outlines_of
from .osm_tags import hstore_tags, hstore_text, lookalike_of
from .osm_text import OsmWay, read_overpass_json, read_xml
from .text_files import encoding_of, read_bytes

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
# By its own settings, GDAL takes a closed road with a tag such as `leisure` for an area.
_PBF_SETTINGS = b"""closed_ways_are_polygons=building
[lines]
osm_id=yes
all_tags=yes
[multipolygons]
osm_id=yes
attributes=aeroway,water
all_tags=yes
"""


def osm_form(path: str | Path) -> str:
    """`pbf`, `xml` or `json`; empty for any other file."""
    path = Path(path)
    if not path.is_file():
        return ""
    if path.suffix.lower() == ".pbf":  # vector tiles have that ending too
        return "pbf" if b"OSMHeader" in read_bytes(path, 64) else ""
    if path.suffix.lower() in _ENDINGS_TO_LOOK_INTO:
        data = read_bytes(path, 2048)
        head = data.decode(encoding_of(data), "ignore")
        if re.match(r"\s*\{", head) and re.search(r'"(osm3s|elements)"\s*:', head):
            return "" if '"features"' in head else "json"
        if re.search(r"<osm[\s>]", head):
            return "xml"
    return "xml" if path.name.lower().endswith(_XML_ENDINGS) else ""


def _pbf_ways(path: Path, options: list[str], progress: Progress) -> list[OsmWay]:
    ways = []
    with gdal_errors(f"Can't read {path}", "Download the file again."):
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, ["OSM"], options)
        try:
            file.ExecuteSQL("SET interest_layers = lines,multipolygons")
            areas = file.GetLayerByName("multipolygons")
            areas.SetAttributeFilter("aeroway IS NOT NULL OR water = 'canal'")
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
    return "aeroway" in tags or not _AREA_KEYS.isdisjoint(tags)


def _z_order(tags: Mapping[str, str]) -> int:
    order = _DRAWING_ORDER.get(tags.get("highway", "").removesuffix("_link"), 0)
    layer = int(tags["layer"]) if re.fullmatch(r"-?[0-9]{1,2}", tags.get("layer", "")) else 0
    layer += (tags.get("bridge") == "yes") - (tags.get("tunnel") == "yes")
    return order + 5 * ("railway" in tags) + 10 * layer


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
    read = {"pbf": _read_pbf, "json": read_overpass_json}.get(osm_form(path), read_xml)
    features = []
    for way in read(Path(path), progress):
        progress.check()
        if not is_area(way.tags, way.lines):
            features.append(Feature(way.id, _values(way, fields), way.lines))
        elif lookalike_of(way.tags) or "highway" in way.tags:
            features.append(Feature(way.id, _values(way, fields), rings=way.lines))
    return features
