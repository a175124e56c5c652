"""The detector that the user chose is the one that each stage gets."""

from dataclasses import replace

import pytest

from roadline.core import RoadlineError, load_detector, train_detector
from roadline.core.detection import loading
from roadline.core.detection.cnn import Cnn
from roadline.core.detection.corrected_cnn import CorrectedCnn
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import layer_of, place, refused, wkt

TOOLS = ["extractroads", "updateroads", "bridgegaps", "linkseeds", "labelsfrommap"]
GAP = [(wkt([(100, 100), (140, 100)]), []), (wkt([(155, 100), (190, 100)]), [])]


@pytest.fixture(scope="module")
def files(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("detectors")
    cnn = load_detector(fast=True)
    cnn.save(folder / "copy.roadline")
    weights = {name: values * 0 for name, values in cnn.model.weights.items()}
    weights["head.bias"] -= 9
    Cnn(replace(cnn.model, weights=weights)).save(folder / "blind.roadline")
    patches = train_detector(town.image, town.lines, method="patch-cnn", steps=30).detector
    patches.save(folder / "patches.roadline")
    return {path.stem: path for path in folder.iterdir()}


@pytest.mark.parametrize("tool", TOOLS)
def test_no_stage_loads_the_bundled_detector_when_another_is_chosen(town, files, monkeypatch, tool):
    monkeypatch.setattr(loading, "_bundled", lambda *_: pytest.fail("it was loaded"))
    points = [(f"POINT({x} {y})", []) for x, y in place([(20, 100), (180, 100)])]
    given = {"ROADS": town.layer(), "SEEDS": layer_of("Point", points)}
    assert run_tool(tool, INPUT=town.image, DETECTOR=files["copy"], **given)["OUTPUT"]


@pytest.mark.parametrize("tool", [*TOOLS, "traindetector"])
def test_the_transformer_runs_unless_fast_is_chosen(town, monkeypatch, tmp_path, tool):
    def refuse(*_):
        raise RoadlineError("the transformer ran")

    monkeypatch.setattr(CorrectedCnn, "_cells_of_square", refuse)
    points = [(f"POINT({x} {y})", []) for x, y in place([(20, 100), (180, 100)])]
    roads = town.layer() if tool != "bridgegaps" else layer_of("LineString", GAP)
    given = {"INPUT": town.image, "ROADS": roads, "SEEDS": layer_of("Point", points), "STEPS": 2}
    if tool == "traindetector":
        given["OUTPUT"] = tmp_path / "a.roadline"
    refused("the transformer ran", tool, **given)
    assert run_tool(tool, **given, FAST=True)["OUTPUT"]


def test_labels_are_aligned_by_the_chosen_detector(town, files, log):
    given = {"INPUT": town.image, "ROADS": town.layer(shift=(6, 0))}
    run_tool("labelsfrommap", log, **given, DETECTOR=files["blind"])
    assert "the map is not shifted" in log.textLog()


def test_a_patch_cnn_leaves_the_offset_to_another_detector(town, files, log):
    given = {"INPUT": town.image, "ROADS": town.layer(shift=(6, 0)), "DETECTOR": files["patches"]}
    assert run_tool("updateroads", log, **given)["OFFSET_X"] == pytest.approx(6, abs=1)
    assert "so the bundled one does" in log.textLog()
    assert run_tool("updateroads", **given, ALIGNER=files["blind"])["OFFSET_X"] == 0


def test_a_patch_cnn_says_that_it_cannot_be_adapted(town, files, tmp_path):
    given = {"INPUT": town.image, "ROADS": town.layer(), "OUTPUT": tmp_path / "a.roadline"}
    refused("can't be adapted", "traindetector", **given, DETECTOR=files["patches"])
