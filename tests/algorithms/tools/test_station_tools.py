import numpy as np
import pytest
from shapely import wkb
from shapely.geometry import LineString, MultiLineString

from roadline import cli
from roadline.core import read_roads, read_stations
from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import CRS, layer_of, place, refused, rows_of, wkt
from roadline.training.scenes import Street, render_scene

TEMPORARY = "TEMPORARY_OUTPUT"
FIELDS = ["road_fid", "along_m", "width_m", "left_m", "right_m", "width_err", "checked"]


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """A street that widens from 6 to 12 m, and one of 8 m."""
    lines = [(-9, 40), (80, 40)], [(80, 40), (170, 40)], [(-9, 110), (170, 110)]
    streets = [Street(LineString(line), width) for line, width in zip(lines, (6, 12, 8))]
    scene = render_scene(streets, seed=1, size_m=160, pixel_m=0.5)
    return scene.save(tmp_path_factory.mktemp("streets") / "streets.tif")


def user_roads(key="fid"):
    """Their ids fall, one has no line, and one has two parts and lies 2 m off the middle."""
    parts = MultiLineString([place([(5, 112), (60, 112)]), place([(90, 112), (155, 112)])])
    widening = MultiLineString([place([(5, 40), (155, 40)])])
    rows = [(None, [2**40]), (parts.wkt, [30]), (widening.wkt, [7])]
    return layer_of("MultiLineString", rows, f"{key}:long")


def opened(result):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(result) if isinstance(result, str) else result


def shape_of(feature):
    return wkb.loads(bytes(feature.geometry().asWkb()))


@pytest.mark.parametrize(
    ("name", "key", "split"),
    [
        (None, "fid", True),
        ("a.gpkg", "fid", False),
        ("a.gpkg", "fid", True),
        ("a.shp", "n", True),
        ("a.geojson", "id", False),
        ("a.geojson", "n", True),
    ],
)
def test_road_fid_is_the_feature_that_a_station_lies_on(image, tmp_path, name, key, split):
    result = run_tool(
        "measurewidths",
        INPUT=image,
        ROADS=user_roads(key),
        SPLIT=split,
        OUTPUT=tmp_path / name if name else TEMPORARY,
        STATIONS=tmp_path / "stations.shp" if name == "a.shp" else TEMPORARY,
    )
    roads, stations = opened(result["OUTPUT"]), opened(result["STATIONS"])
    assert stations.fields().names() == FIELDS
    assert stations.featureCount() >= 24
    for station in stations.getFeatures():
        road = roads.getFeature(station["road_fid"])
        line = shape_of(station)
        on_road = shape_of(road).interpolate(station["along_m"])
        assert line.interpolate(station["left_m"]).distance(on_road) < 0.02
        assert line.length == pytest.approx(station["width_m"], abs=0.01)
        assert road["width_min"] - 0.01 <= station["width_m"] <= road["width_max"] + 0.01
        assert line.interpolate(0).y > line.centroid.y  # north is on the left


def test_the_surface_follows_the_road_and_comes_back_from_the_stations(image, tmp_path):
    from qgis.core import QgsVectorLayer

    names = "OUTPUT", "STATIONS", "SURFACE"
    layers = {name: f"{tmp_path / 'a.gpkg'}|layername={name}" for name in names}
    run_tool("measurewidths", INPUT=image, ROADS=user_roads(), STATION_SPACING=5, **layers)
    stations = QgsVectorLayer(layers["STATIONS"])
    assert stations.featureCount() >= 48
    assert stations.labelsEnabled() and "width_err" in stations.renderer().classAttribute()
    surface = QgsVectorLayer(layers["SURFACE"]).getFeature(30)
    assert surface["area_m2"] == pytest.approx(8 * 120, rel=0.08)
    assert shape_of(surface).centroid.y == pytest.approx(place((0, 110))[1], abs=0.4)
    again = run_tool("roadsurface", ROADS=layers["OUTPUT"], STATIONS=stations)["OUTPUT"]
    (rebuilt,) = again.getFeatures("fid = 30")
    assert shape_of(rebuilt).symmetric_difference(shape_of(surface)).area < 2


def test_recentred_lines_keep_their_parts_and_heights(image):
    parts = "(500005 4999888 1, 500060 4999888 2), (500090 4999888 3, 500155 4999888 4)"
    roads = layer_of("MultiLineStringZ", [(f"MULTILINESTRINGZ({parts})", [])])
    result = run_tool("measurewidths", INPUT=image, ROADS=roads, RECENTRE=True)["OUTPUT"]
    first, second = (np.array(part.coords) for part in shape_of(next(result.getFeatures())).geoms)
    assert np.r_[first[:, 1], second[:, 1]] == pytest.approx(4999890, abs=0.5)
    assert [*first[[0, -1], 2], *second[[0, -1], 2]] == pytest.approx([1, 2, 3, 4], abs=0.05)


def test_extracted_roads_have_stations_and_a_surface(image, tmp_path):
    outputs = {"OUTPUT": tmp_path / "a.shp", "STATIONS": TEMPORARY, "SURFACE": TEMPORARY}
    result = run_tool("extractroads", INPUT=image, STATION_SPACING=20, **outputs)
    roads = opened(result["OUTPUT"])
    stations = list(result["STATIONS"].getFeatures())
    assert 14 <= len(stations) < 28
    assert all(shape_of(s).crosses(shape_of(roads.getFeature(s["road_fid"]))) for s in stations)
    area = sum(row["area_m2"] for row in rows_of(result["SURFACE"]))
    assert area == pytest.approx(80 * (6 + 12) + 160 * 8, rel=0.08)


def test_the_command_writes_stations(image, tmp_path):
    path = tmp_path / "a.gpkg"
    assert cli.main([str(image), str(path), "--stations", "--station-spacing", "5"]) == 0
    steps = [np.diff(road.stations.along_m) for road in read_stations(path, read_roads(path))]
    assert np.median(np.concatenate(steps)) == pytest.approx(5, abs=0.5)
    assert cli.main([str(image), str(path), "--station-spacing", "0"]) == 1


def test_ids_that_an_existing_table_will_give_are_not_guessed(image, tmp_path, log):
    from qgis.core import QgsProcessingOutputLayerDefinition, QgsRemappingSinkDefinition

    inputs = {"INPUT": image, "ROADS": user_roads("n")}
    path = run_tool("measurewidths", **inputs, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    mapping = QgsRemappingSinkDefinition()
    mapping.setDestinationFields(opened(path).fields())
    mapping.setDestinationWkbType(opened(path).wkbType())
    appended = QgsProcessingOutputLayerDefinition(path)
    appended.setRemappingDefinition(mapping)
    result = run_tool("measurewidths", log, **inputs, OUTPUT=appended, STATIONS=TEMPORARY)
    assert {row["road_fid"] for row in rows_of(result["STATIONS"])} == {None}
    assert "road_fid is NULL" in log.textLog()


def stations_layer(lines, crs=CRS):
    """With a width of 8 m and a road_fid that is stale."""
    rows = [(LineString(Reprojection(CRS, crs)(place(line))).wkt, [99, 8, 1]) for line in lines]
    fields = "road_fid:integer", "width_m:double", "width_err:double"
    return layer_of("LineString", rows, *fields, crs=crs)


def two_roads():
    rows = [(wkt([(100, 0), (0, 0)]), [3]), (wkt([(0, 50), (100, 50)]), [5])]
    return layer_of("LineString", rows, "width_m:double")


def test_edited_stations_in_another_crs_shape_the_surface(log):
    lines = [[(x, -2), (x, 6)][:: 1 if x < 30 else -1] for x in range(5, 100, 10)]
    lines[5] = [(55, -2.6), (55, 6)]
    stations = stations_layer([*lines, [(300, 0), (300, 8)]], "EPSG:4326")
    result = run_tool("roadsurface", log, ROADS=two_roads(), STATIONS=stations)["OUTPUT"]
    edited, plain = result.getFeatures()
    assert shape_of(edited).bounds[1::2] == pytest.approx(place([(0, 6), (0, -2.6)])[:, 1], abs=0.1)
    assert (edited["width_m"], plain["width_m"], plain["area_m2"]) == (8, 5, 500)
    assert "1 of 11 stations cross none" in log.textLog()


@pytest.mark.parametrize("measured_before", [False, True])
def test_a_surface_has_the_extremes_and_the_error_of_its_stations(measured_before):
    names = ["width_m", "width_min", "width_max", "width_cls", "confidence", "width_err"]
    names = names if measured_before else []
    row = wkt([(0, 0), (100, 0)]), [3, 2, 4, 1, 1, 0.3][: len(names)]
    roads = layer_of("LineString", [row], *(f"{name}:double" for name in names))
    stations = stations_layer([[(x, -2), (x, 5 if x == 55 else 6)] for x in range(5, 100, 10)])
    (found,) = rows_of(run_tool("roadsurface", ROADS=roads, STATIONS=stations)["OUTPUT"])
    assert [found[f"width_{end}"] for end in ("m", "min", "max", "err")] == [8, 7, 8, 1]
    assert not any(name.endswith("_in") for name in found)


def test_short_straight_roads_are_not_taken_for_their_own_stations():
    rows = [(wkt(line), [6]) for line in ([(0, 0), (60, 0)], [(30, -30), (30, 30)])]
    roads = layer_of("LineString", rows, "width_m:double")
    refused("does not hold stations", "roadsurface", ROADS=roads, STATIONS=roads)


def test_layers_that_are_not_these_roads_stations_are_refused():
    roads = two_roads()
    refused("does not hold stations", "roadsurface", ROADS=roads, STATIONS=roads)
    table = layer_of("None", [("", [8])], "width_m:double", crs="")
    refused("it has no lines", "roadsurface", ROADS=roads, STATIONS=table)
    elsewhere = stations_layer([[(300, 0), (300, 8)]])
    refused("No station of input crosses", "roadsurface", ROADS=roads, STATIONS=elsewhere)


def test_area_is_square_metres_in_any_crs():
    rows = [("LINESTRING(10 60, 10 60.001)", [10])]
    roads = layer_of("LineString", rows, "width_m:double", crs="EPSG:4326")
    (row,) = rows_of(run_tool("roadsurface", ROADS=roads)["OUTPUT"])
    assert row["area_m2"] == pytest.approx(1114, abs=1)
