"""The file for JOSM: joined to the map where that has ids and versions, and else marked."""

import json
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import CRS, place, suggestions

NODES = {11: (0, 100), 12: (300, 100), 13: (400, 100), 14: (300, 0)}
WAYS = {7: (11, 12, 13), 8: (12, 14)}
WAY_TAGS = {"highway": "primary", "name": 'Rue "A" & <B>', "note": "two\nlines é"}
NODE_TAGS = {12: {"highway": "traffic_signals"}}
NEW = [
    ([(200, 100), (200, 200)], "new", 0.9, "service", "accept"),
    ([(297, 100), (290, 200)], "new", 0.9, "street", "accept"),
    ([(100, 30), (100, 100), (100, 180)], "new", 0.9, "unpaved", "accept"),
]


def elements(**extra):
    places = Reprojection(CRS, "EPSG:4326")(place(list(NODES.values()))).round(7).tolist()
    for number, (lon, lat) in zip(NODES, places):
        tags = NODE_TAGS.get(number, {})
        yield {"type": "node", "id": number, "lon": lon, "lat": lat, "tags": tags, **extra}
    for number, nodes in WAYS.items():
        yield {"type": "way", "id": number, "nodes": nodes, "tags": WAY_TAGS, **extra}


def saved(folder, form, **extra):
    path = folder / "map.osm"
    root = ElementTree.Element("osm", version="0.6")
    for each in elements(**extra):
        own = {k: str(v) for k, v in each.items() if k not in ("type", "tags", "nodes")}
        element = ElementTree.SubElement(root, each["type"], own)
        for node in each.get("nodes", ()):
            ElementTree.SubElement(element, "nd", ref=str(node))
        for key, value in each["tags"].items():
            ElementTree.SubElement(element, "tag", k=key, v=value)
    ElementTree.ElementTree(root).write(path)
    if form == "json":
        (path := folder / "map.json").write_text(json.dumps({"elements": [*elements(**extra)]}))
    elif form == "zip":
        with zipfile.ZipFile(folder / "map.osm.zip", "w") as archive:
            archive.write(path, path.name)
        path = folder / "map.osm.zip"
    elif form == "pbf":
        subprocess.run(["osmium", "cat", path, "-f", form, "-o", f"{path}.pbf"], check=True)
        path = folder / "map.osm.pbf"
    return path


def tags_of(element):
    return {tag.get("k"): tag.get("v") for tag in element.iter("tag")}


def exported(roads, folder, log):
    result = run_tool(
        "applyupdate", log, ROADS=roads, UPDATE=suggestions(NEW), OSM=folder / "n.osm"
    )
    root = ElementTree.parse(result["OSM"]).getroot()
    assert root.get("upload") == "never"
    return ({int(each.get("id")): each for each in root.iter(kind)} for kind in ("node", "way"))


@pytest.mark.parametrize("form", ["xml", "json", "zip", "pbf"])
def test_new_ways_share_nodes_with_the_mapped_ones(tmp_path, log, form):
    nodes, ways = exported(saved(tmp_path, form, version=3), tmp_path, log)
    refs = {n: [int(nd.get("ref")) for nd in way.iter("nd")] for n, way in ways.items()}
    assert refs[7] == [11, refs[-3][1], refs[-1][0], 12, 13]
    assert refs[-2][0] == 12
    assert 8 not in ways
    assert (ways[7].get("action"), ways[7].get("version")) == ("modify", "3")
    assert tags_of(ways[7]) == WAY_TAGS
    assert tags_of(ways[-1]) == {"highway": "service", "est_width": "5.0"}
    assert {n: tags_of(node) for n, node in nodes.items() if tags_of(node)} == NODE_TAGS
    for given in [*elements()][:3]:
        node = nodes[given["id"]]
        assert (float(node.get("lon")), float(node.get("lat"))) == (given["lon"], given["lat"])
        assert (node.get("version"), node.get("action")) == ("3", None)
    assert "not joined" not in log.textLog()


@pytest.mark.parametrize("form", ["xml", "pbf"])
def test_without_versions_the_joins_are_marked_and_the_map_is_left_out(tmp_path, log, form):
    nodes, ways = exported(saved(tmp_path, form), tmp_path, log)
    assert max([*nodes, *ways]) < 0
    assert [tags_of(node) for node in nodes.values() if tags_of(node)] == [{"fixme": "join"}] * 2
    assert "3 junctions are not joined" in log.textLog()
