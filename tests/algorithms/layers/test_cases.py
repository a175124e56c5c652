"""The small real inputs that went wrong, each with its right value."""

import json

import numpy as np
import pytest
from shapely.geometry import MultiLineString

from roadline.core import evaluate, read_roads
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import refused, rows_of


@pytest.fixture(scope="module")
def cases(data, qgis):
    return data.parent / "cases"


@pytest.fixture(scope="module")
def scene(cases):
    return cases / "scene/scene.tif"


@pytest.fixture
def project(qgis):
    from qgis.core import QgsCoordinateTransformContext, QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
    QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())


def opened(layer):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(layer) if isinstance(layer, str) else layer


def metres(layer, **wanted):
    rows = rows_of(opened(layer))
    return sum(row["length_m"] for row in rows if wanted.items() <= row.items())


def update(image, roads, **parameters):
    layer = run_tool("updateroads", INPUT=image, ROADS=roads, **parameters)["OUTPUT"]
    statuses = ("confirmed", "uncertain", "missing", "new")
    return {status: metres(layer, status=status) for status in statuses}


def extracted(image, **parameters):
    return network_of(run_tool("extractroads", INPUT=image, **parameters)["OUTPUT"])


@pytest.fixture(scope="module")
def clean(cases, scene):
    result = update(scene, cases / "scene/roads.geojson")
    assert result["confirmed"] > 2350 and result["new"] < 400
    return pytest.approx(result, abs=10)


@pytest.fixture(scope="module")
def clean_roads(scene):
    return extracted(scene)


@pytest.mark.parametrize(
    "name",
    [
        "own-layer-columns/tunnel.geojson",
        "own-layer-columns/route.geojson",
        "own-layer-columns/landuse.geojson",
        "overpass-out-geom/out-geom.osm",
        "overpass-out-geom/ways-first.osm",
        "json-column/tags.geojson",
    ],
)
def test_a_map_as_people_keep_it_gives_the_clean_update(cases, scene, clean, name):
    assert update(scene, cases / name) == clean


def test_an_area_among_the_lines(cases, scene, tmp_path):
    roads = cases / "overpass-out-geom/area-first.geojson"
    layer = opened(
        run_tool("updateroads", INPUT=scene, ROADS=roads, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    )
    assert {f.geometry().asWkt()[:10] for f in layer.getFeatures()} == {"LineString"}
    assert layer.wkbType() == next(layer.getFeatures()).geometry().wkbType()


def test_a_way_deleted_in_josm_is_new(cases, scene, clean):
    result = update(scene, cases / "overpass-out-geom/josm-deleted.osm")
    assert result["confirmed"] == pytest.approx(clean.expected["confirmed"] - 335, abs=10)
    assert result["new"] > 300


def indicators(cases, roads, **parameters):
    areas = cases / "bridgegaps-osm-tags/area.geojson"
    (row,) = rows_of(
        run_tool("streetindicators", ROADS=cases / roads, AREAS=areas, **parameters)["OUTPUT"]
    )
    return row


@pytest.mark.parametrize(
    ("name", "street_km", "intersections"),
    [
        ("bridgegaps-osm-tags/mixed.osm", 0.5, 1),
        ("flyover/flyover.osm", 0.8, 0),
        ("two-way-edges/edges.geojson", 2.0, 8),
    ],
)
def test_street_indicators(cases, name, street_km, intersections):
    row = indicators(cases, name)
    assert (row["street_km"], row["inter_n"]) == pytest.approx(
        (street_km, intersections), abs=0.005
    )


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("bridgegaps-osm-tags/mixed.osm", 6),
        ("flyover/flyover.osm", 4),
        ("two-way-edges/edges.geojson", 42),
    ],
)
def test_nothing_is_bridged_or_split_that_should_not_be(cases, name, count):
    layer = run_tool("bridgegaps", ROADS=cases / name, METHOD=1)["OUTPUT"]
    assert [row["source"] for row in rows_of(layer)] == ["map"] * count


@pytest.mark.parametrize("field", ["width", None])
def test_widths_in_other_tags(cases, field):
    layer = run_tool("roadsurface", ROADS=cases / "osm-width-tag/widths.osm", WIDTH_FIELD=field)[
        "OUTPUT"
    ]
    assert sorted(row["width_m"] for row in rows_of(layer)) == [6, 6.096, 6.248, 6.5]
    assert indicators(cases, "osm-width-tag/widths.osm", WIDTH_FIELD=field)["land_share"] > 0


def traced(scene, seeds):
    given = {"SEEDS": seeds, "GROUP_FIELD": "road", "ORDER_FIELD": "order"}
    layer = run_tool("linkseeds", INPUT=scene, **given)["OUTPUT"]
    return {row["road"]: row["length_m"] for row in rows_of(layer)}


@pytest.mark.parametrize(
    "name", ["utf16.csv", "unicode-text.txt", "title.csv", "degrees-in-xy.csv"]
)
def test_seed_tables(cases, scene, name):
    # From seed to seed. The first seed of Allée lies beside its street, and is moved by 5 m.
    wanted = {"Allée": 334, "Nord": 367}
    assert traced(scene, cases / "seeds-utf16" / name) == pytest.approx(wanted, abs=6)


@pytest.mark.parametrize("way", ["filter", "selection", "edits"])
def test_a_seed_layer_is_what_qgis_shows(cases, scene, project, tmp_path, way):
    from qgis.core import QgsProcessingFeatureSourceDefinition

    (tmp_path / "a.csv").write_bytes((cases / "seed-table-layer/seeds.csv").read_bytes())
    seeds = layer = project.addMapLayer(opened(str(tmp_path / "a.csv")))
    layer.selectByExpression("road = 'East'")
    if way == "filter":
        layer.setSubsetString("road = 'East'")
    elif way == "selection":
        seeds = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    else:
        layer.startEditing()
        layer.invertSelection()
        layer.deleteSelectedFeatures()
    assert traced(scene, seeds) == pytest.approx({"East": 367}, abs=4)


def test_lengths_are_metres(cases):
    assert read_roads(cases / "scene/roads.osm").length_m == pytest.approx(2413, abs=1)


def test_lines_join_at_shared_vertices(cases):
    pair = [cases / f"unnoded-reference/{name}.geojson" for name in ("result", "reference")]
    for roads, reference in (pair, pair[::-1]):
        assert run_tool("evaluate", ROADS=roads, REFERENCE=reference)["APLS"] == pytest.approx(1)


@pytest.mark.parametrize("name", ["gcps.tif", "rpcs.tif"])
def test_images_placed_by_control_points(cases, clean_roads, name):
    assert evaluate(extracted(cases / "gcp-image" / name), clean_roads).quality > 0.88


def test_across_180_degrees(cases, clean_roads):
    folder = cases / "antimeridian"
    found, roads = extracted(folder / "degrees.tif"), folder / "roads.geojson"
    assert found.in_metres().length_m == pytest.approx(clean_roads.length_m, rel=0.1)
    assert np.ptp(np.concatenate(found.lines)[:, 0]) < 0.01
    scores = run_tool("evaluate", ROADS=roads, REFERENCE=roads)
    assert (scores["QUALITY"], scores["APLS"]) == pytest.approx((1, 1))
    bridged = run_tool("bridgegaps", ROADS=roads, METHOD=1)["OUTPUT"]
    assert metres(bridged) == pytest.approx(2079, abs=2)
    surface = run_tool("roadsurface", ROADS=roads, DEFAULT_WIDTH=7)["OUTPUT"]
    assert max(f.geometry().boundingBox().width() for f in surface.getFeatures()) < 0.01
    assert update(folder / "degrees.tif", roads)["confirmed"] > 2000


@pytest.mark.parametrize("name", ["minus-9999.tif", "lowest-float.tif"])
def test_undeclared_fill_values(cases, name):
    assert extracted(cases / "float-fill-collar" / name).length_m == pytest.approx(1500, rel=0.15)


def test_a_class_raster_is_named_and_its_roads_can_be(cases):
    classes = cases / "class-raster/land-cover.tif"
    refused(r"holds classes \(0, 1, 2, 3\).*road values", "centerlines", INPUT=classes)
    layer = run_tool("centerlines", INPUT=classes, ROAD_VALUES="1")["OUTPUT"]
    assert metres(layer) == pytest.approx(2410, rel=0.02)


@pytest.mark.parametrize("name", ["no-imagery-tiles/grey.tif", "cloud-missing/cloud.tif"])
def test_no_road_is_missing_where_the_ground_does_not_show(cases, name):
    result = update(cases / name, cases / "scene/roads.geojson")
    assert result["missing"] == 0
    assert result["uncertain"] > 1100


def suggestions(image, roads):
    layer = run_tool("updateroads", INPUT=image, ROADS=roads)["OUTPUT"]
    return network_of(layer, "status = 'new'"), layer


def test_nothing_is_suggested_on_runways(cases):
    path = cases / "taxiways/airfield.osm"
    new, airfield = suggestions(cases / "taxiways/airfield.tif", path)[0], read_roads(path)
    aeroways = type(airfield).from_lines([o.coords for o in airfield.obstacles], airfield.crs)
    assert len(aeroways) == 4
    assert evaluate(new, aeroways, buffer_m=10).matched_result_m == 0


def test_open_grass_is_not_bridged(cases):
    folder = cases / "bridgegaps-grass"
    layer = run_tool("bridgegaps", INPUT=folder / "lawn.tif", ROADS=folder / "two-ends.geojson")
    assert layer["OUTPUT"].featureCount() == 2


def test_nothing_is_suggested_in_a_median(cases):
    folder = cases / "median-hooks"
    new, layer = suggestions(folder / "motorway.tif", folder / "one-line.geojson")
    assert rows_of(layer)[0]["status"] != "missing"
    line = MultiLineString(read_roads(folder / "one-line.geojson").lines)
    carriageways = [road for road in new if road.geometry.distance(line) < 20]
    assert all(road.length > 650 and road.geometry.distance(line) > 5 for road in carriageways)


def raster(source):
    from qgis.core import QgsRasterLayer

    return QgsRasterLayer(str(source))


def test_the_bands_of_a_layers_style(cases, clean_roads, log):
    image = raster(cases / "styled-bands/infrared-first.tif")
    layer = run_tool("extractroads", log, INPUT=image)["OUTPUT"]
    assert "red 2, green 3, blue 4, near-infrared 1 (from the layer's style)" in log.textLog()
    assert evaluate(network_of(layer), clean_roads).quality > 0.95


def test_open_options(cases, clean_roads):
    image = raster(f"{cases}/open-options/corrected.tif|option:GEOREF_SOURCES=WORLDFILE,INTERNAL")
    assert evaluate(extracted(image), clean_roads).quality > 0.95


def test_the_projects_datum_transformation(cases, project):
    from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform

    ends = [QgsCoordinateReferenceSystem(code) for code in ("EPSG:23030", "EPSG:4326")]
    ways = QgsDatumTransform.operations(*ends)
    context = project.transformContext()
    context.addCoordinateOperation(*ends, next(w.proj for w in ways if "WGS 84 (1)" in w.name))
    project.setTransformContext(context)
    pair = [cases / f"datum-choice/{name}.geojson" for name in ("ed50", "wgs84")]
    for roads, reference in (pair, pair[::-1]):
        scores = run_tool("evaluate", ROADS=roads, REFERENCE=reference, BUFFER=0.5)
        assert (scores["QUALITY"], scores["APLS"]) == pytest.approx((1, 1), abs=0.001)


@pytest.mark.parametrize("name", ["nodata-255.tif", "nan.tif", "transparent.tif"])
def test_a_mask_whose_background_is_nodata(cases, name):
    layer = run_tool("centerlines", INPUT=cases / "mask-on-nodata" / name)["OUTPUT"]
    assert (layer.featureCount(), metres(layer)) == pytest.approx((21, 2410), abs=2)


def test_a_band_for_each_class(cases):
    from qgis.core import QgsSingleBandGrayRenderer

    layer = raster(cases / "band-per-class/three-classes.tif")
    refused("one band must be picked", "centerlines", INPUT=layer)
    picked = run_tool("centerlines", INPUT=layer, MASK_BAND=2)["OUTPUT"]
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 2))
    assert rows_of(run_tool("centerlines", INPUT=layer)["OUTPUT"]) == rows_of(picked)
    assert (picked.featureCount(), metres(picked)) == pytest.approx((21, 2407), abs=2)


TOOLS = {
    "updateroads": {},
    "measurewidths": {},
    "bridgegaps": {"METHOD": 1},
    "roadsurface": {"WIDTH_FIELD": "width"},
}


def kept_rows(tool, scene, roads, output):
    image = {} if tool == "roadsurface" else {"INPUT": scene}
    layer = run_tool(tool, ROADS=roads, OUTPUT=output, **image, **TOOLS[tool])["OUTPUT"]
    return [row for row in rows_of(opened(layer)) if row.get("status") != "new"]


@pytest.mark.parametrize(
    ("tool", "output"),
    [
        *((tool, "a.gpkg") for tool in TOOLS),
        *(("bridgegaps", output) for output in ("a.geojson", "a.shp", "")),
    ],
)
def test_a_column_of_objects_is_kept(cases, scene, tmp_path, tool, output):
    output = tmp_path / output if output else "TEMPORARY_OUTPUT"
    rows = kept_rows(tool, scene, cases / "json-column/tags.geojson", output)
    tags = [
        json.loads(row["tags"]) if isinstance(row["tags"], str) else row["tags"] for row in rows
    ]
    assert {each["name"] for each in tags} == {f"Street {n}" for n in range(1, 22)}


@pytest.mark.parametrize(
    ("tool", "name", "column"),
    [
        *((tool, "repeated", "fid") for tool in TOOLS),
        ("bridgegaps", "text", "fid"),
        ("roadsurface", "geom", "geom"),
    ],
)
def test_columns_with_a_geopackages_own_names(cases, scene, tmp_path, tool, name, column):
    roads = cases / f"fid-column/{name}.geojson"
    given = [f["properties"][column] for f in json.loads(roads.read_text())["features"]]
    rows = kept_rows(tool, scene, roads, tmp_path / "a.gpkg")
    assert [row[f"{column}_in"] for row in rows] == given


@pytest.mark.parametrize("name", ["lists", "text-lists"])
def test_a_footway_in_a_list_is_never_missing(cases, scene, name):
    result = update(scene, cases / f"list-columns/{name}.geojson")
    assert result["missing"] == 0
    assert result["uncertain"] >= 85


def test_one_list_costs_no_other_road_its_width(cases):
    roads = cases / "list-columns/lists.geojson"
    layer = run_tool("roadsurface", ROADS=roads, WIDTH_FIELD="width")["OUTPUT"]
    assert sorted(row["width_m"] for row in rows_of(layer)) == [2] + [7] * 20
