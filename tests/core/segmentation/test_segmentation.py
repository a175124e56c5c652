import numpy as np

from roadline.core.segmentation.region_merging import merge_regions
from roadline.core.segmentation.shapes import keep_road_shapes
from roadline.core.segmentation.strength import max_entropy_threshold

rng = np.random.default_rng(0)


def test_region_merging_finds_noisy_quadrants():
    levels = np.kron([[40, 100], [160, 220]], np.ones((40, 40)))
    pixels = (levels[..., None] + rng.normal(0, 4, (80, 80, 3))).astype(np.uint8)
    labels, means = merge_regions(pixels, np.ones((80, 80), bool), complexity=256)
    assert len(means) == 4
    assert np.abs(means[labels, 0] - levels).max() < 2


def test_kapur_halves_a_flat_histogram():
    assert max_entropy_threshold(np.ones(256)) == 127


def test_shape_filter_keeps_a_bent_road_only():
    road = np.zeros((200, 200), bool)
    road[20:27, 20:180] = road[20:180, 20:27] = True
    mask = road.copy()
    mask[80:120, 80:120] = mask[150:152, 60:80] = True
    assert (keep_road_shapes(mask, 1.0) == road).all()
