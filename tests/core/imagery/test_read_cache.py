import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from roadline.core.imagery import Window
from roadline.core.imagery.read_cache import ReadCache

WHOLE = Window(0, 0, 12, 12)
VALUES = np.arange(2 * 144).reshape(2, 12, 12)
WINDOWS = st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(6, 12)] * 2).map(Window._make)


@given(st.lists(st.tuples(st.integers(1, 2), WINDOWS), max_size=8))
def test_the_file_is_read_only_for_new_pixels_and_the_values_are_its_own(reads):
    earlier, seen = ReadCache(), np.zeros((3, 12, 12), bool)
    for kind, window in reads:
        place, calls = window.within(WHOLE), []
        expected = kind * VALUES[(..., *place)], VALUES[0][place] % 3 == 0

        def from_file(expected=expected, calls=calls):
            calls.append(1)
            return tuple(each.copy() for each in expected)

        for found, right in zip(earlier.read(kind, window, from_file), expected):
            assert (found == right).all()
            found[:] = 0  # a caller may change what it gets
        assert bool(calls) != seen[kind][place].all()
        seen[kind][place] = True
