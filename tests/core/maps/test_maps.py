"""Road maps in the forms that people keep them, read in one way."""

import gzip
import json
import struct

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from shapely.geometry import box

from roadline.core import (
    Progress,
    Road,
    RoadlineError,
    RoadNetwork,
    bridge_gaps,
    evaluate,
    read_roads,
    road_surface,
    street_indicators,
)
from roadline.core.maps.features import Feature
from roadline.core.maps.osm_tags import hstore_tags, hstore_text
from roadline.core.maps.pbf_elements import pbf_elements
from roadline.core.maps.road_map import read_map
from roadline.core.network.joining import join_lines, without_repeats
from roadline.core.network.roads import Obstacle, Way
from roadline.tests.helpers import degrees, geojson

LINE = [np.array([(0.0, 0), (9, 0)])]
STREET = {"highway": "residential"}


def read(*rows):
    features = [Feature(n, values, LINE) for n, values in enumerate(rows)]
    return read_map(features, "", name="a", progress=Progress())


def kinds(*rows):
    ways = read(*rows).ways
    return [ways[n].kind if n in ways else "other" for n in range(len(rows))]


@pytest.mark.parametrize(
    ("attributes", "kind"),
    [
        ({"name": "High Street"}, "road"),
        ({**STREET, "tunnel": None}, "road"),
        ({**STREET, "tunnel": "nan", "covered": "no"}, "road"),
        ({"highway": "footway"}, "path"),
        ({"highway": "proposed"}, "other"),
        ({"highway": None, "waterway": "river"}, "other"),
        ({"highway": None, "other_tags": '"power"=>"line"'}, "other"),
        ({"highway": "primary", "other_tags": '"name"=>"\\"A\\"","tunnel"=>"yes"'}, "tunnel"),
        ({"fclass": "primary", "tunnel": "F"}, "road"),
        ({"fclass": "primary", "tunnel": "T"}, "tunnel"),
        ({"fclass": "river"}, "other"),
        ({"tags": '{"highway": "steps"}'}, "path"),
        ({"tags": {"barrier": "fence"}}, "other"),
        *(({**STREET, key: "yes"}, "tunnel") for key in ("covered", "indoor", "ice_road")),
        ({**STREET, "location": "underground"}, "tunnel"),
        ({"highway": "pedestrian", "area": "yes"}, "other"),
        ({"disused:highway": "primary"}, "other"),
        ({"abandoned:highway": "primary", "highway": "path"}, "path"),
        ({"highway": "['footway', 'steps']"}, "path"),
        ({"highway": ["footway", "service"]}, "road"),
        ({"TUNNEL": "N", "LANDUSE": "Residential", "BUILDING": "12"}, "road"),
        ({"TUNNEL": "Y"}, "tunnel"),
        ({"HIGHWAY": "no"}, "road"),
    ],
)
def test_kind_of_way(attributes, kind):
    assert kinds(attributes) == [kind]


def test_values_and_not_names_make_a_layer_openstreetmap():
    rail = {"HIGHWAY": None, "RAILWAY": "tram"}
    assert kinds({"HIGHWAY": "20"}, rail) == ["road", "road"]
    assert kinds({"HIGHWAY": "primary"}, rail) == ["road", "other"]


@pytest.mark.parametrize("column", [{"ROUTE": "12"}, {"BARRIER": "N"}, {"LANDUSE": "Residential"}])
def test_a_towns_column_of_classes_may_be_half_empty(column):
    assert kinds({"HIGHWAY": "Primary"}, {"HIGHWAY": None, **column}) == ["road", "road"]


def test_a_map_of_a_coast_has_no_roads():
    assert set(kinds({"natural": "coastline"}, {"route": "ferry"}, {"man_made": "pier"})) == {
        "other"
    }


@pytest.mark.parametrize("key", ["disused:aeroway", "abandoned_aeroway", "area:aeroway"])
def test_a_runway_under_a_prefix_is_an_obstacle(key):
    assert [o.width_m for o in read(STREET, {key: "runway"}).network.obstacles] == [45]


def test_what_looks_like_a_road_is_an_obstacle():
    rows = {"aeroway": "runway"}, {"railway": "rail"}, {"waterway": "canal", "width": "12"}
    others = {"power": "line"}, {"railway": "subway", "tunnel": "yes"}
    assert [o.width_m for o in read(*rows, *others).network.obstacles] == [45, 4, 12]


@given(st.dictionaries(st.text(min_size=1, max_size=9), st.text(max_size=9), max_size=3))
def test_any_tags_survive_other_tags(tags):
    assert hstore_tags(hstore_text(tags)) == tags


NODES = '<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.001"/>'
TAGS = '<tag k="highway" v="primary"/><tag k="name" v="Allée"/>'
WAY = f'<way id="7"><nd ref="1"/><nd ref="2"/>{TAGS}</way>'
PLACED = f'<way id="7"><nd lat="0" lon="0"/><nd lat="0" lon="0.001"/>{TAGS}</way>'
DELETED = WAY.replace('"7"', '"8" action="delete"')
OVERPASS = {"type": "way", "id": 7, "tags": {"highway": "primary"}}
OVERPASS["geometry"] = [{"lat": 0, "lon": 0}, {"lat": 0, "lon": 0.001}]
GEOJSON = json.dumps(
    {
        "type": "Feature",
        "id": 7,
        "properties": {"name": "Allée"},
        "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.001, 0]]},
    },
    ensure_ascii=False,
)


def osm(body):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{body}</osm>'


@pytest.mark.parametrize(
    ("name", "contents"),
    [
        ("a.osm", osm(WAY + NODES).encode()),
        ("a.osm", osm(PLACED).encode()),
        ("a.osm", osm(NODES + DELETED + WAY + '<way id="7"><nd ref="1"/></way>').encode()),
        ("a.OSM", f"\r\n{osm(NODES + WAY)}".encode("utf-16")),
        ("interpreter", osm(NODES + WAY).encode("cp1252")),
        ("a.osm.gz", gzip.compress(osm(NODES + WAY).encode())),
        ("a.json", json.dumps({"elements": [OVERPASS]}).encode()),
        ("a.geojson", GEOJSON.encode("utf-16")),
        ("a.geojson", f"[{GEOJSON}]".encode()),
        ("a.geojson", f"My roads\n{GEOJSON}".encode("cp1252")),
    ],
    ids=range(10),
)
def test_files_as_they_come(tmp_path, name, contents):
    (tmp_path / name).write_bytes(contents)
    (road,) = read_roads(tmp_path / name)
    assert (road.key, road.length_m) == pytest.approx((7, 111.32), abs=0.01)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.osm", osm(WAY), "have no nodes.*out geom"),
        ("a.osm", osm(NODES + WAY)[:-9], "line 2"),
        ("a.osm", '<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "entities"),
        ("a.osm", "<html>Too many requests</html>", "begins with <html>"),
        ("a.geojson", GEOJSON[:-5], "not valid JSON"),
        ("a.geojson", GEOJSON.replace("[0, 0]", "[103486, 873310]"), "off the Earth"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_refused_with_the_cause(tmp_path, name, text, said):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(RoadlineError, match=said):
        read_roads(tmp_path / name)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 230), st.binary(max_size=4))
def test_a_damaged_osm_file_is_read_or_refused(tmp_path, at, junk):
    data = osm(NODES + WAY).encode()
    (tmp_path / "a.osm").write_bytes(data[:at] + junk + data[at + 2 :])
    try:
        assert len(read_roads(tmp_path / "a.osm")) <= 1
    except RoadlineError as error:
        assert "a.osm" in str(error) or "off the Earth" in str(error)


@pytest.mark.parametrize("inline", [False, True])
def test_an_apron_that_is_a_relation(tmp_path, inline):
    corners = {1: (0, 0), 2: (0, 0.001), 3: (0.001, 0.001)}
    places = {n: f'lat="{lat}" lon="{lon}"' for n, (lat, lon) in corners.items()}
    body, members = NODES + WAY + f'<node id="3" {places[3]}/>', ""
    for number, nodes in {8: (1, 2, 3), 9: (1, 3)}.items():
        own = "".join(f"<nd {places[n]}/>" for n in nodes if inline)
        members += f'<member type="way" ref="{number}" role="outer">{own}</member>'
        references = "".join(f'<nd ref="{n}"/>' for n in nodes)
        body += "" if inline else f'<way id="{number}">{references}</way>'
    tags = '<tag k="type" v="multipolygon"/><tag k="aeroway" v="apron"/>'
    (tmp_path / "a.osm").write_text(osm(f'{body}<relation id="1">{members}{tags}</relation>'))
    roads = read_roads(tmp_path / "a.osm")
    assert len(roads) == 1
    assert [(len(each.coords), each.is_area) for each in roads.obstacles] == [(4, True)]


def test_no_way_of_a_large_file_is_lost(tmp_path):
    ways = (
        f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/><tag k="highway" v="road"/></way>'
        for n in range(1, 80_001)
    )
    nodes = (f'<node id="{n}" lat="0" lon="{n / 1e5}"/>' for n in range(80_001, 0, -1))
    (tmp_path / "a.osm").write_text(osm("".join([*ways, *nodes])))
    assert len(read_roads(tmp_path / "a.osm")) == 80_000


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def message(**fields):
    """Protocol Buffers, from `f1=...`; a list repeats its field."""
    parts = []
    for name, values in fields.items():
        for value in values if isinstance(values, list) else [values]:
            key, is_number = int(name[1:]) << 3, isinstance(value, int)
            parts += (
                [varint(key), varint(value)]
                if is_number
                else [varint(key | 2), varint(len(value)), value]
            )
    return b"".join(parts)


def pbf_block(kind, data):
    blob = message(f1=data)
    header = message(f1=kind, f3=len(blob))
    return struct.pack(">I", len(header)) + header + blob


def test_pbf_with_many_tagged_nodes_and_a_closed_road(tmp_path):
    words = message(f1=[b"", b"highway", b"raceway", b"sport", b"motor", b"aeroway", b"apron"])
    count = 8000
    blocks = [pbf_block(b"OSMHeader", message(f4=b"OsmSchema-V0.6"))]
    for block in range(14):  # past the 100,000 points that GDAL holds back
        ids = varint(2 * (block * count + 1)) + b"\2" * (count - 1)
        dense = message(
            f1=ids, f8=b"\0\0" + b"\x64" * (count - 2), f9=b"\x64" * count, f10=b"\3\4\0" * count
        )
        blocks.append(pbf_block(b"OSMData", message(f1=words, f2=message(f2=dense))))
    ring = b"\2\2\2\3"
    ways = [
        message(f1=1, f2=b"\1\3", f3=b"\2\4", f8=ring),
        message(f1=2, f2=b"\5", f3=b"\6", f8=ring),
    ]
    blocks.append(pbf_block(b"OSMData", message(f1=words, f2=message(f3=ways))))
    (tmp_path / "a.osm.pbf").write_bytes(b"".join(blocks))
    roads = read_roads(tmp_path / "a.osm.pbf")
    assert ([len(road.coords) for road in roads], len(roads.obstacles)) == ([4], 1)
    assert pbf_elements(tmp_path / "a.osm.pbf", "way", {1}, Progress())[0].nodes == [1, 2, 3, 1]


@pytest.mark.parametrize(
    ("crs", "line", "length_m"),
    [
        ("EPSG:4326", [(179.999, 0), (-179.999, 0)], 222.64),
        ("EPSG:3857", [(0, 8399738), (200, 8399738)], 100.25),
        ("EPSG:2263", [(1e6, 2e5), (1001000, 2e5)], 304.8),
    ],
)
def test_lengths_are_metres_on_the_ground(tmp_path, crs, line, length_m):
    roads = read_roads(geojson(tmp_path / "a.geojson", [(line, {})], crs))
    assert (roads.length_m, roads.in_metres().length_m) == pytest.approx([length_m] * 2, abs=0.05)


def network(*lines_and_ways):
    return RoadNetwork(Road(np.array(line, float), way=way) for line, way in lines_and_ways)


EAST, NORTH = [(-50, 0), (0, 0), (50, 0)], [(0, -50), (0, 0), (0, 50)]
GROUND, BRIDGE, NODED = Way(), Way(level=1), Way(noded=True)


@pytest.mark.parametrize(
    ("first", "second", "joined"),
    [
        ((EAST, NODED), (NORTH, NODED), [1, 1, 1, 1, 4]),
        ((EAST[::2], NODED), (NORTH[::2], NODED), [1, 1, 1, 1]),
        ((EAST[::2], GROUND), (NORTH[::2], GROUND), [1, 1, 1, 1, 4]),
        ((EAST[::2], BRIDGE), (NORTH[::2], GROUND), [1, 1, 1, 1]),
        ((EAST, BRIDGE), (NORTH, GROUND), [1, 1, 1, 1]),
        ((EAST, BRIDGE), (NORTH[1:], GROUND), [1, 1, 1, 3]),
        ((EAST[::2], NODED), (NORTH[1:], NODED), [1, 1, 1, 3]),
    ],
    ids=["vertex", "overpass", "sketch", "bridge", "bridge with vertex", "ramp", "end on a side"],
)
def test_where_lines_join(first, second, joined):
    assert degrees(join_lines(network(first, second))) == joined


def test_in_a_map_with_vertices_at_its_junctions_a_mere_crossing_is_an_overpass():
    lines = [EAST, NORTH, [(30, 50), (0, 50), (-30, 50)], [(20, -20), (20, 20)]]
    assert degrees(join_lines(RoadNetwork.from_lines(lines)))[-3:] == [1, 3, 4]


@given(
    st.lists(
        st.lists(st.tuples(*[st.integers(0, 4)] * 2), min_size=2, max_size=5, unique=True),
        min_size=1,
        max_size=4,
    )
)
def test_lines_stored_both_ways_count_once(lines):
    lines = [10 * np.array(line) for line in lines]  # so that no end all but touches a line
    once = without_repeats(RoadNetwork.from_lines(lines))
    twice = without_repeats(RoadNetwork.from_lines([*lines, *(line[::-1] for line in lines)]))
    assert twice.length_m == pytest.approx(once.length_m)
    assert join_lines(twice).length_m == pytest.approx(once.length_m)


def test_a_two_way_graph_is_bridged_once_and_keeps_both_ways():
    halves = [[(0, 0), (50, 1), (100, 0)], [(115, 0), (200, 0)]]
    roads = bridge_gaps(
        RoadNetwork.from_lines([*halves, *(h[::-1] for h in halves)]), method="tensor-voting"
    )
    assert [road.source for road in roads] == ["detected"] * 4 + ["bridged"]


def test_a_bridge_that_is_cut_where_it_crosses_is_no_intersection():
    ends = {(-50, 0): 0, (50, 0): 0, (0, -50): 1, (0, 50): 1}
    roads = (Road(np.array([end, (0.0, 0)]), way=Way(level=level)) for end, level in ends.items())
    assert street_indicators(RoadNetwork(roads), [box(-99, -99, 99, 99)])[0].intersections == 0


def test_no_gap_is_bridged_across_a_runway():
    roads = RoadNetwork.from_lines([[(-200, 0), (-10, 0)], [(10, 0), (200, 0)]])
    runway = Obstacle(np.array([(0.0, -300), (0, 300)]), 45, False)
    assert len(bridge_gaps(roads, method="tensor-voting")) == 3
    assert len(bridge_gaps(RoadNetwork(roads, "", [runway]), method="tensor-voting")) == 2


def test_a_surface_across_180_degrees_stays_in_one_piece():
    line = [(20_037_400, -1_900_000), (-20_037_400, -1_900_000)]
    ((_, shape),) = road_surface(RoadNetwork.from_lines([line], "EPSG:3857", width_m=8))
    assert shape.bounds[2] - shape.bounds[0] == pytest.approx(216.7, abs=0.5)


def test_a_tunnel_has_no_surface():
    tunnel = Way("tunnel", -1, underground=True)
    assert road_surface(RoadNetwork.from_lines(LINE, width_m=8, way=tunnel)) == []


def test_paths_and_unseen_tunnels_count_against_no_result():
    street, tunnel = (EAST, GROUND), ([(50, 0), (150, 0)], Way("tunnel", -1, underground=True))
    reference = network(street, tunnel, (NORTH, Way("path")))
    for roads in (network(street), network(street, (tunnel[0], GROUND))):
        scores = evaluate(roads, reference)
        assert (scores.quality, scores.apls) == pytest.approx((1, 1))
    (row,) = street_indicators(reference, [box(-100, -100, 400, 100)], default_width_m=10)
    assert (row.street_km, row.without_width_km, row.land_share) == pytest.approx((0.2, 0.1, 0.01))
