"""Other people's segmentation models, run by the real onnxruntime."""

import sys

import numpy as np
import pytest
from osgeo import gdal
from shapely.geometry import LineString

from roadline import cli
from roadline.core import (
    Cancelled,
    Progress,
    RoadNetwork,
    evaluate,
    extract_roads,
    load_detector,
    read_roads,
)
from roadline.core.network.polyline import points_at
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, STREETS, degrees, layer_of, place, refused, rows_of, wkt
from roadline.tests.onnx_models import DEEPNESS, needs_onnx, painted, write_model
from roadline.training.scenes import Street, render_scene

pytestmark = needs_onnx
IMAGENET = {"mean": np.array([0.485, 0.456, 0.406]), "deviation": np.array([0.229, 0.224, 0.225])}
THREE_CLASSES = {"signs": (-1, 0, 1)}


@pytest.fixture(scope="module")
def image(town, tmp_path_factory):
    return town.scene.save(tmp_path_factory.mktemp("painted") / "a.tif", painted(town.scene))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("model") / "roads.onnx")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """An image of one road, and that road."""
    scene = render_scene([Street(LineString([(-10, 40), (130, 70)]), 8)], size_m=120, pixel_m=0.5)
    path = scene.save(tmp_path_factory.mktemp("small") / "a.tif", painted(scene))
    return path, RoadNetwork.from_lines([scene.roads()[0][0].coords], CRS)


def quality(small, model, **parameters):
    found = run_tool("extractroads", INPUT=small[0], DETECTOR=model, **parameters)["OUTPUT"]
    return evaluate(network_of(found), small[1], buffer_m=2).quality if found.featureCount() else 0


def test_a_surface_becomes_a_network_with_widths(town, image, model):
    result = run_tool("extractroads", INPUT=image, DETECTOR=model, SURFACE="TEMPORARY_OUTPUT")
    roads = network_of(result["OUTPUT"])
    assert evaluate(roads, town.network, buffer_m=1.5).quality > 0.97
    assert degrees(roads) == degrees(town.network)
    main = [road for road in roads if abs(road.coords[:, 1] - place((0, 100))[1]).max() < 3]
    assert [road.width_m for road in main] == pytest.approx([12] * 4, abs=1)
    assert {road.road_type for road in roads} == {None}
    assert result["SURFACE"].featureCount() > 0


def test_it_is_the_model_that_finds_the_roads(town, model):
    assert run_tool("extractroads", INPUT=town.image, DETECTOR=model)["OUTPUT"].featureCount() == 0


def test_a_wide_road_with_cars_is_one_line_that_a_lane_joins(tmp_path, model):
    lines = [(-10, 100), (250, 100)], [(120, 100), (120, 250)]
    streets = [Street(LineString(line), width) for line, width in zip(lines, (28, 4))]
    scene = render_scene(streets, size_m=240, pixel_m=0.5)
    pixels = painted(scene)
    for column in range(40, 440, 60):
        pixels[198:202, column : column + 9] = 230
    roads = extract_roads(scene.save(tmp_path / "a.tif", pixels), detector=model)
    truth = RoadNetwork.from_lines([line.coords for line, _ in scene.roads()], CRS)
    assert degrees(roads) == [1, 1, 1, 3]
    assert evaluate(roads, truth, buffer_m=3).quality > 0.95


def test_it_traces(town, image, model):
    seeds = points_at(town.roads["bend"].coords, [20, 240, 400]) + np.array([0, 3])
    layer = layer_of("Point", [(f"POINT({x} {y})", []) for x, y in seeds])
    traced = run_tool("linkseeds", INPUT=image, SEEDS=layer, DETECTOR=model)["OUTPUT"]
    assert evaluate(network_of(traced), town.lines, buffer_m=1.5).correctness > 0.95
    assert rows_of(traced)[0]["confidence"] > 0.95  # more than the colour alone can give


def test_it_updates_a_map(town, image, model):
    kept = [(LineString(town.roads[n].coords).wkt, []) for n in STREETS if n != "close"]
    roads = layer_of("LineString", [*kept, (wkt([(320, 180), (395, 180)]), [])])
    result = run_tool("updateroads", INPUT=image, ROADS=roads, DETECTOR=model)["OUTPUT"]
    new, confirmed = (network_of(result, f"status = '{each}'") for each in ("new", "confirmed"))
    assert evaluate(new, RoadNetwork([town.roads["close"]], CRS)).quality > 0.9
    assert len(confirmed) == 4


def test_it_bridges_a_gap(image, model):
    halves = [(wkt(line), []) for line in ([(0, 100), (130, 100)], [(160, 100), (280, 100)])]
    given = {"INPUT": image, "ROADS": layer_of("LineString", halves), "DETECTOR": model}
    bridges = network_of(run_tool("bridgegaps", **given)["OUTPUT"], "source = 'bridged'")
    assert [round(road.length) for road in bridges] == [30]


@pytest.mark.parametrize(
    ("metadata", "form"),
    [
        ({"resolution": 50}, {}),
        ({"resolution": 50}, {"last": "Identity"}),
        ({"resolution": 50}, {"signs": [1], "last": "Sigmoid"}),
        ({"resolution": 50}, {"signs": [1], "last": "Identity"}),
        ({"resolution": 50, "class_names": {0: "Roads"}}, {"signs": [1], "last": "Sigmoid"}),
        ({"resolution": 50, "class_names": {0: "road", 1: "non-road"}}, {"signs": (1, -1)}),
        ({"resolution": 50, "names": b"{0: 'field', 1: 'railroad', 2: 'road'}"}, THREE_CLASSES),
        ({"resolution": 50, "class_names": [{0: "a", 1: "b", 2: "street"}]}, THREE_CLASSES),
        (DEEPNESS, {"last": "ArgMax"}),
        (DEEPNESS, {"stride": 4}),
        (DEEPNESS, {"shape": [2, 3, 128, 128]}),
        ({**DEEPNESS, "tile_size": 96, "tiles_overlap": 40}, {"side": "side"}),
        ({**DEEPNESS, "tiles_size": 96, "tiles_overlap": 0}, {"side": "side"}),
        ({**DEEPNESS, "resolution": 30}, {"side": 512}),
        ({**DEEPNESS, "resolution": 150}, {}),
    ],
)
def test_each_form_of_model_finds_the_road(small, tmp_path, metadata, form):
    assert quality(small, write_model(tmp_path / "a.onnx", metadata, **form)) > 0.95


def test_the_mean_and_deviation_come_from_the_file_or_the_user(small, tmp_path):
    # Without them, it gets values so small that nothing is road.
    form = {"mean": np.array([0.1, 0.5, 0.1]), "deviation": np.array([0.01, 0.02, 0.01])}
    stated = {"standardization_mean": [0.1, 0.5, 0.1], "standardization_std": [0.01, 0.02, 0.01]}
    assert quality(small, write_model(tmp_path / "a.onnx", DEEPNESS | stated, **form)) > 0.95
    silent = write_model(tmp_path / "b.onnx", **form)
    assert quality(small, silent) == 0
    assert (
        quality(small, silent, MODEL_MEAN="0.1, 0.5 .1", MODEL_DEVIATION=[0.01, 0.02, 0.01]) > 0.95
    )


def test_the_models_own_threshold_decides(small, tmp_path):
    unsure = {"signs": [1], "last": "Sigmoid", "bias": -22.8}  # 0.3 on the road
    assert quality(small, write_model(tmp_path / "a.onnx", **unsure)) == 0
    lenient = write_model(tmp_path / "b.onnx", DEEPNESS | {"seg_thresh": 0.1}, **unsure)
    assert quality(small, lenient) > 0.95


def test_the_resolution_is_in_centimetres(tmp_path):
    intake = load_detector(write_model(tmp_path / "a.onnx", {"resolution": 21})).intake
    assert intake.finest_pixel_m / intake.detail == pytest.approx(0.21)


def test_a_fourth_band_is_the_near_infrared(small, tmp_path):
    model = write_model(tmp_path / "a.onnx", weights=(0, 0, 0, 40), bias=-20)
    refused("reads 4 bands", "extractroads", INPUT=small[0], DETECTOR=model)
    path = tmp_path / "four.tif"
    four = gdal.Translate(str(path), small[0], bandList=[2, 2, 2, 2])
    red, green, _ = gdal.Open(small[0]).ReadAsArray().astype(int)
    four.GetRasterBand(1).WriteArray(np.where(red - green > 130, 220, 40))
    del four
    assert quality((path, small[1]), model, BANDS="2,3,4,1") > 0.95


def test_what_is_absent_is_asked_for_by_name(small, tmp_path):
    bare = write_model(tmp_path / "a.onnx", {}, side="side", **THREE_CLASSES)
    asked = "MODEL_PIXEL, --model-pixel.*MODEL_TILE.*among 0 to 2 .MODEL_CLASSES"
    refused(asked, "extractroads", INPUT=small[0], DETECTOR=bare)
    assert quality(small, bare, MODEL_PIXEL=0.5, MODEL_TILE=100, MODEL_CLASSES="2") > 0.95


def test_classes_are_chosen_by_name_and_added_up(small, tmp_path):
    names = {"resolution": 50, "class_names": {0: "Feld", 1: "Weg", 2: "Breite Straße"}}
    model = write_model(tmp_path / "a.onnx", names, signs=(-1, 1, 1))
    refused("among 0 Feld, 1 Weg, 2 Breite Straße", "extractroads", INPUT=small[0], DETECTOR=model)
    found = extract_roads(small[0], detector=load_detector(model, classes=["weg", 2]))
    assert found[0].confidence > 0.9
    assert quality(small, model, MODEL_CLASSES="Weg, Breite Straße") > 0.95


def test_the_command_takes_the_settings(small, tmp_path, capsys):
    bare = write_model(tmp_path / "a.onnx", {}, side="side", **THREE_CLASSES, **IMAGENET)
    command = [small[0], str(tmp_path / "a.gpkg"), "--detector", str(bare)]
    assert cli.main(command) == 1
    assert "--model-pixel" in capsys.readouterr().err
    settings = "--model-pixel 0.5 --model-tile 96 --model-classes 2 --model-mean 0.485 0.456 0.406"
    assert cli.main([*command, *settings.split(), "--model-deviation", "0.225"]) == 0
    assert evaluate(read_roads(tmp_path / "a.gpkg"), small[1]).quality > 0.95


@pytest.mark.parametrize(
    ("message", "metadata", "form", "parameters"),
    [
        ("of the type Detector", DEEPNESS | {"model_type": "detector"}, {}, {}),
        ("its pixel size", {"resolution": b"half a metre"}, {}, {}),
        ("its mean", DEEPNESS | {"standardization_mean": [1, 2], "standardization_std": 1}, {}, {}),
        ("as many rows as columns", DEEPNESS, {"shape": [1, 3, 128, 64]}, {}),
        ("whole fraction", DEEPNESS, {"stride": 3}, {}),
        ("not numbers", DEEPNESS, {"last": "Log"}, {}),
        ("only tiles of 128", DEEPNESS, {}, {"MODEL_TILE": 256}),
        ("Choose among: 0 not_road, 1 road", DEEPNESS, {}, {"MODEL_CLASSES": "2"}),
        ("one positive number or 3", DEEPNESS, {}, {"MODEL_DEVIATION": "0"}),
        ("not in numbers", DEEPNESS, {}, {"MODEL_MEAN": "grey"}),
        ("can't tell road types", DEEPNESS, {}, {"ROAD_TYPES": [0]}),
    ],
)
def test_what_cannot_work_is_refused(small, tmp_path, message, metadata, form, parameters):
    model = write_model(tmp_path / "a.onnx", metadata, **form)
    refused(message, "extractroads", INPUT=small[0], DETECTOR=model, **parameters)


def test_other_mistakes_are_refused(town, model, tmp_path):
    given = {"INPUT": town.image}
    (tmp_path / "cut.onnx").write_bytes(model.read_bytes()[:200])
    refused("can't open the model", "extractroads", **given, DETECTOR=tmp_path / "cut.onnx")
    refused("Check the path", "extractroads", **given, DETECTOR=tmp_path / "absent.onnx")
    refused("not an .onnx file", "extractroads", **given, MODEL_PIXEL=0.5)
    adapting = {"ROADS": town.layer(), "DETECTOR": model, "OUTPUT": tmp_path / "a.roadline"}
    refused("can't be adapted", "traindetector", **given, **adapting)


def test_without_onnxruntime_it_says_how_to_install_that(small, tmp_path, monkeypatch):
    model = write_model(tmp_path / "a.onnx")
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    message = "needs onnxruntime.*pip install.* onnxruntime numpy=="
    refused(message, "extractroads", INPUT=small[0], DETECTOR=model)


def described(network):
    return [(road.coords.round(6).tolist(), road.width_m) for road in network]


def test_tiles_and_a_cluster_change_nothing(image, model, dask):
    given = {"INPUT": image, "DETECTOR": model}
    whole = run_tool("extractroads", **given)["OUTPUT"]
    remote = run_tool("extractroads", **given, TILE_SIZE=160, SCHEDULER=dask[0])["OUTPUT"]
    assert described(network_of(remote)) == described(network_of(whole)) != []


def test_a_cancelled_run_goes_on_only_with_the_same_settings(image, model):
    shares, said = [0], []
    with pytest.raises(Cancelled):
        cancelling = Progress(shares.append, lambda: shares[-1] > 0.3)
        extract_roads(image, detector=model, tile_px=128, progress=cancelling)
    other = load_detector(model, mean=0.01)
    extract_roads(image, detector=other, tile_px=128, progress=Progress(info=said.append))
    assert said == []
    resumed = extract_roads(image, detector=model, tile_px=128, progress=Progress(info=said.append))
    assert "finished tiles" in said[0]
    assert described(resumed) == described(extract_roads(image, detector=model, tile_px=128))


def test_thorough_finds_the_road_too(small, model):
    assert quality(small, model, THOROUGH=True) > 0.95
