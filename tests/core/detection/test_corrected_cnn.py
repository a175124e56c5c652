"""The default detector: its transformer, its file, and adapting its decoder."""

import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from roadline.core import Progress, RoadlineError, load_detector, open_imagery
from roadline.core.detection import adapting_decoder, weights_file
from roadline.core.detection.architecture import DECODER, weight_shapes
from roadline.core.detection.fitting import Block
from roadline.core.detection.loading import detector_for_a_run
from roadline.core.detection.reading import View
from roadline.core.detection.targets import ribbon
from roadline.core.detection.transformer import Transformer
from roadline.core.imagery import Grid, Patch, Window
from roadline.training import parity


def patch_of(pixels, valid=None):
    valid = np.ones(pixels.shape[:2], bool) if valid is None else valid
    return Patch(pixels, valid, Grid("", 0, 0, 1, *valid.shape))


def read(pixels, *views, detector=None, valid=None):
    patch = patch_of(pixels, valid)
    return load_detector(detector).read(patch, patch.grid.window, *([views] if views else []))


def test_the_bundled_file_answers_as_pytorch_did_before_the_weights_were_rounded():
    recorded = json.loads(parity.DETECTOR_RECORD.read_text())
    misses = np.abs(np.subtract(parity.reading_digest(read(parity.picture())), recorded))
    assert misses.max() < 0.03  # the rounding to 8 bits shows on a ribbon's steep flank
    assert misses.mean() < 0.002
    alone = read(parity.picture(), detector=load_detector(fast=True))
    assert parity.reading_digest(alone) != pytest.approx(recorded, abs=0.05)


@pytest.mark.parametrize("view", [View(True, False, False), View(True, True, False)])
def test_a_view_is_the_reading_of_the_turned_image_turned_back(view):
    pixels = parity.picture()
    turned = read(np.ascontiguousarray(view.apply(pixels)))
    assert read(pixels, view).probability == pytest.approx(view.undo(turned.probability), abs=0.02)


def test_a_part_is_read_as_it_is_in_the_whole():
    patch, part = patch_of(np.tile(parity.picture(), (1, 2, 1))[:, :350]), Window(16, 160, 99, 349)
    whole = load_detector().read(patch, patch.grid.window).cut(*part.within(patch.grid.window))
    for found, expected in zip(load_detector().read(patch, part), whole):
        assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("shape", [(1, 1), (5, 200), (193, 17)])
def test_an_image_of_any_size_is_read(shape):
    probability = read(np.full((*shape, 3), 90, np.uint8)).probability
    assert probability.shape == shape
    assert probability.max() < 0.5


def test_what_lies_under_nodata_changes_nothing():
    pixels, valid = parity.picture(), np.indices((192, 192))[1] < 120
    black = pixels * valid[..., None]
    assert np.array_equal(*(read(x, valid=valid).probability for x in (pixels, black)))


@given(arrays(np.float32, (7, 3), elements=st.integers(-(2**22), 2**22).map(lambda x: x / 2**18)))
def test_eight_bits_keep_each_weight_within_half_a_step_and_are_saved_alike_again(matrix):
    stored = weights_file._encoded(matrix)
    kept = weights_file._decoded(memoryview(stored), matrix.shape)
    assert (np.abs(kept - matrix) <= np.abs(matrix).max(0) / 250).all()
    assert weights_file._encoded(kept) == stored


def test_a_saved_copy_is_the_bundled_file_and_a_workers_copy_is_the_same(tmp_path):
    load_detector().save(tmp_path / "a.roadline")
    contents = (weights_file.RESOURCES / "detector.roadline").read_bytes()
    assert (tmp_path / "a.roadline").read_bytes() == contents
    assert pickle.loads(pickle.dumps(load_detector())).fingerprint == load_detector().fingerprint
    with pytest.raises(RoadlineError, match="damaged"):
        weights_file.read_model(io.BytesIO(contents[:-9] + bytes(9)), "f")


def test_the_cnn_alone_has_its_own_threshold_and_a_file_of_format_two(tmp_path):
    whole = type(load_detector())(replace(load_detector().model, cnn_threshold=0.77))
    whole.with_threshold(0.3).save(tmp_path / "a.roadline")
    alone = load_detector(tmp_path / "a.roadline", fast=True)
    assert (load_detector(tmp_path / "a.roadline").threshold, alone.threshold) == (0.3, 0.77)
    assert load_detector(alone, fast=True) is alone
    assert b'"format": 2' in weights_file.to_bytes(alone.model)[:100]


@given(st.integers(0, 99))
def test_a_crops_features_labels_and_directions_turn_together(seed):
    rows, columns = np.indices((208, 160))
    road = np.cos((rows * np.cos(0.4) - columns * np.sin(0.4)) / 9).astype(np.float32)
    cells = road.reshape(52, 4, 40, 4).mean((1, 3))
    direction = np.reshape([0, 0, 1 + np.cos(0.8), 1 + np.sin(0.8)], (4, 1, 1)) / 2
    features = np.stack([cells[..., None]] * len(adapting_decoder.STUDIED_VIEWS))
    block = Block(features, road, road, direction * np.ones(cells.shape))
    kept, turned, _, extra_planes = adapting_decoder._crop(block, np.random.default_rng(seed))
    side = len(kept)
    assert kept[..., 0] == pytest.approx(turned.reshape(side, 4, side, 4).mean((1, 3)), abs=1e-5)
    down, across = np.gradient(turned)
    normal = ((across + 1j * down) ** 2).sum()
    assert complex(*extra_planes[5, 5, 2:]) == pytest.approx(-normal / abs(normal), abs=0.05)


def test_adapting_learns_a_new_kind_of_road_and_changes_only_the_decoder():
    def scene(slope):
        rows, columns = np.indices((192, 192))
        distance = np.abs(rows - 96 - slope * (columns - 96)) / np.hypot(1, slope)
        pixels = np.random.default_rng(0).normal((70, 100, 60), 6, (192, 192, 3))
        pixels[(distance < 4) & (columns // 3 % 2 == 0)] = 20, 40, 200
        return patch_of(pixels.astype(np.uint8)), distance

    start, blocks = load_detector(), []
    for patch, distance in map(scene, (0.2, -0.7)):
        kept, reading = start.study(patch)
        blocks.append(Block(kept, ribbon(distance, 1), np.ones((192, 192)), reading.extra_planes))
    adapted = start.adapted(blocks, 40, Progress())
    patch, distance = scene(0.5)
    before, after = (read(patch.pixels, detector=each).probability for each in (start, adapted))
    assert before[distance < 2].mean() < 0.5 < after[distance < 2].mean()
    assert after[distance > 8].mean() < 0.05
    warnings = []
    for detector, fast in ((start, True), (adapted, False), (adapted, True)):
        detector_for_a_run(detector, fast, Progress(warn=warnings.append))
    assert len(warnings) == 1
    old, new = start.model.weights, adapted.model.weights
    assert {name for name in old if (old[name] != new[name]).any()} == set(weight_shapes(DECODER))


def test_the_transformer_skips_a_lake_unless_it_was_adapted(monkeypatch, tmp_path):
    pixels = np.random.default_rng(0).normal((30, 60, 80), 2, (192, 768, 3)).astype(np.uint8)
    pixels[:, :192] = parity.picture()
    type(load_detector())(replace(load_detector().model, is_adapted=True)).save(tmp_path / "a")
    squares, cells = [], Transformer.cells
    monkeypatch.setattr(Transformer, "cells", lambda *given: squares.append(1) or cells(*given))
    everywhere = read(pixels, detector=tmp_path / "a").probability
    assert len(squares) == 5
    skipping = read(pixels, detector=type(load_detector())(load_detector().model)).probability
    assert len(squares) == 5 + 2
    assert (everywhere > 0.5).sum() > 1000
    assert np.array_equal(skipping[everywhere > 0.1], everywhere[everywhere > 0.1])
    assert skipping[everywhere <= 0.1].max() <= 0.1


def test_squares_are_kept_until_a_whole_scene_has_been_read(monkeypatch, town):
    detector = type(load_detector())(load_detector().model)
    squares, cells = [], Transformer.cells
    monkeypatch.setattr(Transformer, "cells", lambda *given: squares.append(1) or cells(*given))
    for _ in range(2):
        read(parity.picture(), detector=detector)
    assert len(squares) == 1
    detector.evidence(open_imagery(town.image), on_disk=False).prepare()
    squares.clear()
    read(parity.picture(), detector=detector)
    assert len(squares) == 1
