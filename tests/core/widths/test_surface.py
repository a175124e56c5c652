"""The surface of roads with stations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from roadline.core import Road, RoadNetwork, road_surface, street_indicators
from roadline.core.network.polyline import resample
from roadline.core.network.roads import Way
from roadline.tests.helpers import measured

MAIN = measured([(-60, 0), (60, 0)], 5, 5)


def shapes_of(*roads, **options):
    return [shape for _, shape in road_surface(RoadNetwork(roads), **options)]


def edges_at(shape, east):
    """The south and the north edge."""
    return shape.intersection(LineString([(east, -50), (east, 50)])).bounds[1::2]


def corners_m2(count, radius_m):
    return count * (1 - np.pi / 4) * radius_m**2


@given(st.integers(0, 99))
def test_kerbs_are_straight_beside_a_wobbling_line_and_through_noise(seed):
    random = np.random.default_rng(seed)
    noisy = (lambda s: 4 + random.uniform(-0.25, 0.25, len(s)) for _ in range(2))
    road = measured([(0, 0), (200, 0)], *noisy)
    line = resample(road.coords, 7)
    line[1:-1, 1] += random.uniform(-0.8, 0.8, len(line) - 2)
    (shape,) = shapes_of(road.with_coords(line))
    edges = np.array([edges_at(shape, east) for east in range(6, 195, 2)])
    assert np.abs(edges - (-4, 4)).max() < 0.3
    assert np.abs(np.diff(edges, axis=0)).max() < 0.06


def test_a_line_beside_its_road_moves_no_edge():
    (shape,) = shapes_of(measured([(0, 0), (100, 0)], 9, -1))
    assert shape.bounds == pytest.approx((0, 1, 100, 9), abs=0.01)


def test_a_pinch_is_kept_and_the_kerb_opposite_stays_straight():
    along = [5, 15, 25, 34, 36, 40, 44, 46, 55, 65, 75]
    road = measured([(0, 0), (80, 0)], lambda s: np.where(abs(s - 40) < 5, 1, 4), 4, along_m=along)
    (shape,) = shapes_of(road)
    edges = np.array([edges_at(shape, east) for east in (20, 30, 37, 40, 43, 50)])
    assert edges == pytest.approx(np.c_[[-4] * 6, [4, 4, 1, 1, 1, 4]], abs=0.15)


def test_a_step_in_width_between_stations_two_readings_apart_is_not_smoothed():
    along = [5, 15, 25, 35, 39, 45, 55, 65]
    road = measured([(0, 0), (70, 0)], lambda s: np.where(s < 37, 1, 4), 4, 1.5, along_m=along)
    (shape,) = shapes_of(road)
    assert [edges_at(shape, east)[1] for east in (35, 39)] == pytest.approx([1, 4], abs=0.15)


@pytest.mark.parametrize("spacing_m", [10, 40])
def test_kerbs_follow_a_bend_between_stations(spacing_m):
    angles = np.linspace(0, np.pi, 40)
    line = 30 * np.c_[np.cos(angles), np.sin(angles)]
    (shape,) = shapes_of(measured(line, 4, 4, along_m=np.arange(5, 90, spacing_m)))
    band = LineString(line).buffer(4, cap_style=2)
    assert shape.symmetric_difference(band).area < 0.04 * band.area


@pytest.mark.parametrize("start", [0, 3, 6, -1], ids=["noded", "short", "at the kerb", "too long"])
def test_a_wider_side_street_gets_round_corners_and_a_straight_seam(start):
    main, side = shapes_of(MAIN, measured([(0, start), (0, 50)], 7, 7))
    assert main.symmetric_difference(box(-60, -5, 60, 5)).area < 0.1
    assert side.area == pytest.approx(14 * 45 + corners_m2(2, 6), abs=0.5)


def test_a_crossing_has_four_corners_even_if_a_road_has_only_a_width():
    for cross in measured([(0, -50), (0, 50)], 2.5, 2.5), Road(np.array([(0.0, -50), (0, 50)])):
        _, side = shapes_of(MAIN, cross, default_width_m=5)
        assert side.area == pytest.approx(5 * 90 + corners_m2(4, 3), abs=0.3)


def test_a_crossing_that_is_drawn_as_two_junctions_is_one():
    a, b = (-1, 1), (1, -1)
    arms = [([(-50, 0), (-6, 0), a], 5), ([(50, 0), (6, 0), b], 5)]
    arms += [([(0, 50), (0, 6), a], 2.5), ([(0, -50), (0, -6), b], 2.5)]
    roads = [measured(line, half, half, along_m=[5, 15, 25, 35]) for line, half in arms]
    shapes = shapes_of(*roads, Road(np.array([a, b], float)))
    side = 5 * 45 + corners_m2(2, 3)
    assert [shape.area for shape in shapes] == pytest.approx([500, 500, side, side], abs=2)


def test_a_short_first_piece_of_a_side_street_has_its_whole_mouth():
    _, mouth, _ = shapes_of(
        MAIN, measured([(0, 0), (0, 6)], 5, 5), measured([(0, 6), (0, 50)], 5, 5)
    )
    assert mouth.area == pytest.approx(10 * 6 + corners_m2(2, 6), abs=0.5)


def test_a_side_street_reaches_a_road_whose_line_lies_beside_it():
    shapes = shapes_of(measured([(-60, 7), (60, 7)], -2, 12), measured([(0, 7), (0, 50)], 3, 3))
    assert unary_union(shapes).geom_type == "Polygon"


@pytest.mark.parametrize("end", [51, 55, 64])
@pytest.mark.parametrize("flip", [False, True])
def test_a_turning_circle_is_covered_wherever_the_line_stops(end, flip):
    def half(along):
        return np.sqrt(np.maximum(12**2 - (along - 55) ** 2, 3.5**2))

    road = measured([(0, 0), (end, 0)], half, half, along_m=np.r_[5:40:10, 42:end:2])
    (shape,) = shapes_of(road.reversed() if flip else road)
    truth = Point(55, 0).buffer(12).union(box(0, -3.5, 55, 3.5))
    assert truth.difference(shape).area < 1
    assert shape.difference(truth).area < 8


def test_a_turning_circle_is_found_from_a_step_in_width():
    def half(along):
        return np.where(along > 72, 12.4, 3.5)

    road = measured([(0, 0), (86, 0)], half, half, along_m=[*range(3, 64, 10), 71, 73, 83])
    (shape,) = shapes_of(road)
    circle = Point(80, 0).buffer(13)
    assert shape.intersection(circle).area > 0.93 * circle.area


def test_a_measured_road_shorter_than_a_snap_has_no_surface():
    dot = measured([(0, 20), (0.005, 20)], 3, 3)
    assert [shape.area for shape in shapes_of(MAIN, dot)] == pytest.approx([1200])


def test_a_wide_end_is_no_turning_circle():
    def half(along):
        return np.where(along > 50, 8, 3)

    (shape,) = shapes_of(measured([(0, 0), (90, 0)], half, half))
    assert shape.bounds == pytest.approx((0, -8, 90, 8), abs=0.5)


def test_a_roundabout_keeps_its_island():
    angles = np.linspace(0, 2 * np.pi, 33) % (2 * np.pi)
    ring = measured(15 * np.c_[np.cos(angles), np.sin(angles)], 4, 4)
    (island,) = unary_union(shapes_of(ring, measured([(15, 0), (60, 0)], 3, 3))).interiors
    assert island.convex_hull.area == pytest.approx(np.pi * 11**2, rel=0.05)


@pytest.mark.parametrize("with_stations", [True, False])
def test_a_bridge_cuts_no_road_below_it_and_meets_its_ramp(with_stations):
    def road(line, level=0):
        found = measured(line, 4, 4, way=Way(level=level))
        return found if with_stations else Road(found.coords, width_m=8, way=found.way)

    roads = road([(-50, 0), (50, 0)]), road([(0, -20), (0, 20)], 1), road([(0, 20), (0, 60)])
    below, bridge, ramp = shapes_of(*roads)
    assert (below.area, bridge.area + ramp.area) == pytest.approx((800, 640), abs=0.1)
    (land,) = street_indicators(RoadNetwork(roads), [box(-50, -50, 50, 50)])
    assert land.land_share == pytest.approx((800 + 8 * 62) / 100**2, abs=1e-4)


PLACES = st.tuples(st.integers(0, 8), st.integers(0, 8)).map(lambda xy: (9 * xy[0], 9 * xy[1]))
SIDES = st.integers(1, 8)


@given(
    st.lists(
        st.tuples(
            st.lists(PLACES, min_size=2, max_size=4, unique=True), SIDES, SIDES, st.booleans()
        ),
        min_size=1,
        max_size=5,
    )
)
def test_any_roads_give_valid_polygons_without_overlaps_or_pinholes(given):
    roads = [
        measured(line, left, right) if has_stations else Road(np.array(line, float), width_m=left)
        for line, left, right, has_stations in given
    ]
    shapes = shapes_of(*roads)
    assert shapes and all(shape.is_valid for shape in shapes)
    whole = unary_union(shapes)
    assert sum(shape.area for shape in shapes) == pytest.approx(whole.area, abs=1e-6)
    for part in getattr(whole, "geoms", [whole]):
        assert all(ring.convex_hull.area > 3.9 for ring in part.interiors)
