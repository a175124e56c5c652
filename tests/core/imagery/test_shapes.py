"""Intricate polygons are cut down before many shapes meet them, and the answers stay the same."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box

from roadline.core import RoadNetwork, road_surface
from roadline.core.imagery.shapes import Shapes, is_intricate, local_parts

PLACES = [(x, y) for x in range(100, 1000, 100) for y in range(100, 1000, 100)]
LAND = Polygon(box(0, 0, 1000, 1000).exterior, [Point(p).buffer(20).exterior for p in PLACES])


def test_streets_lose_their_length_in_the_ponds_only():
    streets = Shapes(LineString([(x - 50, y), (x + 50, y)]) for x, y in PLACES)
    assert sum(part.length for part in streets.inside(LAND)) == pytest.approx(60 * len(PLACES))


def test_each_box_gets_a_simple_part_once():
    groups = list(local_parts(LAND, np.c_[np.array(PLACES) - 30, np.array(PLACES) + 30]))
    assert sorted(np.concatenate([group for group, _ in groups])) == list(range(len(PLACES)))
    assert is_intricate(LAND)
    assert not any(is_intricate(part) for _, part in groups)


def test_side_streets_give_way_to_one_long_road():
    east = np.arange(400) * 40.0
    spine = np.c_[east, 30 * np.sin(east / 300)]
    main = RoadNetwork.from_lines([spine], width_m=12)
    sides = RoadNetwork.from_lines(([(x, y + 1), (x, y + 90)] for x, y in spine), width_m=6)
    (_, wide), *narrow = road_surface(main.with_roads([*main, *sides]))
    assert len(narrow) == len(sides)
    for road, shape in narrow[::20]:
        whole = road.geometry.buffer(3, cap_style=2)
        assert shape.area == pytest.approx(whole.difference(wide).area)


def test_a_road_is_near_only_if_its_line_is():
    roads = RoadNetwork.from_lines(
        [[(-500, 300), (300, -500)], [(-50, 5), (50, 5)], [(5, 5), (6, 6)]]
    )
    assert roads.near((0, 0, 10, 10), 20).roads == roads.roads[1:]
