import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiLineString, Point

from roadline.core import RoadNetwork
from roadline.core.network.index import LineIndex
from roadline.core.network.polyline import resample
from roadline.core.network.tracks import without_standstills

SEEDS = st.integers(0, 2**32 - 1)


def mixed_lines(random):
    """Some are digitised every few centimetres, and some have only their corners."""
    corners = random.uniform(0, 30, (4, 3, 2))
    return [resample(line, random.choice([0.02, 0.3, 1000])) for line in corners]


def test_the_nearest_line_is_found_beside_a_dense_one():
    dense = np.c_[np.linspace(0, 12, 1201), np.full(1201, 2.5)]
    distance, places = LineIndex([np.array([(0.0, 0), (12, 0)]), dense]).nearest(
        np.array([(6.0, 0.1)])
    )
    assert (distance[0], places.line[0], places.along[0]) == pytest.approx((0.1, 0, 6))


@given(SEEDS)
def test_distances_are_exact(seed):
    random = np.random.default_rng(seed)
    lines = mixed_lines(random)
    points = np.r_[random.uniform(0, 30, (20, 2)), random.uniform(-300, 300, (5, 2))]
    distances, places = LineIndex(lines).nearest(points)
    whole = MultiLineString([LineString(line) for line in lines])
    assert distances == pytest.approx([whole.distance(Point(point)) for point in points], abs=1e-9)
    assert np.hypot(*(places.point - points).T) == pytest.approx(distances, abs=1e-9)


@given(SEEDS)
def test_every_crossing_is_found(seed):
    first, second, *_ = mixed_lines(np.random.default_rng(seed))
    found = LineIndex([first]).crossings(LineIndex([second]))[0].point
    expected = LineString(first).intersection(LineString(second))
    for point in getattr(expected, "geoms", [] if expected.is_empty else [expected]):
        assert np.hypot(*(found - point.coords[0]).T).min() < 0.01
    assert all(LineString(second).distance(Point(point)) < 0.01 for point in found)


def test_rings_and_switchbacks_are_no_standstill():
    turns = np.linspace(0, 2 * np.pi, 15)
    ring = 8 * np.c_[np.cos(turns), np.sin(turns)]
    stairs = np.c_[np.arange(30) % 2 * 6.0, np.arange(30)]
    kept = without_standstills(RoadNetwork.from_lines([ring, stairs]))
    assert [len(road.coords) for road in kept] == [15, 30]


def test_a_creeping_receiver_keeps_its_bend():
    path = resample(np.array([(0.0, 0), (100, 0), (100, 100)]), 0.2)
    fixes = np.random.default_rng(0).normal(path, 1.5)
    (road,) = without_standstills(RoadNetwork.from_lines([fixes]))
    assert road.geometry.hausdorff_distance(LineString(path)) < 4
    assert road.length == pytest.approx(200, rel=0.06)
