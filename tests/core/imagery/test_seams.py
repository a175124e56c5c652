import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from roadline.core.imagery.seams import without_seams


@given(st.just(0) | st.integers(2, 20), st.integers(1, 8))
def test_only_a_narrow_seam_between_data_is_filled(start, width):
    valid = np.ones((30, 30), bool)
    valid[start : start + width] = valid[:, start : start + width] = False
    pixels, filled = without_seams(np.dstack([valid * np.uint8(90)] * 3), valid)
    assert (filled == (valid | (start > 0 and width <= 4))).all()
    assert (pixels == 90 * filled[..., None]).all()
