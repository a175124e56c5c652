"""Whole ways, their shapes and their forms, on lines and masks whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from roadline.core import RoadNetwork
from roadline.core.centerlines.carriageways import with_dual_carriageways
from roadline.core.centerlines.from_probability import network_from_probability
from roadline.core.centerlines.shapes import with_fitted_shapes
from roadline.core.centerlines.ways import line_of, ways_of, with_ways
from roadline.core.network.index import LineIndex
from roadline.core.network.polyline import degrees_between, norms, resample
from roadline.core.widths.mask_network import network_from_mask
from roadline.tests.helpers import degrees, evidence_of

COMB = [
    *([(x, 0), (x + 100, 0)] for x in (0, 100, 200)),
    [(100, 0), (100, 80)],
    [(200, -80), (200, 0)],
    [(200, 0), (200, 80)],
]


def ribbons(lines, width_m=7.5):
    rows, columns = np.indices((200, 200)) + 0.5
    index = LineIndex([np.array(line, float) * (1, -1) for line in lines])
    distances = index.nearest(np.c_[columns.ravel(), -rows.ravel()])[0].reshape(200, 200)
    return 1.0 * (distances < width_m / 2)


def traced(lines, kind):
    if kind == "mask":
        return network_from_mask(evidence_of(ribbons(lines)))
    evidence = evidence_of(ndimage.gaussian_filter(ribbons(lines), 1))
    return network_from_probability(evidence, threshold=0.6)


def circle(radius, degrees=360):
    angles = np.radians(np.arange(0, degrees + 1, 2))
    return 100 + radius * np.c_[np.cos(angles), np.sin(angles)]


def arms(radius):
    ways = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    return [[100 + radius * way, 100 + 110 * way] for way in ways]


def shaken(line, seed):
    points = resample(np.array(line, float), 4)
    points[1:-1] += np.random.default_rng(seed).uniform(-0.35, 0.35, points[1:-1].shape)
    return points


@given(st.permutations(COMB), st.lists(st.sampled_from([1, -1]), min_size=6, max_size=6))
def test_a_way_s_pieces_follow_each_other_however_they_were_drawn(lines, ways):
    network = with_ways(RoadNetwork.from_lines(line[::way] for line, way in zip(lines, ways)))
    ids = [road.way_id for road in network]
    assert ids == sorted(ids)
    assert sorted(np.bincount(ids)[1:]) == [1, 2, 3]
    for a, b in zip(network, network[1:]):
        assert a.way_id != b.way_id or a.node(False) == b.node(True)


def test_neighbouring_ways_have_neighbouring_ids():
    lines = [[(0, 50 * n), (30, 50 * n)] for n in (3, 0, 5, 1, 4, 2)]
    network = with_ways(RoadNetwork.from_lines(lines), first_id=10)
    assert [(road.way_id, road.coords[0, 1]) for road in network] == [
        (10 + n, 250 - 50 * n) for n in range(6)
    ]


@given(st.integers(0, 999))
def test_straight_roads_come_out_straight_and_stay_joined(seed):
    network = RoadNetwork.from_lines(shaken(line, seed + n) for n, line in enumerate(COMB))
    drawn = with_fitted_shapes(network, fixed={(0.0, 0.0)})
    assert degrees(drawn) == degrees(network)
    assert (0.0, 0.0) in drawn.nodes
    assert max(len(line) for line in drawn.lines) <= 3
    assert LineIndex(np.array(COMB, float)).nearest(np.vstack(drawn.lines))[0].max() < 0.4


@pytest.mark.parametrize("radius", [20, 60])
def test_a_curve_stays_on_its_road_and_turns_evenly(radius):
    (road,) = with_fitted_shapes(RoadNetwork.from_lines([shaken(circle(radius, 180), 0)]))
    steps = np.diff(road.coords, axis=0)
    assert norms(resample(road.coords, 1) - 100) == pytest.approx(radius, abs=0.8)
    assert degrees_between(steps[1:], steps[:-1]).max() < 25


@pytest.mark.parametrize("kind", ["mask", "probability"])
@pytest.mark.parametrize("angle", [35, 45, 60, 90])
def test_a_crossing_has_one_node_at_any_angle(angle, kind):
    way = 150 * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    network = traced([[(-10, 100), (210, 100)], [100 - way, 100 + way]], kind)
    assert degrees(network) == [1, 1, 1, 1, 4]
    assert min(norms(np.array(list(network.nodes)) - (100, -100))) < 1.5


@pytest.mark.parametrize("kind", ["mask", "probability"])
def test_staggered_side_streets_stay_two_junctions(kind):
    lines = [[(-10, 100), (210, 100)], [(94, 100), (94, -10)], [(106, 100), (106, 210)]]
    assert degrees(traced(lines, kind)) == [1, 1, 1, 1, 3, 3]


@pytest.mark.parametrize("kind", ["mask", "probability"])
@pytest.mark.parametrize("radius", [11, 20, 45])
def test_a_roundabout_is_one_round_closed_way(radius, kind):
    network = with_fitted_shapes(traced([circle(radius), *arms(radius)], kind))
    (ring,) = (way for way in ways_of(network) if network[way[0][0]].form == "roundabout")
    line = line_of(network, ring)
    assert (line[0] == line[-1]).all()
    assert norms(line - (100, -100)) == pytest.approx(radius, abs=1)
    assert [road.form for road in network].count(None) == 4


@pytest.mark.parametrize("kind", ["mask", "probability"])
@pytest.mark.parametrize("radius", [18, 45])
def test_a_square_block_is_no_roundabout(radius, kind):
    network = traced([circle(radius)[::45], *arms(radius)], kind)
    assert [road.form for road in network] == [None] * 8


@pytest.mark.parametrize(
    ("apart_m", "width_m", "form"), [(14, 8, "dual"), (45, 8, None), (14, 3.5, None)]
)
def test_two_like_streets_side_by_side_are_carriageways(apart_m, width_m, form):
    lines = [[(0, y), (200, y)] for y in (0, apart_m)]
    first, second = with_ways(RoadNetwork.from_lines(lines, road_type="street", width_m=8))
    network = RoadNetwork([first, replace(second, width_m=width_m)])
    assert [road.form for road in with_dual_carriageways(network)] == [form, form]
