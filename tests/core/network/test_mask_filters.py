"""The fast filters on masks, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from roadline.core.centerlines.from_probability import box_mean
from roadline.core.detection.skeleton import fill_holes

SHAPES = st.tuples(st.integers(1, 30), st.integers(1, 30))
SEEDS = st.integers(0, 1000)


@given(SHAPES, SEEDS)
def test_box_mean_is_rounded_down_after_each_direction(shape, seed):
    values = np.random.default_rng(seed).integers(0, 256, shape).astype(np.uint8)
    expected = np.pad(values, 6, "symmetric").astype(int)
    for axis in (0, 1):
        expected = ndimage.correlate1d(expected, np.ones(13), axis) // 13
    assert (box_mean(values, 13) == expected[6:-6, 6:-6]).all()


@given(SHAPES, SEEDS, st.sampled_from([0, 0.4, 0.6, 0.8, 1]), st.integers(1, 9), st.integers(1, 5))
def test_only_small_holes_within_the_mask_are_filled(shape, seed, share, area, span):
    mask = np.random.default_rng(seed).random(shape) < share
    labels, _ = ndimage.label(~mask)
    expected = mask.copy()
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        inside = all(
            s.start > 0 and s.stop < n and s.stop - s.start <= span for s, n in zip(box, shape)
        )
        expected |= (labels == number) & (inside and (labels == number).sum() <= area)
    assert (fill_holes(mask, area, span) == expected).all()
