import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import LineString

from roadline.core import evaluate, load_detector
from roadline.core.detection.cnn import Cnn
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import layer_of, refused, rows_of, wkt
from roadline.training import parity
from roadline.training.scenes import Street, render_scene

STREET, TRACK = [(-20, 100), (320, 100)], [(150, 100), (170, 320)]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A paved street, and a dirt track that leaves it."""
    streets = [Street(LineString(STREET), 8), Street(LineString(TRACK), 4, unpaved=True)]
    return render_scene(streets, seed=6, style="crops").save(
        tmp_path_factory.mktemp("farm") / "a.tif"
    )


def metres_by_type(layer):
    rows = [row for row in rows_of(layer) if row.get("status", "new") == "new"]
    types = {row["road_type"] for row in rows}
    return {
        name: sum(row["length_m"] for row in rows if row["road_type"] == name) for name in types
    }


@pytest.mark.parametrize(
    ("chosen", "metres", "lines"),
    [
        (None, {"street": 300, "unpaved": 200}, 3),
        ([0], {"street": 300}, 1),
        ("1,2", {"unpaved": 200}, 1),
    ],
)
def test_extraction_keeps_the_chosen_types(farm, chosen, metres, lines):
    layer = run_tool("extractroads", INPUT=farm, ROAD_TYPES=chosen)["OUTPUT"]
    assert metres_by_type(layer) == pytest.approx(metres, abs=8)
    assert layer.featureCount() == lines


@pytest.mark.parametrize(("chosen", "metres"), [([0, 1, 2], {"unpaved": 200}), ([0, 1], {})])
def test_updating_suggests_the_chosen_types_and_keeps_the_users_own(farm, chosen, metres):
    roads = layer_of("LineString", [(wkt(STREET), ["service"])], "road_type:string")
    layer = run_tool("updateroads", INPUT=farm, ROADS=roads, ROAD_TYPES=chosen)["OUTPUT"]
    assert metres_by_type(layer) == pytest.approx(metres, abs=8)
    mapped = rows_of(layer)[0]
    assert (mapped["status"], mapped["road_type"], mapped["road_type_in"]) == (
        "confirmed",
        "street",
        "service",
    )


def test_the_styles_tell_the_types_apart(farm):
    from qgis.core import QgsRenderContext

    from roadline.algorithms.layers import styles

    def symbols(layer, style):
        style(layer)
        renderer, context = layer.renderer(), QgsRenderContext()
        renderer.startRender(context, layer.fields())
        found = []
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            found.append(
                str(renderer.symbolForFeature(feature, context).symbolLayer(0).properties())
            )
        renderer.stopRender(context)
        return found

    rows = [(wkt(STREET), ["new", name]) for name in ("street", "service", "unpaved", None)]
    layer = layer_of("LineString", rows, "status:string", "road_type:string")
    assert len(set(symbols(layer, styles.by_type))) == 4
    assert len(set(symbols(layer, styles.by_status))) == 3


def test_the_log_says_how_much_was_left_out_for_its_type(town, log):
    run_tool("extractroads", log, INPUT=town.image, ROAD_TYPES=[2])
    left_out = re.search(r"(\d+) m of road were left out for their type", log.textLog())
    assert int(left_out[1]) == pytest.approx(town.network.length_m, rel=0.05)


def test_thorough_reads_the_image_in_other_ways_and_finds_the_same_town(town):
    from osgeo import gdal

    usual, thorough = (
        run_tool("extractroads", INPUT=town.image, THOROUGH=flag, PROBABILITY="TEMPORARY_OUTPUT")
        for flag in (False, True)
    )
    assert evaluate(network_of(thorough["OUTPUT"]), town.network).quality > 0.95
    apart = np.abs(
        np.subtract(*(gdal.Open(r["PROBABILITY"]).ReadAsArray() for r in (usual, thorough)))
    )
    assert 0 < apart.mean() < 0.02


def test_the_first_releases_detector_extracts_and_adapts(town, first_detector, tmp_path):
    given = {"INPUT": town.image, "DETECTOR": first_detector}
    roads = network_of(run_tool("extractroads", **given)["OUTPUT"])
    assert evaluate(roads, town.network).quality > 0.95
    assert {road.road_type for road in roads} == {None}
    refused("can't tell road types", "extractroads", **given, ROAD_TYPES=[0])
    run_tool("traindetector", **given, ROADS=town.layer(), STEPS=6, OUTPUT=tmp_path / "a.roadline")
    model = load_detector(tmp_path / "a.roadline").model
    assert (model.kind, model.pixel_m, model.finest_pixel_m) == ("detector", 1, 1)


def test_the_second_releases_detector_extracts_and_adapts(town, tmp_path):
    given = {
        "INPUT": town.image,
        "DETECTOR": Path(parity.__file__).with_name("starting-cnn.roadline"),
    }
    roads = network_of(run_tool("extractroads", **given)["OUTPUT"])
    assert evaluate(roads, town.network).quality > 0.95
    assert "street" in {road.road_type for road in roads}
    run_tool("traindetector", **given, ROADS=town.layer(), STEPS=6, OUTPUT=tmp_path / "a.roadline")
    assert load_detector(tmp_path / "a.roadline").model.kind == "typed-detector"


def test_adapting_that_gains_nothing_says_so_and_keeps_the_weights(town, tmp_path, log):
    path = tmp_path / "a.roadline"
    result = run_tool(
        "traindetector", log, INPUT=town.image, ROADS=town.layer(), STEPS=6, OUTPUT=path
    )
    assert "keeps the starting weights" in log.textLog()
    assert result["QUALITY_AFTER"] == result["QUALITY_BEFORE"] > 0.95
    kept, start = load_detector(path).model, load_detector().model
    assert all(np.array_equal(kept.weights[name], values) for name, values in start.weights.items())


def test_the_threshold_in_a_file_is_used_unless_one_is_given(town, tmp_path):
    model = load_detector(fast=True).model
    scale = np.where(np.arange(21) < 16, 0.2, 1)  # no road's probability is then near 0.95
    doubting = {n: w * scale if n.startswith("head") else w for n, w in model.weights.items()}
    Cnn(replace(model, weights=doubting, threshold=0.95)).save(tmp_path / "a.roadline")
    given = {"INPUT": town.image, "DETECTOR": tmp_path / "a.roadline"}
    assert run_tool("extractroads", **given)["OUTPUT"].featureCount() == 0
    assert run_tool("extractroads", **given, THRESHOLD=0.5)["OUTPUT"].featureCount() > 0
