"""From suggestions to a map that routes."""

from xml.etree import ElementTree

import pytest

from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, geojson, layer_of, place, refused, rows_of, suggestions, wkt

MAIN, SIDE, GONE = (
    [(0, 100), (300, 100), (400, 100)],
    [(300, 100), (300, 0)],
    [(110, 40), (280, 50)],
)
ROWS = [
    ([(200, 100), (200, 200)], "new", 0.9, "service", "accept"),
    ([(297, 100), (290, 200)], "new", 0.9, "street", None),
    ([(50, 100), (50, 20)], "new", 0.9, "street", "reject"),
    (GONE, "missing", 0.8, None, "accept"),
]


def old_map(crs=CRS, folder=None):
    lines = (Reprojection(CRS, crs)(place(line)) for line in (MAIN, SIDE, GONE))
    values = ({"name": name, "width_m": 3.5, "status": "open"} for name in ("main", "side", "gone"))
    return geojson(folder / "map.geojson", zip(lines, values), crs)


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_the_result_routes_and_keeps_the_map(qgis, tmp_path, crs):
    roads = old_map(crs, tmp_path)
    result = run_tool("applyupdate", ROADS=roads, UPDATE=suggestions(ROWS), UNDECIDED=1)["OUTPUT"]
    assert [tuple(row.values()) for row in rows_of(result)] == [
        ("main", 3.5, "open"),
        ("side", 3.5, "open"),
        *[(None, 5, None)] * 2,
    ]
    main, side, first, second = network_of(result)
    assert [len(main.coords), len(side.coords)] == [4, 2]
    assert second.node(True) == side.node(True)
    ends = {"START_POINT": first.node(False), "END_POINT": second.node(False)}
    options = {name: f"{x!r},{y!r} [{crs}]" for name, (x, y) in ends.items()}
    options.update(INPUT=result, TOLERANCE=0, STRATEGY=0, OUTPUT="TEMPORARY_OUTPUT")
    route = qgis.run("native:shortestpathpointtopoint", options)["OUTPUT"]
    assert network_of(route).with_ground_lengths().length_m == pytest.approx(300.5, abs=0.5)


def test_undecided_roads_are_left_and_nothing_is_added_twice(tmp_path, log):
    once = run_tool("applyupdate", log, ROADS=old_map(CRS, tmp_path), UPDATE=suggestions(ROWS))
    assert once["OUTPUT"].featureCount() == 3
    assert "1 suggestions have no decision" in log.textLog()
    twice = run_tool("applyupdate", ROADS=once["OUTPUT"], UPDATE=suggestions(ROWS))
    assert twice["OUTPUT"].featureCount() == 3


def test_a_new_vertex_has_the_height_between_its_neighbours():
    line = "MultiLineStringZ((500000 4999900 10, 500400 4999900 30))"
    roads = layer_of("MultiLineStringZ", [(line, [])])
    result = run_tool("applyupdate", ROADS=roads, UPDATE=suggestions(ROWS[:1]))["OUTPUT"]
    assert [v.z() for v in next(result.getFeatures()).geometry().vertices()] == [10, 20, 30]


def test_a_new_road_gets_the_layers_defaults():
    from qgis.core import QgsDefaultValue

    roads = layer_of("LineString", [(wkt(MAIN), ["open"])], "status:string")
    roads.setDefaultValueDefinition(0, QgsDefaultValue("'planned ' || length($geometry)"))
    result = run_tool("applyupdate", ROADS=roads, UPDATE=suggestions(ROWS[:1]))["OUTPUT"]
    assert [row["status"] for row in rows_of(result)] == ["open", "planned 100"]


def test_what_is_no_update_is_refused(town):
    refused("no field status", "applyupdate", ROADS=town.layer(), UPDATE=town.layer())
    update = suggestions([(GONE, "new", 1, None, "yes")])
    refused("'yes'. Write accept or reject", "applyupdate", ROADS=town.layer(), UPDATE=update)


def test_what_was_rejected_is_never_offered_again(town):
    rows = [(town.roads[name].geometry.wkt, [3.5]) for name in ("main", "bend", "west", "east")]
    roads = layer_of("LineString", [*rows, (wkt(GONE), [3.5])], "width_m:double")
    last = run_tool("updateroads", INPUT=town.image, ROADS=roads)["OUTPUT"]
    assert [row["width_m_in"] for row in rows_of(last)] == [3.5] * 5 + [None]
    assert [row["status"] for row in rows_of(last)][4:] == ["missing", "new"]
    index = last.fields().lookupField("decision")
    last.dataProvider().changeAttributeValues({n: {index: "reject"} for n in (5, 6)})
    for _ in range(2):
        last = run_tool("updateroads", INPUT=town.image, ROADS=roads, REVIEWED=last)["OUTPUT"]
        assert [(r["status"], r["decision"]) for r in rows_of(last)][4:] == [
            ("uncertain", "reject")
        ] * 2


def test_an_update_without_suggestions_changes_nothing(tmp_path):
    result = run_tool("applyupdate", ROADS=old_map(CRS, tmp_path), UPDATE=suggestions([]))
    assert [row["name"] for row in rows_of(result["OUTPUT"])] == ["main", "side", "gone"]


@pytest.mark.parametrize("others", [[], [(MAIN, "confirmed", 1, None)]])
def test_a_line_drawn_into_the_suggestions_is_a_new_road(tmp_path, log, others):
    update = suggestions(others)
    drawn = layer_of("LineString", [(wkt([(20, 100), (20, 180)]), [])])
    update.dataProvider().addFeatures(drawn.getFeatures())
    given = {"ROADS": old_map(CRS, tmp_path), "UPDATE": update}
    assert run_tool("applyupdate", log, **given)["OUTPUT"].featureCount() == 3
    assert "1 suggestions have no decision" in log.textLog()
    assert run_tool("applyupdate", UNDECIDED=1, **given)["OUTPUT"].featureCount() == 4


def test_rows_left_out_for_their_status_are_counted(tmp_path, log):
    update = suggestions(
        [
            (MAIN, "confirmed", 1, None),
            (SIDE, None, 1, None),
            (GONE, "uncertain", 0.5, None, "accept"),
            ([(20, 100), (20, 180)], "nwe", 1, None, "accept"),
        ]
    )
    result = run_tool("applyupdate", log, ROADS=old_map(CRS, tmp_path), UPDATE=update, UNDECIDED=1)
    assert result["OUTPUT"].featureCount() == 3
    assert "neither new nor missing: 3." in log.textLog()


@pytest.mark.parametrize(
    ("mapped", "typed", "expected"),
    [
        ("primary", "living_street", {"highway": "living_street", "lit": "yes"}),
        ("primary", '<a b="c">&', {"highway": '<a b="c">&', "lit": "yes"}),
        ("A 9", "A 9", {"highway": "road"}),
    ],
)
def test_typed_tags_reach_the_osm_file(tmp_path, mapped, typed, expected):
    own = "highway:string", "name:string", "other_tags:string"
    roads = layer_of("LineString", [(wkt(MAIN), [mapped, "Main", None])], *own)
    row = [typed, "Bob's\x01Rue É", '"lit"=>"yes"', "new", "street"]
    update = layer_of("LineString", [(wkt(SIDE), row)], *own, "status:string", "road_type:string")
    osm = tmp_path / "new.osm"
    result = run_tool("applyupdate", ROADS=roads, UPDATE=update, UNDECIDED=1, OSM=osm)["OUTPUT"]
    assert rows_of(result)[-1]["highway"] == typed
    tags = {tag.get("k"): tag.get("v") for tag in ElementTree.parse(osm).findall("way/tag")}
    assert tags == {"name": "Bob's Rue É", **expected}
