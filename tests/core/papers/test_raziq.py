import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from roadline.core import extract_by_isodata
from roadline.core.segmentation import isodata, shapes, strength, strength_rule
from roadline.training.scenes import Scene


def entropies(histogram):
    return [
        stats.entropy(histogram[:level]) + stats.entropy(histogram[level:])
        for level in range(1, len(histogram))
    ]


def test_kapur_on_paper():
    # Four even levels on one side and two on the other give ln 4 + ln 2, and no cut gives more.
    histogram = np.zeros(256)
    histogram[[10, 11, 12, 13]], histogram[[20, 250]] = 1000, 10
    assert 13 <= strength.max_entropy_threshold(histogram) < 20


@given(st.lists(st.integers(1, 500), min_size=3, max_size=30))
def test_kapur_is_the_best_of_all_thresholds(counts):
    every = entropies(np.array(counts))
    assert every[strength.max_entropy_threshold(np.array(counts))] == pytest.approx(max(every))


def test_strength_is_the_mean_of_nine_gaussians():
    pixels = np.random.default_rng(0).integers(80, 120, (3, 3, 3)).astype(np.uint8)
    road, covariance = np.full(3, 100.0), np.array([[300, 200, 90], [200, 400, 0], [90, 0, 250.0]])
    peak = stats.multivariate_normal(road, covariance).pdf(road)
    kernels = [
        stats.multivariate_normal(each, covariance).pdf(road) for each in pixels.reshape(9, 3)
    ]
    found = strength.road_strength(pixels, road, covariance)[1, 1]
    assert found == pytest.approx(255 * np.mean(kernels) / peak, abs=0.6)


def test_isodata_splits_and_merges_to_the_true_classes():
    centres = np.array([[20] * 5, [70, 140, 70, 200, 60], [150, 90, 90, 40, 160], [220] * 5])
    values = (centres + np.random.default_rng(0).normal(0, 4, (500, 4, 5))).reshape(-1, 5)
    for wanted in (3, 16):
        found = isodata.isodata(values, wanted=wanted)
        assert found.shape == centres.shape
        assert np.allclose(found, centres, atol=2)


def test_isodata_merges_the_halves_of_one_class():
    values = (
        np.random.default_rng(0).normal(0, 1, (900, 3)) * 12 + np.repeat([40, 200], 450)[:, None]
    )
    assert isodata.isodata(values, wanted=20).round(-1).tolist() == [[40] * 3, [200] * 3]


def test_the_extractor_keeps_only_what_reconstruction_leaves(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(
        strength_rule, "reconstruct", lambda mask: calls.append(mask) or mask & False
    )
    pixels = np.full((200, 200, 3), (70, 120, 60), np.uint8)
    pixels[96:104] = 150
    assert not len(extract_by_isodata(Scene(pixels, 1.0, []).save(tmp_path / "a.tif")))
    assert calls[0][100].all()


def test_reconstruction_keeps_the_thin_end_of_a_thick_piece_only():
    piece = np.zeros((12, 30), bool)
    piece[2:5, 2:10] = piece[3, 10:25] = True
    mask = piece.copy()
    mask[9, 2:25] = True
    assert (shapes.reconstruct(mask) == piece).all()
