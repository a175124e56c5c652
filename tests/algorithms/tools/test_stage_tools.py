import sys

import numpy as np
import pytest
from osgeo import gdal

from roadline.core import evaluate
from roadline.devtools.headless import network_of, run_tool
from roadline.devtools.reference import API_PAGE, PAGE, api_reference, reference
from roadline.tests.helpers import degrees, layer_of, refused, rows_of, wkt

SQUARE = "POLYGON((500000 4999600, 500400 4999600, 500400 5000000, 500000 5000000, 500000 4999600))"


def scores(town, tool, **parameters):
    return evaluate(network_of(run_tool(tool, **parameters)["OUTPUT"]), town.network)


@pytest.mark.parametrize("tool", ["extractbyregions", "extractbyisodata"])
def test_extractors_choose_the_road_colour_themselves(town, tmp_path, tool):
    result = scores(town, tool, INPUT=town.image, MASK=tmp_path / "mask.tif")
    assert min(result.quality, result.width_accuracy) > 0.85
    assert gdal.Open(str(tmp_path / "mask.tif")).ReadAsArray().mean() == pytest.approx(
        town.scene.mask().mean(), rel=0.2
    )


def test_regions_by_samples_or_by_range(town):
    samples = layer_of("Point", [("POINT(500150 4999897)", []), ("POINT(500300 4999950)", [])])
    assert scores(town, "extractbyregions", INPUT=town.image, SAMPLES=samples).quality > 0.9
    assert scores(town, "extractbyregions", INPUT=town.image, MIN_VALUE=125).quality > 0.9
    assert scores(town, "extractbyregions", INPUT=town.image, MIN_VALUE=250).result_m == 0


def test_isodata_takes_red_lines_drawn_on_a_map(town, tmp_path):
    pixels = town.scene.rgb.copy()
    pixels[town.scene.mask([3, 0, 0, 0, 0])] = (225, 25, 25)
    result = scores(
        town,
        "extractbyisodata",
        INPUT=town.scene.save(tmp_path / "a.tif", pixels),
        ROAD_COLOR="#e61e1e",
    )
    assert (result.result_m, result.correctness) == pytest.approx((400, 1), rel=0.02)
    refused("There is no class 39", "extractbyisodata", INPUT=town.image, ROAD_CLASS=39)


@pytest.mark.parametrize("tool", ["extractbyregions", "extractbyisodata"])
def test_constant_image_is_refused(town, tmp_path, tool):
    refused(
        "one constant colour",
        tool,
        INPUT=town.scene.save(tmp_path / "a.tif", town.scene.rgb * 0 + 90),
    )


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize(
    "options", ["-of GTiff", "-scale 0 1 0 255 -a_nodata 0", "-ot Float32 -scale 0 1 0.1 0.9"]
)
def test_centerlines_from_any_mask(town, tmp_path, method, options):
    gdal.Translate(str(tmp_path / "a.tif"), town.mask, options=options).FlushCache()
    roads = network_of(run_tool("centerlines", INPUT=tmp_path / "a.tif", METHOD=method)["OUTPUT"])
    result = evaluate(roads, town.network, buffer_m=1.5)
    assert min(result.quality, result.apls, result.width_accuracy) > 0.97
    assert degrees(roads) == degrees(town.network)


def test_bad_masks_are_refused(town, tmp_path):
    refused("photograph", "centerlines", INPUT=town.image)
    refused(
        "mask is empty",
        "centerlines",
        INPUT=town.scene.save(tmp_path / "a.tif", np.zeros((99, 99))),
    )
    refused(
        "mask is full",
        "centerlines",
        INPUT=town.scene.save(tmp_path / "b.tif", np.full((99, 99), 255)),
    )


def test_a_bridge_makes_one_way_of_the_two_that_it_joins():
    pieces = [[(0, 0), (100, 0)], [(115, 0), (200, 0)], [(0, 90), (200, 90)]]
    rows = [(wkt(line), [1.0, "detected", n, 0, None]) for n, line in enumerate(pieces, 1)]
    fields = "length_m:double source:string way_id:integer level:integer form:string"
    roads = layer_of("LineString", rows, *fields.split())
    result = rows_of(run_tool("bridgegaps", ROADS=roads, METHOD=1)["OUTPUT"])
    assert [(row["way_id"], row["level"]) for row in result] == [(1, 0), (1, 0), (3, 0), (1, 0)]


def test_missing_package_is_explained(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "skfmm", None)
    refused("needs scikit-fmm.*pip install scikit-fmm", "centerlines", INPUT=town.mask, METHOD=1)


@pytest.mark.parametrize("method", [0, 1, 2])
def test_gaps_are_bridged_and_attributes_kept(town, method):
    pieces = [[(0, 100), (130, 100)], [(150, 100), (400, 100)], [(200, 112), (200, 200)]]
    rows = [*((wkt(piece), [n, "survey"]) for n, piece in enumerate(pieces)), (None, [3, "survey"])]
    result = run_tool(
        "bridgegaps",
        ROADS=layer_of("LineString", rows, "n:integer", "source:string"),
        INPUT=town.image,
        METHOD=method,
    )["OUTPUT"]
    assert sorted(
        round(row["length_m"]) for row in rows_of(result) if row["source"] == "bridged"
    ) == [12, 20]
    assert [
        (row["n"], row["source_in"]) for row in rows_of(result) if row["source"] != "bridged"
    ] == [(n, "survey") for n in (0, 1, 1, 2, 3)]
    assert degrees(network_of(result)) == [1, 1, 1, 2, 2, 2, 3]


def test_image_evidence_leaves_a_true_dead_end(town):
    roads = layer_of(
        "LineString", [(wkt([(200, 100), (200, 200)]), []), (wkt([(120, 222), (280, 222)]), [])]
    )
    assert run_tool("bridgegaps", ROADS=roads, INPUT=town.image)["OUTPUT"].featureCount() == 2
    refused("needs an image", "bridgegaps", ROADS=roads)


def test_model_from_mask_to_network(town):
    layer = run_tool(
        "Mask to network", INPUT=town.mask, **{"bridgegaps:Network": "TEMPORARY_OUTPUT"}
    )["bridgegaps:Network"]
    assert evaluate(network_of(layer), town.network).width_accuracy > 0.97


def test_model_from_image_to_indicators(town):
    output = "streetindicators:Indicators"
    areas = layer_of("Polygon", [(SQUARE, ["a"])], "name:string")
    (row,) = rows_of(
        run_tool(
            "Image to street indicators",
            INPUT=town.image,
            AREAS=areas,
            **{output: "TEMPORARY_OUTPUT"},
        )[output]
    )
    assert (row["name"], row["inter_n"]) == ("a", 5)
    assert (row["street_den"], row["land_share"]) == pytest.approx(
        (town.network.length_m / 160, town.scene.mask().mean()), rel=0.05
    )


def test_every_tool_has_an_example_and_tooltips(qgis):
    from roadline.algorithms.provider import TOOLS

    for tool in (kind().create() for kind in TOOLS):
        assert "Example:" in tool.shortHelpString()
        assert all(parameter.help() for parameter in tool.parameterDefinitions())
        assert not tool.icon().isNull()


def test_manual_matches_the_provider(qgis):
    assert PAGE.read_text(encoding="utf-8") == reference(), "run `make docs`"
    assert API_PAGE.read_text(encoding="utf-8") == api_reference(), "run `make docs`"
