"""Joining new roads to a map."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import Point

from roadline.core import RoadNetwork
from roadline.core.network.roads import Way
from roadline.core.updating.alignment import offset_in_words
from roadline.core.updating.applying import join_new_roads
from roadline.core.widths.classes import class_centres

MAIN = [(0, 0), (60, 0), (100, 0)]


@given(st.floats(0, 100), st.floats(-0.9, 0.9))
def test_an_end_on_a_road_joins_it_once_and_near(x, y):
    mapped = RoadNetwork.from_lines([MAIN])
    (road,), (join,) = join_new_roads(RoadNetwork.from_lines([[(x, y), (x, 50)]]), mapped)
    assert road.node(True) == join.point
    assert mapped[0].geometry.distance(Point(join.point)) < 1e-9
    assert join.is_vertex == (join.point in MAIN)
    assert abs(join.point[0] - x) <= (4 if join.point[0] in (0, 100) else 0.021)


@pytest.mark.parametrize(("way", "count"), [(Way(), 2), (Way(level=1), 0), (Way(motorway=True), 0)])
def test_a_crossing_joins_both_directions_of_a_road_on_the_ground(way, count):
    mapped = RoadNetwork.from_lines([MAIN, MAIN[::-1]], way=way)
    (road,), joins = join_new_roads(RoadNetwork.from_lines([[(30, -40), (30, 40)]]), mapped)
    assert [join.point for join in joins] == [(30, 0)] * count
    assert len(road.coords) == 2 + count / 2


def test_two_ends_that_land_close_together_make_one_crossroads():
    halves = RoadNetwork.from_lines([[(30, 0), (30, 50)], [(32, 0), (32, -50)]])
    assert [join.point for join in join_new_roads(halves, RoadNetwork.from_lines([MAIN]))[1]] == [
        (30, 0)
    ]


def test_classes_for_a_legend_are_few_and_none_is_a_stray_road():
    widths = np.r_[np.random.default_rng(0).uniform(4, 12, 34), 16.5]
    centres = class_centres(widths, np.ones(35), few=True)
    assert 2 <= len(centres) <= 5 and np.diff(centres).min() >= 1.5 and centres[-1] < 14


def test_an_offset_is_told_by_its_direction():
    assert offset_in_words((2, -1.6)) == "2.0 m east and 1.6 m south"
