"""Reviewing an extraction way by way, and fixing its ways with real keys and clicks."""

from xml.etree import ElementTree

import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from roadline.core import Road, RoadNetwork, write_roads
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.gui.window import LEFT
from roadline.tests.helpers import CRS, degrees, layer_of, place, rows_of

# The main street stops short of the east one, and has a side street and a loose one beside it.
WAYS = [
    (1, [(20, 100), (90, 100)]),
    (1, [(90, 100), (260, 100)]),
    (2, [(90, 100), (90, 20)]),
    (3, [(200, 115), (200, 200)]),
    (4, [(300, 20), (300, 200)]),
    (5, [(300, 215), (300, 280)]),
]


class Fixing:
    def __init__(self, window, path, crs):
        roads = (
            Road(place(line), confidence=0.9, road_type="street", way_id=n) for n, line in WAYS
        )
        write_roads(RoadNetwork(roads, CRS).to_crs(crs), path)
        self.layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "found"))
        self.window, self.panel = window, window.controls.dock.panel
        window.canvas.unsetMapTool(window.tool)
        window.controls.review.trigger()

    def press(self, keys, click=None):
        QTest.keyClicks(self.window.canvas, keys)
        if click:
            self.window.click(click)
        self.window.settle()
        QgsApplication.processEvents()

    def undo(self, times=1):
        for _ in range(times):
            self.window.press(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
            QgsApplication.processEvents()

    def edit_own_map(self):
        own = self.window.edit(layer_of("LineString", []))
        self.panel.maps.setCurrentIndex(self.panel.maps.findData(own.id()))
        self.panel.maps.activated.emit(self.panel.maps.currentIndex())
        return own

    def lengths(self):
        ways = {}
        for row in rows_of(self.layer):
            ways[row["way_id"]] = ways.get(row["way_id"], 0) + row["length_m"]
        return ways

    def junctions(self):
        return [degree for degree in degrees(network_of(self.layer)) if degree > 2]


@pytest.fixture(params=[CRS, "EPSG:4326"])
def fixing(window, tmp_path, request):
    return Fixing(window, tmp_path / "found.gpkg", request.param)


def test_an_extraction_is_judged_way_by_way_and_makes_a_map(fixing, tmp_path):
    assert "240 m long" in fixing.panel.facts.text()
    assert fixing.panel.count.text() == "5 left of 5"
    fixing.press("aar")
    assert [row["decision"] for row in rows_of(fixing.layer)] == [
        *["accept"] * 3,
        "reject",
        None,
        None,
    ]
    made = run_tool("applyupdate", UPDATE=fixing.layer, OSM=tmp_path / "new.osm")
    assert [(row["way_id"], row["road_type"]) for row in rows_of(made["OUTPUT"])] == [
        (n, "street") for n in (1, 1, 2)
    ]
    assert degrees(network_of(made["OUTPUT"])) == [1, 1, 1, 3]
    assert len(ElementTree.parse(made["OSM"]).findall("way")) == 2


def test_extending_traces_on_to_the_road_that_is_clicked(fixing):
    fixing.press("e", click=(301, 101))
    assert fixing.lengths()[1] == pytest.approx(280, abs=1.5)
    assert (fixing.junctions(), fixing.layer.undoStack().index()) == ([3, 3], 1)
    assert "28" in fixing.panel.facts.text()
    fixing.undo()
    assert (fixing.lengths()[1], fixing.junctions()) == (pytest.approx(240), [3])


@pytest.mark.parametrize(("east", "left_m"), [(230, 210), (120, 140), (90, 170)])
def test_trimming_takes_off_the_shorter_side(fixing, east, left_m):
    fixing.press("t", click=(east, 101))
    assert fixing.lengths()[1] == pytest.approx(left_m, abs=1)
    assert f"{fixing.lengths()[1]:.0f} m long" in fixing.panel.facts.text()


def test_splitting_makes_two_ways_that_are_judged_apart(fixing):
    fixing.press("x", click=(150, 100))
    assert (fixing.lengths()[1], fixing.lengths()[6]) == pytest.approx((130, 110), abs=1)
    fixing.press("r")
    QTest.mouseClick(fixing.panel.way_tools.save, LEFT)
    saved = rows_of(QgsVectorLayer(fixing.layer.source()))
    assert sorted(row["way_id"] for row in saved if row["decision"] == "reject") == [1, 1]
    assert len(saved) == 7


def test_joining_reaches_a_side_or_makes_one_way_of_two(fixing):
    fixing.press("ssj")
    assert (fixing.lengths()[3], fixing.junctions()) == (pytest.approx(100, 0.001), [3, 3])
    fixing.press("sj")
    assert (fixing.lengths()[4], 5 in fixing.lengths()) == (pytest.approx(260, 0.001), False)
    fixing.press("j")
    assert "No loose end" in fixing.panel.problem.text()


def test_the_type_changes_for_the_whole_way(fixing):
    fixing.press("y")
    assert [row["road_type"] for row in rows_of(fixing.layer)][:3] == [
        "service",
        "service",
        "street",
    ]
    fixing.press("y")
    assert "unpaved road" in fixing.panel.facts.text()


def test_a_click_is_called_off_or_refused(fixing, window):
    fixing.press("t")
    assert "Click where" in fixing.panel.facts.text()
    window.press(Qt.Key.Key_Escape)
    window.click((230, 100))
    fixing.press("t", click=(230, 160))
    assert "not on the current way" in fixing.panel.problem.text()
    assert not fixing.layer.isModified()


def test_an_extension_has_a_junction_with_each_road_that_it_crosses(fixing):
    fixing.press("e", click=(350, 100))
    assert sorted(fixing.junctions()) == [3, 4]


def test_a_way_that_was_joined_after_its_accept_can_still_be_rejected(fixing):
    own = fixing.edit_own_map()
    fixing.press("asja")
    assert own.featureCount() == 4
    fixing.press("bbbr")
    assert round(network_of(own).length_m) == 100


def test_fixes_and_accepts_are_undone_in_reverse_order(fixing):
    own = fixing.edit_own_map()

    def state():
        accepted = sum(row.get("decision") == "accept" for row in rows_of(fixing.layer))
        return own.featureCount(), accepted, round(fixing.lengths()[3])

    states = []
    for keys in ("a", "r", "j", "a"):
        states.append(state())
        fixing.press(keys)
    for expected in (states[3], states[2], states[0]):
        fixing.undo()
        assert state() == expected


def test_pieces_that_were_added_before_the_first_decision_keep_theirs_when_saved(fixing):
    fixing.press("e", click=(301, 101))
    for button in (fixing.panel.accept_all, fixing.panel.way_tools.save):
        QTest.mouseClick(button, LEFT)
    saved = rows_of(QgsVectorLayer(fixing.layer.source()))
    assert [row["decision"] for row in saved] == ["accept"] * (len(WAYS) + 2)
