import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import RoadlineError, read_roads
from roadline.core.foundation.json_text import check_nesting


@given(st.text('[]{}"\\a\n'))
def test_brackets_in_text_and_side_by_side_are_no_nesting(text):
    flat = json.dumps([[text * 50, {}]] * 300)
    assert check_nesting(flat) == flat
    with pytest.raises(ValueError, match="nesting"):
        check_nesting(f"[{json.dumps(text * 50)}, {'[' * 300}")


@pytest.mark.parametrize("start", ['{"features": ', '{"version": 0.6, "elements": '])
def test_a_file_that_is_nested_without_end_is_refused(tmp_path, start):
    path = tmp_path / "deep.json"
    path.write_text(start + "[" * 100_000)
    with pytest.raises(RoadlineError, match="nesting is deeper than"):
        read_roads(path)
