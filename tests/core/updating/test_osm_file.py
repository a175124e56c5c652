from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
from shapely.geometry import LinearRing

from roadline.core import RoadNetwork
from roadline.core.network.roads import Way
from roadline.core.updating.osm_file import OsmEdit, osm_xml
from roadline.tests.helpers import CRS, place


def pieces(points, **attributes):
    lines = (place([a, b]) for a, b in zip(points, points[1:]))
    return list(RoadNetwork.from_lines(lines, CRS, **attributes))


def written(roads):
    edit = OsmEdit()
    edit.add_roads(RoadNetwork(roads, CRS))
    root = ElementTree.fromstring(osm_xml(edit.elements()))
    nodes = {n.get("id"): (float(n.get("lon")), float(n.get("lat"))) for n in root.iter("node")}
    return [
        (
            {tag.get("k"): tag.get("v") for tag in way.iter("tag")},
            [nodes[each.get("ref")] for each in way.iter("nd")],
        )
        for way in root.iter("way")
    ]


def test_the_pieces_of_a_way_are_one_way_with_only_what_the_image_shows():
    a, b = pieces([(0, 0), (50, 0), (200, 0)], way_id=1, road_type="unpaved", width_m=4)
    side = pieces([(50, 0), (50, 60)], way_id=2, road_type="street")
    ways = written([replace(a, width_m=7).reversed(), *side, b])
    assert [(tags, len(nodes)) for tags, nodes in ways] == [
        ({"highway": "road", "surface": "unpaved", "est_width": "4.0"}, 3),
        ({"highway": "road"}, 2),
    ]


def test_a_bridge_is_a_way_of_its_own():
    a, b, c = pieces([(0, 0), (50, 0), (80, 0), (200, 0)], way_id=1)
    ways = written([a, replace(b, way=Way(level=1)), c])
    assert [(tags.get("bridge"), tags.get("layer")) for tags, _ in ways] == [
        (None, None),
        ("yes", "1"),
        (None, None),
    ]


def test_a_roundabout_is_closed_and_runs_anticlockwise():
    for way in (1, -1):
        corners = np.array([(0, 0), (20, 0), (20, 20), (0, 20), (0, 0)])[::way]
        ((tags, nodes),) = written(pieces(corners, way_id=1, form="roundabout"))
        assert tags == {"highway": "road", "junction": "roundabout"}
        assert nodes[0] == nodes[-1]
        assert LinearRing(nodes).is_ccw


def test_no_way_has_more_nodes_than_the_server_takes():
    line = place(np.c_[np.arange(2500.0), np.zeros(2500)])
    (_, first), (_, second) = written(RoadNetwork.from_lines([line], CRS))
    assert (len(first), len(second), first[-1]) == (2000, 501, second[0])
