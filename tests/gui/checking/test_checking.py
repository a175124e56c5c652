"""Checking widths in the dock, with real keys and drags."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from roadline.core import RoadNetwork, write_roads
from roadline.devtools.headless import run_tool
from roadline.tests.gui.window import LEFT, to_canvas
from roadline.tests.helpers import CRS, measured, place, rows_of

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


class Check:
    """Road 1 runs east, is 12 m wide and has a pinch at 55 m. Road 2 is the less sure."""

    def __init__(self, window, path, crs):
        def half(along):
            return np.where(along == 55, 1.5, 6)

        roads = [
            measured(place([(100, 100), (200, 100)]), half, half),
            measured(place([(300, 110), (300, 170)]), 3, 3, width_err=2.0),
        ]
        write_roads(RoadNetwork(roads, CRS).to_crs(crs), path, stations_layer="stations")
        self.roads, self.stations = (f"{path}|layername={name}" for name in ("roads", "stations"))
        self.layer = QgsProject.instance().addMapLayer(QgsVectorLayer(self.stations, "stations"))
        self.window, self.page = window, window.controls.dock.widths
        window.canvas.setCurrentLayer(self.layer)
        window.controls.review.trigger()

    def column(self, name, road):
        rows = sorted(rows_of(self.layer), key=lambda row: row["along_m"])
        return [row[name] for row in rows if row["road_fid"] == road]

    def press(self, keys):
        for key in keys:
            QTest.keyClicks(self.window.canvas, key)
            QgsApplication.processEvents()

    def type(self, text):
        self.press(text[0])
        QTest.keyClicks(self.page.typed, text[1:])
        QTest.keyClick(self.page.typed, Qt.Key.Key_Return)


@pytest.fixture(params=[CRS, "EPSG:4326"])
def check(window, tmp_path, request):
    return Check(window, tmp_path / "widths.gpkg", request.param)


def test_narrow_spots_come_first_then_the_least_sure_road(check, window):
    assert "Narrow spot" in check.page.facts.text()
    assert "At 55 m: 3.0" in check.page.facts.text()
    assert tuple(window.canvas.center()) == pytest.approx(to_canvas(place([(155, 100)]))[0], abs=1)
    assert [band.numberOfVertices() for band in check.page.tool.edges] == [10, 10]
    check.press("a")
    assert check.column("checked", 1) == [0] * 5 + [1] + [0] * 4
    assert "6.0 m wide" in check.page.facts.text()
    check.press("a")
    assert check.column("checked", 2) == [1] * 6
    assert check.column("width_m", 2) == [6] * 6
    assert (check.page.count.text(), check.layer.undoStack().index()) == ("1 left of 3", 2)
    window.press(Qt.Key.Key_Z, CONTROL)
    assert check.column("checked", 2) == [0] * 6
    assert "6.0 m wide" in check.page.facts.text()
    check.press("aa")
    assert "All checked" in check.page.facts.text()


def test_a_drag_moves_one_edge_of_one_station(check, window):
    window.drag((155, 98.5), (157, 94))
    assert check.column("left_m", 1)[4:7] == pytest.approx([6, 6, 6], abs=0.15)
    assert check.column("right_m", 1)[5] == 1.5
    assert check.column("checked", 1) == [0] * 5 + [1] + [0] * 4
    assert check.layer.undoStack().index() == 1


def test_a_drag_with_shift_moves_the_edge_along_the_road(check, window):
    check.press("s")
    window.drag((297, 140), (296, 140), SHIFT)
    assert check.column("right_m", 2) == pytest.approx([4] * 6, abs=0.15)
    assert (check.column("left_m", 2), check.column("checked", 2)) == ([3] * 6, [1] * 6)
    assert check.layer.undoStack().index() == 1


def test_a_click_picks_a_station_and_a_drag_elsewhere_pans(check, window):
    window.click((145, 100))
    assert "At 45 m: 12.0" in check.page.facts.text()
    before = window.canvas.center()
    window.drag((150, 85), (160, 85))
    assert window.canvas.center() != before
    assert not check.layer.isModified()


def test_a_typed_width_is_kept_by_the_next_run(check, town):
    check.type("10,5")
    assert check.column("width_m", 1)[4:7] == [12, 10.5, 12]
    check.type("0.1")
    assert "from 0.5 to 80 m" in check.page.problem.text()
    check.press("s")
    check.page.whole_road.setChecked(True)
    check.type("9")
    assert check.layer.undoStack().index() == 2
    QTest.mouseClick(check.page.save, LEFT)
    again = run_tool("measurewidths", INPUT=town.image, ROADS=check.roads, CHECKED=check.stations)
    first, second = rows_of(again["OUTPUT"])
    assert (first["width_min"], second["width_m"]) == pytest.approx((10.5, 9), abs=0.03)


def test_removing_the_layer_ends_the_check(check, window):
    QgsProject.instance().removeMapLayer(check.layer)
    check.press("a")
    assert window.canvas.mapTool() is not check.page.tool
    assert check.page.tool.edges[0].numberOfVertices() == 0
