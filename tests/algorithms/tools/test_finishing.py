"""Areas, width classes, styles and help."""

from datetime import date
from pathlib import Path

import pytest
from shapely.geometry import Polygon

from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import layer_of, place, refused, rows_of

TRIANGLE = Polygon(place([(20, 20), (260, 20), (20, 260)]))


def area(shape=TRIANGLE):
    return layer_of("Polygon", [(shape.wkt, [])])


@pytest.mark.parametrize("tool", ["extractroads", "centerlines"])
def test_lines_are_cut_at_the_edge_of_the_area(town, tool):
    image = town.mask if tool == "centerlines" else town.image
    roads = network_of(run_tool(tool, INPUT=image, AREA=area())["OUTPUT"])
    assert roads.length_m == pytest.approx(160 + 170, abs=4)
    assert all(TRIANGLE.buffer(0.001).covers(road.geometry) for road in roads)


def test_roads_outside_the_area_are_counted_and_not_judged(town, log):
    roads = town.layer(["main", "bend", "east"])
    result = run_tool("updateroads", log, INPUT=town.image, ROADS=roads, AREA=area())["OUTPUT"]
    assert [row["status"] for row in rows_of(result)][:3] == ["confirmed", "uncertain", "uncertain"]
    assert network_of(result, "status = 'new'").length_m == pytest.approx(170, abs=4)
    assert "2 roads lie off the image or outside the area" in log.textLog()


def test_an_area_that_holds_nothing_is_refused(town):
    away = Polygon(place([(900, 0), (990, 0), (990, 90)]))
    refused("area lies off the image", "extractroads", INPUT=town.image, AREA=area(away))
    refused("no polygon", "extractroads", INPUT=town.image, AREA=layer_of("Polygon", []))


@pytest.mark.parametrize("breaks", ["3, 7, 10.5", "3; 7; 10,5", [10.5, 3, 7]])
def test_class_breaks_and_the_report(town, tmp_path, breaks):
    options = {"ROADS": town.layer(), "CLASS_BREAKS": breaks, "REPORT": tmp_path / "a.html"}
    result = run_tool("measurewidths", INPUT=town.image, **options)
    assert [row["width_cls"] for row in rows_of(result["OUTPUT"])] == [4, 3, 2, 3, 2]
    report = (tmp_path / "a.html").read_text()
    assert all(
        word in report for word in ("town", "Cross profiles", "7 to 10.5 m", str(date.today()))
    )


def test_class_breaks_must_be_widths(town):
    refused("class breaks", "extractroads", INPUT=town.image, CLASS_BREAKS="narrow, wide")


def test_a_geopackage_reopens_with_its_style_or_the_users(town, tmp_path):
    from qgis.core import QgsVectorLayer

    def reopened():
        path = run_tool("centerlines", INPUT=town.mask, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
        return QgsVectorLayer(path)

    for _ in range(2):
        layer = reopened()
        assert layer.renderer().categories()[-1].label() == "width unknown"
    layer.setOpacity(0.3)
    getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)("mine", "", True, "")
    assert reopened().opacity() == pytest.approx(0.3)


def test_a_users_field_is_kept_and_our_own_is_replaced(town, tmp_path):
    roads = layer_of("LineString", [(town.roads["main"].geometry.wkt, [5])], "confidence:double")
    once = run_tool("measurewidths", INPUT=town.image, ROADS=roads, OUTPUT=tmp_path / "a.shp")
    (row,) = rows_of(run_tool("measurewidths", INPUT=town.image, ROADS=once["OUTPUT"])["OUTPUT"])
    assert {name: value for name, value in row.items() if "_in" in name} == {"confide_in": 5}


def test_two_dates_are_compared(town, tmp_path, qgis):
    pixels = town.scene.rgb.copy()
    pixels[216:420, 384:416] = pixels[216:420, 440:441].mean((0, 1))
    earlier = town.scene.save(tmp_path / "earlier.tif", pixels)
    options = {"EARLIER": earlier, "LATER": town.image, "updateroads:Changes": "TEMPORARY_OUTPUT"}
    result = qgis.run("roadline:Compare two dates", options)["updateroads:Changes"]
    assert network_of(result, "status = 'new'").length_m == pytest.approx(100, abs=12)


def test_each_tool_has_its_own_icon_and_an_offline_help_page(qgis):
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import QUrl

    from roadline.algorithms.provider import TOOLS
    from roadline.devtools.reference import help_pages

    assert len({Path(tool().svgIconPath()).read_text() for tool in TOOLS}) == len(TOOLS)
    pages = help_pages()
    for tool in QgsApplication.processingRegistry().providerById("roadline").algorithms():
        path = Path(QUrl(tool.helpUrl()).toLocalFile())
        assert path.read_text(encoding="utf-8") == pages[path], "run make docs"
