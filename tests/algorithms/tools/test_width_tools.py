from unittest.mock import ANY

import pytest

from roadline.devtools.headless import run_tool
from roadline.tests.helpers import geojson, layer_of, place, refused, rows_of, wkt
from roadline.training.scenes import Street, render_scene

MAIN = [(10, 100), (390, 100)]


def widths(town, roads, feedback=None, **parameters):
    return run_tool("measurewidths", feedback, INPUT=town.image, ROADS=roads, **parameters)[
        "OUTPUT"
    ]


@pytest.mark.parametrize("method", [0, 1])
def test_every_feature_passes_through(town, log, method):
    parts = "MULTILINESTRING((500010 4999900, 500150 4999900), (500220 4999900, 500390 4999900))"
    shapes = [
        parts,
        None,
        "MULTILINESTRING EMPTY",
        "MULTILINESTRING((500010 4999900, 500010 4999900))",
        "MULTILINESTRING((501000 4999900, 501100 4999900))",
    ]
    given = layer_of(
        "MultiLineString", [(shape, [n]) for n, shape in enumerate(shapes)], "n:integer"
    )
    result = widths(town, given, log, METHOD=method)
    assert [(row["n"], row["width_m"]) for row in rows_of(result)] == [
        (0, pytest.approx(12, rel=0.04)),
        *((n, None) for n in range(1, 5)),
    ]
    assert [f.geometry().asWkt() for f in result.getFeatures()] == [
        f.geometry().asWkt() for f in given.getFeatures()
    ]
    assert "4 of 5 roads got no width" in log.textLog()


def test_running_on_its_own_output_replaces_the_fields(town):
    first = widths(town, town.layer())
    assert rows_of(widths(town, first)) == rows_of(first)


def test_curves_with_z_and_m(town):
    curve = "COMPOUNDCURVEZM(CIRCULARSTRINGZM(500010 4999900 1 2, 500200 4999901 1 2, 500390 4999900 1 2))"
    (feature,) = widths(town, layer_of("CompoundCurveZM", [(curve, [])])).getFeatures()
    assert (
        feature.geometry().asWkt().replace(" ", "").startswith("CompoundCurveZM(CircularStringZM")
    )
    assert feature["width_m"] == pytest.approx(12, rel=0.04)


def test_split_pieces_keep_attributes_and_heights_in_a_geopackage(tmp_path):
    from qgis.core import QgsVectorLayer
    from shapely.geometry import LineString

    streets = [
        Street(LineString([(-9, 100), (150, 100)]), 6),
        Street(LineString([(150, 100), (320, 100)]), 12),
    ]
    given = layer_of(
        "LineStringZ",
        [("LINESTRINGZ(500000 4999900 0, 500300 4999900 30)", [7, "a"])],
        "fid:integer",
        "name:string",
    )
    path = run_tool(
        "measurewidths",
        INPUT=render_scene(streets, seed=1).save(tmp_path / "a.tif"),
        ROADS=given,
        SPLIT=True,
        OUTPUT=tmp_path / "a.gpkg",
    )["OUTPUT"]
    first, second = QgsVectorLayer(path).getFeatures()
    assert (first["name"], second["name"], first["width_cls"], second["width_cls"]) == (
        "a",
        "a",
        1,
        2,
    )
    assert second.geometry().vertexAt(0).z() == pytest.approx(15, abs=1.3)


def test_selection_filter_and_unsaved_edits(town, tmp_path):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

    layer = QgsVectorLayer(
        str(geojson(tmp_path / "a.geojson", [(place(MAIN), {"n": n}) for n in range(4)]))
    )
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("n = 2")
    assert [
        row["n"]
        for row in rows_of(widths(town, QgsProcessingFeatureSourceDefinition(layer.id(), True)))
    ] == [2]
    layer.startEditing()
    layer.changeAttributeValue(0, 0, 9)
    assert [row["n"] for row in rows_of(widths(town, layer))] == [9, 1, 2, 3]
    layer.rollBack()
    layer.setSubsetString("n > 1")
    assert [row["n"] for row in rows_of(widths(town, layer))] == [2, 3]
    QgsProject.instance().clear()


def test_report_has_the_classes_and_keeps_names_as_text(town, tmp_path):
    layer = town.layer()
    layer.setName("<script>")
    widths(town, layer, REPORT=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert page.count("border-left") == 3


def test_wrong_kind_of_layer_is_refused(town):
    refused(
        "has no lines",
        "measurewidths",
        INPUT=town.image,
        ROADS=layer_of("Point", [("POINT(0 0)", [])]),
    )


def test_surface_from_width_text():
    rows = [
        (wkt([(0, 50 * n), (100, 50 * n)]), [text])
        for n, text in enumerate(["7", "7.5 m", "7,5", "24'"])
    ]
    rows.append((wkt([(100, 0), (200, 0)]), ["narrow"]))
    given = {"ROADS": layer_of("LineString", rows, "width:string"), "WIDTH_FIELD": "width"}
    assert run_tool("roadsurface", **given)["OUTPUT"].featureCount() == 4
    result = run_tool("roadsurface", **given, DEFAULT_WIDTH=7)["OUTPUT"]
    assert [f.geometry().area() for f in result.getFeatures()] == pytest.approx(
        [700, 750, 750, 731.5, 700], rel=0.03
    )
    assert rows_of(result)[4] == {
        "width": "narrow",
        "width_m": None,
        "width_dflt": 7,
        "area_m2": ANY,
    }
    assert rows_of(result)[0] == {"width": "7", "width_m": 7, "width_dflt": None, "area_m2": ANY}


def test_surface_in_degrees_is_true_metres():
    roads = layer_of(
        "LineString", [("LINESTRING(10 60, 10 60.001)", [10])], "width_m:double", crs="EPSG:4326"
    )
    (feature,) = run_tool("roadsurface", ROADS=roads)["OUTPUT"].getFeatures()
    assert feature.geometry().boundingBox().width() * 55_800 == pytest.approx(10, rel=0.001)


def test_surface_without_widths_is_refused(town):
    refused("no field width_m", "roadsurface", ROADS=town.layer())
    refused("No road has a usable width", "roadsurface", ROADS=town.layer(), WIDTH_FIELD="name")
