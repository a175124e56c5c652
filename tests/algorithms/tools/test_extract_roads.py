import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from roadline.core import evaluate, read_roads
from roadline.core.maps.road_fields import LINE_FIELDS
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import degrees, disk_full_at, refused, rows_of
from roadline.training.scenes import render_scene


def test_town_comes_out_noded_with_widths(town):
    result = run_tool(
        "extractroads", INPUT=town.image, SURFACE="TEMPORARY_OUTPUT", PROBABILITY="TEMPORARY_OUTPUT"
    )
    roads = network_of(result["OUTPUT"])
    scores = evaluate(roads, town.network)
    assert min(scores.quality, scores.apls, scores.width_accuracy) > 0.95
    assert degrees(roads) == degrees(town.network)
    assert sum(len(road.coords) for road in roads) < 100
    assert all(
        row["source"] == "detected" and 0.7 < row["confidence"] <= 1
        for row in rows_of(result["OUTPUT"])
    )
    assert sum(f.geometry().area() for f in result["SURFACE"].getFeatures()) == pytest.approx(
        town.scene.mask().sum() / 4, rel=0.05
    )
    file = gdal.Open(result["PROBABILITY"])
    on_road, beside, column = (int(metres / file.GetGeoTransform()[1]) for metres in (100, 50, 150))
    assert file.ReadAsArray()[on_road, column] > 0.8 > 0.1 > file.ReadAsArray()[beside, column]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_file_outputs_keep_all_fields(town, tmp_path, suffix):
    from qgis.core import QgsVectorLayer

    path = run_tool("extractroads", INPUT=town.image, OUTPUT=tmp_path / f"Straße é.{suffix}")[
        "OUTPUT"
    ]
    assert all(
        (row[name] is None) == (name == "form")
        for row in rows_of(QgsVectorLayer(path))
        for name in LINE_FIELDS
    )
    assert evaluate(read_roads(path), town.network).quality > 0.95
    assert not list(tmp_path.glob(".*"))


def test_extent_in_another_crs(town):
    layer = run_tool(
        "extractroads", INPUT=town.image, EXTENT="3.0,3.002,45.1520,45.1534 [EPSG:4326]"
    )["OUTPUT"]
    assert layer.extent().xMaximum() == pytest.approx(500157, abs=2)
    assert evaluate(network_of(layer), town.network).correctness > 0.95


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "roads.gpkg"])
def test_loaded_results_are_styled(qgis, town, tmp_path, output):
    from qgis.core import QgsProject

    output = output if output.isupper() else str(tmp_path / output)
    qgis.runAndLoadResults(
        "roadline:extractroads",
        {"INPUT": town.image, "OUTPUT": output, "PROBABILITY": "TEMPORARY_OUTPUT"},
    )
    renderers = sorted(
        layer.renderer().type() for layer in QgsProject.instance().mapLayers().values()
    )
    QgsProject.instance().clear()
    assert renderers == ["categorizedSymbol", "singlebandpseudocolor"]


def test_no_roads_gives_an_empty_layer_and_says_so(tmp_path, log):
    assert (
        run_tool("extractroads", log, INPUT=render_scene([]).save(tmp_path / "a.tif"))[
            "OUTPUT"
        ].featureCount()
        == 0
    )
    assert "No roads were found" in log.textLog()


def test_progress_rises_and_cancelling_leaves_nothing(town, tmp_path, log):
    shares = []
    log.progressChanged.connect(lambda share: (shares.append(share), share > 90 and log.cancel()))
    assert not run_tool(
        "extractroads",
        log,
        INPUT=town.image,
        OUTPUT=tmp_path / "a.gpkg",
        PROBABILITY=tmp_path / "a.tif",
    )
    assert shares == sorted(shares)
    assert not list(tmp_path.iterdir())


def truncated(path, town):
    path.write_bytes(Path(town.image).read_bytes()[:900_000])


def without_crs(path, town):
    shutil.copy(town.image, path)
    gdal.Open(str(path), gdal.GA_Update).SetProjection("")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path, town: None, "No such file"),
        (lambda path, town: path.write_text("no image"), "Can't read"),
        (truncated, "Can't read.*complete"),
        (without_crs, "no CRS"),
        (
            lambda path, town: gdal.Translate(
                str(path), town.image, options="-scale 0 255 7 7 -a_nodata 7"
            ),
            "only nodata",
        ),
        (
            lambda path, town: gdal.Translate(str(path), town.image, options="-tr 5 5"),
            "5 m, too coarse",
        ),
        (
            lambda path, town: gdal.Translate(str(path), town.image, options="-a_srs EPSG:4326"),
            "off the Earth",
        ),
    ],
)
def test_bad_image_is_named_and_leaves_nothing(town, tmp_path, make, message):
    make(tmp_path / "bad.tif", town)
    refused(
        message,
        "extractroads",
        INPUT=tmp_path / "bad.tif",
        OUTPUT=tmp_path / "out.gpkg",
        PROBABILITY=tmp_path / "out.tif",
    )
    assert not [*tmp_path.glob("out*"), *tmp_path.glob(".*")]


def test_truncated_jpeg_is_not_filled_with_grey(town, tmp_path):
    path = tmp_path / "a.jpg"
    gdal.Translate(str(path), town.image).FlushCache()
    path.write_bytes(path.read_bytes()[:30_000])
    refused("Can't read", "extractroads", INPUT=path)


def test_bad_parameters_are_named(town, tmp_path):
    refused("off the image", "extractroads", INPUT=town.image, EXTENT="0,100,0,100 [EPSG:32631]")
    refused("Can't write", "extractroads", INPUT=town.image, OUTPUT=tmp_path / "absent" / "a.gpkg")
    refused("it is an input", "extractroads", INPUT=town.image, PROBABILITY=town.image)
    refused("from 1 to 3", "extractroads", INPUT=town.image, BANDS="4,3,2")
    refused("not a Roadline detector", "extractroads", INPUT=town.image, DETECTOR=town.image)


@pytest.mark.parametrize(
    "outputs",
    [{"OUTPUT": "a.gpkg"}, {"OUTPUT": "a.geojson"}, {"OUTPUT": "a.shp"}, {"PROBABILITY": "a.tif"}],
)
def test_full_disk_leaves_no_output(qgis, town, tmp_path, outputs):
    with disk_full_at(700):
        files = {name: tmp_path / file for name, file in outputs.items()}
        refused("Can't write", "extractroads", INPUT=town.image, **files)
    assert not list(tmp_path.iterdir())


def test_real_scene(data):
    image = data / "validation/massachusetts/11278720.tif"
    # These labels leave service roads out.
    roads = run_tool("extractroads", INPUT=image, ROAD_TYPES=[0, 2])["OUTPUT"]
    scores = run_tool("evaluate", ROADS=roads, REFERENCE=image.with_suffix(".roads.geojson"))
    assert scores["QUALITY"] > 0.83
    assert scores["APLS"] > 0.6
    assert scores["WIDTH_ACCURACY"] is None
    assert 6 < np.median([row["width_m"] or 0 for row in rows_of(roads)]) < 11
