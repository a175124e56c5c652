import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core.maps.osm_tags import tags_of, way_of


def way(**fields):
    return way_of(tags_of({"subtype": "road", "class": "primary", **fields}), from_osm=True)


@pytest.mark.parametrize("stored", [list, json.dumps, str])
@pytest.mark.parametrize(
    ("flag", "between", "expected"),
    [
        ("is_tunnel", None, ("tunnel", -1)),
        ("is_tunnel", [0.1, 0.95], ("tunnel", -1)),
        ("is_tunnel", [1e-05, 0.2], ("road", 0)),
        ("is_bridge", [0, 1], ("road", 1)),
        ("is_under_construction", None, ("path", 0)),
    ],
)
def test_a_flag_counts_if_it_holds_for_most_of_the_segment(stored, flag, between, expected):
    assert way(road_flags=stored([{"values": [flag], "between": between}]))[:2] == expected


@pytest.mark.parametrize(
    ("subtype", "kind", "expected"),
    [
        ("road", "unknown", "road"),
        ("road", "steps", "path"),
        ("rail", "standard_gauge", "other"),
        ("water", None, "other"),
    ],
)
def test_subtype_and_class_say_what_a_line_is(subtype, kind, expected):
    assert way(subtype=subtype, **{"class": kind}).kind == expected


@given(st.text("{}[]:,.e-019 between"))
def test_damaged_flags_leave_a_road(text):
    assert way(road_flags=text).kind == "road"
