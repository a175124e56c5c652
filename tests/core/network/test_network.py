import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from shapely.geometry import MultiLineString, Point

from roadline.core import RoadNetwork, bridge_gaps
from roadline.core.centerlines import cleaning
from roadline.core.centerlines.from_probability import network_from_probability
from roadline.core.centerlines.geodesic import PathTree, march_between
from roadline.core.centerlines.thinning import trace_skeleton
from roadline.core.detection.skeleton import thin
from roadline.core.network.index import LineIndex
from roadline.core.network.polyline import run_lengths, smooth
from roadline.core.network.topology import merge_chains, node_crossings
from roadline.core.widths.mask_network import network_from_mask
from roadline.tests.helpers import degrees, evidence_of

lines = RoadNetwork.from_lines
points = st.tuples(st.integers(0, 60), st.integers(0, 60))
polylines = st.lists(st.lists(points, min_size=2, max_size=4, unique=True), min_size=1, max_size=5)


def blobs(seed):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(150, 170)), 4) > 0.02


def test_spur_goes_and_the_road_becomes_one_line():
    network = lines([[(0, 0), (50, 0)], [(50, 0), (100, 0)], [(50, 0), (50, 3)]])
    assert [road.length for road in cleaning.prune_spurs(network)] == [100]


def test_fork_at_the_end_of_a_road_goes():
    network = lines([[(0, 0), (50, 0)], [(50, 0), (58, 5)], [(50, 0), (58, -5)]])
    assert [road.length for road in cleaning.prune_forks(network)] == [50]


def test_split_crossing_becomes_one_node():
    arms = [
        [(-50, 0), (-2, 0)],
        [(-2, 0), (2, 0)],
        [(2, 0), (50, 0)],
        [(-2, 0), (0, 50)],
        [(2, 0), (0, -50)],
    ]
    assert len(cleaning.merge_junctions(lines(arms)).nodes[0, 0]) == 4


def test_crossing_and_tee_are_noded():
    noded = node_crossings(lines([[(0, 0), (100, 0)], [(30, -10), (30, 10)], [(70, 0), (70, 20)]]))
    assert degrees(noded) == [1, 1, 1, 1, 1, 3, 4]


@given(polylines)
def test_noding_and_merging_keep_the_length_and_leave_no_crossing(raw):
    noded = node_crossings(lines(raw))
    assert merge_chains(noded).length_m == pytest.approx(lines(raw).length_m, abs=0.1)
    assert len(node_crossings(noded)) == len(noded)


@given(polylines, points)
def test_nearest_agrees_with_shapely(raw, point):
    distance, _ = LineIndex(lines(raw).lines).nearest(np.array([point], float))
    assert distance[0] == pytest.approx(MultiLineString(raw).distance(Point(point)), abs=0.3)


@given(polylines)
def test_smoothing_keeps_the_ends(raw):
    line = np.array(raw[0], float)
    assert (smooth(line, 3, 0.3)[[0, -1]] == line[[0, -1]]).all()


@given(st.integers(0, 1000))
def test_thinning_keeps_the_holes(seed):
    mask = np.pad(blobs(seed), 1)
    assert ndimage.label(~thin(mask))[1] == ndimage.label(~mask)[1]


@given(st.integers(0, 1000), st.sampled_from([16, 48, 80]))
def test_skeleton_does_not_depend_on_the_tiles(seed, tile_px):
    whole, tiled = (
        trace_skeleton(evidence_of(blobs(seed), size), widest_m=30) for size in (1024, tile_px)
    )
    assert [road.coords.tolist() for road in tiled] == [road.coords.tolist() for road in whole]


@pytest.mark.parametrize("marching", [False, True])
def test_roundabout_stays_closed_and_has_its_width(marching):
    radius = np.hypot(*(np.mgrid[:120, :120] - 59.5))
    (ring,) = network_from_mask(evidence_of(np.abs(radius - 35) < 4), marching=marching)
    assert ring.node(True) == ring.node(False)
    assert (ring.length, ring.width_m) == pytest.approx((2 * np.pi * 35, 8), rel=0.03)


@pytest.mark.parametrize("marching", [False, True])
def test_slanting_road_is_centred_and_reaches_both_edges(marching):
    rows, columns = np.mgrid[:120, :200] + 0.5
    (road,) = network_from_mask(
        evidence_of(np.abs(rows - 30 - 0.3 * columns) < 5), marching=marching
    )
    assert np.abs(-road.coords[:, 1] - 30 - 0.3 * road.coords[:, 0]).max() < 0.8
    assert sorted(road.coords[[0, -1], 0]) == pytest.approx([0, 200], abs=0.5)


def test_hidden_stretch_is_bridged_and_a_faint_tail_dropped():
    values = np.zeros((100, 300))
    values[47:54, :140] = values[47:54, 152:] = 0.95
    values[54:95, 60:67] = 0.4
    network = network_from_probability(evidence_of(values), threshold=0.8)
    assert sorted(road.source for road in network) == ["bridged", "detected", "detected"]
    assert network.length_m == pytest.approx(300, abs=2)


def bridges(raw):
    return [
        road for road in bridge_gaps(lines(raw), method="tensor-voting") if road.source == "bridged"
    ]


def test_tensor_voting_joins_end_to_end_and_end_to_side():
    found = bridges([[(0, 0), (100, 0)], [(120, 0), (300, 0)], [(200, 100), (200, 12)]])
    assert sorted(round(road.length) for road in found) == [12, 20]


@pytest.mark.parametrize(
    "raw",
    [
        [[(0, 0), (100, 0)], [(0, 12), (100, 12)]],
        [[(0, 0), (100, 0)], [(0, 10), (300, 10)]],
        [[(0, 0), (100, 0)], [(150, 0), (300, 0)]],
        [[(0, 0), (100, 0)], [(105, 22), (200, 22)]],
    ],
    ids=["side by side", "alongside", "far", "offset"],
)
def test_tensor_voting_leaves_apart(raw):
    assert bridges(raw) == []


def test_paths_go_round_a_wall():
    speed = np.ones((41, 41))
    speed[:30, 20] = 0
    start, end = np.array([10.0, 5]), np.array([10.0, 35])
    assert run_lengths(march_between(speed, start, end))[-1] == pytest.approx(50, rel=0.05)
    assert PathTree(1 / (speed + 1e-6), start).path_to(end)[:, 0].max() == 30
    speed[:, 20] = 0
    assert march_between(speed, start, end) is None
