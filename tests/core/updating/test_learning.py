"""What adapting keeps: new weights, a new threshold, or nothing."""

import numpy as np
import pytest

from roadline.core.updating.cross_validation import choose_result

BEFORE = 0.5


def peak(quality, at=3):
    """Qualities at the thresholds 0.1 to 0.85, which fall away from the best one."""
    return quality - 0.05 * np.abs(np.arange(7) - at)


@pytest.mark.parametrize(
    ("gain", "expected"), [(0.014, (False, None, BEFORE)), (0.016, (True, 0.3, BEFORE + 0.016))]
)
def test_new_weights_must_gain_0_015(gain, expected):
    assert choose_result(BEFORE, peak(BEFORE), peak(BEFORE + gain, at=2)) == expected


@pytest.mark.parametrize(
    ("gain", "expected"), [(0.029, (False, None, BEFORE)), (0.031, (False, 0.55, BEFORE + 0.031))]
)
def test_a_new_threshold_alone_must_gain_0_03(gain, expected):
    assert choose_result(BEFORE, peak(BEFORE + gain, at=4), peak(BEFORE)) == expected


def test_new_weights_must_beat_the_old_ones_at_their_best_threshold():
    assert choose_result(BEFORE, peak(0.6), peak(0.59)) == (False, 0.4, 0.6)


def test_new_weights_must_beat_the_starting_threshold_too():
    assert choose_result(BEFORE, peak(0.4), peak(0.51)) == (False, None, BEFORE)


def test_one_lucky_threshold_loses_to_a_broad_peak():
    adapted = np.array([0.3, 0.72, 0.3, 0.6, 0.68, 0.7, 0.6])
    assert choose_result(BEFORE, peak(BEFORE), adapted) == (True, 0.7, 0.7)
