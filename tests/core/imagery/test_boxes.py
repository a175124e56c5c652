import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from roadline.core.imagery.boxes import BoxIndex, boxes_of, touching

rng = np.random.default_rng(0)
CORNERS = rng.integers(0, 5000, (9000, 2))
BOXES = np.c_[CORNERS, CORNERS + rng.lognormal(3, 1.5, (9000, 2)).round()]
INDEX = BoxIndex(np.vstack([BOXES, np.full(4, np.inf)]))


@given(st.integers(-100, 5100), st.integers(-100, 5100), st.integers(0, 900), st.integers(0, 90))
def test_the_index_finds_what_a_look_at_every_box_finds(x, y, width, height):
    bounds = x, y, x + width, y + height
    assert INDEX.near(bounds) == np.flatnonzero(touching(BOXES, bounds)).tolist()


def test_each_line_has_its_box():
    lines = [np.array([(0, 5), (3, 1)]), np.array([(9, 9), (7, 8), (8, 12)])]
    assert boxes_of(lines).tolist() == [[0, 1, 3, 5], [7, 8, 9, 12]]
    assert BoxIndex(boxes_of([])).near((0, 0, 1, 1)) == []
