"""A real road over a motorway, which no model has learned from, through every step."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from roadline.core import RoadNetwork, write_roads
from roadline.core.network.polyline import norms
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import rows_of


@pytest.fixture(scope="module")
def scene(data):
    image = data / "validation/massachusetts/10378780.tif"
    crossings = json.loads(image.with_suffix(".crossings.geojson").read_text())["features"]
    x, y = np.mean(
        [f["geometry"]["coordinates"] for f in crossings if f["properties"]["overpass"]], 0
    )
    return {"INPUT": image, "EXTENT": f"{x - 140},{x + 140},{y - 140},{y + 140}"}, np.array([x, y])


def assert_passes_over(roads, middle):
    junctions = [node for node, arms in roads.nodes.items() if len(arms) > 2]
    assert all(norms(np.subtract(node, middle)) > 25 for node in junctions)
    bridges = [road for road in roads if road.level == 1]
    assert len(bridges) == 2
    assert all(any(bridge.geometry.crosses(road.geometry) for road in roads) for bridge in bridges)


def test_the_level_survives_every_step(scene, tmp_path):
    image, middle = scene
    found = run_tool("extractroads", OUTPUT=tmp_path / "found.shp", **image)["OUTPUT"]
    measured = run_tool("measurewidths", ROADS=found, RECENTRE=True, **image)["OUTPUT"]
    mended = run_tool("bridgegaps", ROADS=measured, FAST=True, **image)["OUTPUT"]
    applied = run_tool("applyupdate", UPDATE=mended, UNDECIDED=1, OSM=tmp_path / "a.osm")
    assert_passes_over(network_of(applied["OUTPUT"]), middle)
    tags = [
        tag.get("v")
        for tag in ElementTree.parse(applied["OSM"]).iter("tag")
        if tag.get("k") == "layer"
    ]
    assert tags == ["1", "1"]


def test_bridgegaps_carries_the_road_on_under_bridges_that_the_map_does_not_mark(scene, tmp_path):
    image, middle = scene
    found = network_of(run_tool("extractroads", **image)["OUTPUT"])
    bridges = [road.geometry for road in found if road.level]
    lines = []
    for road in found:
        shape = road.geometry
        if any(shape.crosses(bridge) for bridge in bridges):
            shape = shape.difference(bridges[0].union(bridges[1]).convex_hull.buffer(8))
        lines += getattr(shape, "geoms", [shape])
    write_roads(
        RoadNetwork.from_lines([line for line in lines if line.length], found.crs),
        tmp_path / "a.gpkg",
    )
    mended = run_tool("bridgegaps", ROADS=tmp_path / "a.gpkg", MAX_GAP=50, FAST=True, **image)[
        "OUTPUT"
    ]
    assert "bridged" in [row["source"] for row in rows_of(mended)]
    assert_passes_over(network_of(mended), middle)
