"""From readings with known answers to edges, stations and centred lines."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from roadline.core import RoadNetwork
from roadline.core.network.polyline import midpoints
from roadline.core.widths.centring import centred
from roadline.core.widths.edges import Readings
from roadline.core.widths.following import Edges, follow_edges
from roadline.core.widths.profiles import OFFSETS_M, STEP_M
from roadline.core.widths.stationing import stations_of
from roadline.core.widths.streets import streets_of

ALONG = midpoints(300, STEP_M)


def followed(widths, seen=0.9, on_road=1.0, middle=1.0, line=((0, 0), (300, 0))):
    widths, seen, on_road, _ = np.broadcast_arrays(widths, seen, on_road, ALONG)
    places = middle + np.c_[-widths, widths] / 2
    edges = np.exp(-0.5 * ((OFFSETS_M - places[..., None]) / 0.3) ** 2)
    (street,) = streets_of(RoadNetwork.from_lines([line]))
    readings = Readings(edges / edges.sum(-1, keepdims=True), seen, on_road)
    return follow_edges(readings, street, ALONG, 1.0)


def stretch(start, end, inside, outside):
    return np.where((start < ALONG) & (end > ALONG), inside, outside)


def test_a_hidden_stretch_takes_its_neighbours_width_and_a_larger_error():
    edges = followed(stretch(120, 170, 4, 9), seen=stretch(120, 170, 0.03, 0.9))
    assert edges.width_m == pytest.approx(9, abs=0.1)
    assert edges.middle_m == pytest.approx(1, abs=0.3)
    assert edges.trust.min() > 0
    assert edges.width_err[72] > 2 * edges.width_err[10]


def test_a_width_is_carried_neither_far_nor_over_open_ground():
    far = followed(9, seen=stretch(0, 100, 0.9, 0.02))
    bare = followed(9, seen=stretch(0, 100, 0.9, 0.02), on_road=stretch(0, 100, 1, 0.02))
    assert [ALONG[each.trust > 0].max() for each in (far, bare)] == pytest.approx([160, 100], abs=6)


def test_a_roof_on_a_line_over_open_ground_is_no_road():
    roof = stretch(100, 116, 0.9, 0.02)
    assert not followed(6, seen=roof, on_road=roof).trust.any()


def test_a_lasting_change_is_kept_where_it_happens():
    assert followed(stretch(0, 140, 6, 9)).width_m == pytest.approx(stretch(0, 140, 6, 9), abs=0.2)


@given(st.integers(10, 130), st.sampled_from([5, 10, 25]))
def test_a_pinch_has_a_station_wherever_it_lies(step, spacing):
    stations = stations_of(followed(stretch(2 * step, 2 * step + 8, 3, 8)), 300, spacing)
    narrow = stations.along_m[stations.width_m < 3.3]
    assert len(narrow)
    assert np.abs(narrow - 2 * step - 4).max() < 4
    assert np.median(stations.width_m[np.abs(stations.along_m - 2 * step) > 12]) == pytest.approx(
        8, abs=0.1
    )


@pytest.mark.parametrize("length_m", [8, 16, 24, 30, 40, 80])
def test_a_plain_narrowing_is_kept_whatever_its_length(length_m):
    widths = stretch(100, 100 + length_m, 4, 8)
    assert followed(widths).width_m == pytest.approx(widths, abs=0.3)


def test_the_width_changes_more_readily_at_a_corner():
    widths, seen = stretch(150, 190, 12, 5), stretch(150, 190, 0.6, 0.9)
    round_corners = followed(widths, seen, line=[(0, 0), (150, 0), (150, 40), (260, 40)])
    assert round_corners.width_m[77:93] == pytest.approx(12, abs=0.3)
    assert followed(widths, seen).width_m == pytest.approx(5, abs=0.3)


def test_a_long_half_hidden_stretch_that_reads_narrow_gives_way_to_a_clear_one():
    edges = followed(stretch(100, 190, 5, 9), seen=stretch(100, 190, 0.45, 0.9))
    assert edges.width_m == pytest.approx(9, abs=0.3)


def test_a_car_is_no_pinch_and_a_driveway_no_widening():
    widths = stretch(100, 104, 6, 8) + stretch(200, 208, 5, 0)
    stations = stations_of(followed(widths), 300, 10)
    assert stations.along_m == pytest.approx(np.arange(5, 300, 10))
    assert stations.width_m == pytest.approx(8, abs=0.2)


GRID = [[(0, 0), (60, 0)], [(60, 0), (120, 9)], [(60, 0), (60, 70)], [(60, 70), (0, 70), (0, 0)]]
RING = [[(0, 0), (50, 0), (70, 30)], [(70, 30), (50, 60), (0, 60)], [(0, 60), (-20, 30), (0, 0)]]


@given(st.sampled_from([GRID, RING]), st.randoms(use_true_random=False))
def test_streets_are_the_same_in_any_order_and_direction(lines, random):
    def streets(each):
        return sorted(street.line.tolist() for street in streets_of(RoadNetwork.from_lines(each)))

    shuffled = [line[:: random.choice([1, -1])] for line in random.sample(lines, len(lines))]
    assert streets(shuffled) == streets(lines)


def off_centre(network, offsets):
    edges = []
    for road, offset in zip(network, offsets):
        along = midpoints(road.length, STEP_M)
        values = offset or 0, 7, 0.5, offset is not None
        edges.append(Edges(along, *(np.full(len(along), float(value)) for value in values)))
    return edges


@given(st.floats(-4, 4), st.floats(-4, 4))
def test_a_tee_without_a_vertex_is_centred_and_stays_joined(north, west):
    tee = RoadNetwork.from_lines([[(0, 0), (100, 0)], [(50, 0), (50, 60)]])
    (main, side), edges = centred(tee, off_centre(tee, [north, west]))
    assert main.coords[:, 1] == pytest.approx(north, abs=0.1)
    assert side.coords[:, 0] == pytest.approx(50 - west, abs=0.1)
    assert side.coords[0].tolist() in main.coords.tolist()
    assert np.concatenate([each.middle_m for each in edges]) == pytest.approx(0, abs=0.1)


def test_an_unmeasured_road_follows_only_at_its_joined_end_and_a_fixed_node_stays():
    lines = [[(0, 0), (100, 0)], [(100, 0), (130, 5), (200, 5)], [(0, 50), (9, 53), (40, 50)]]
    network = RoadNetwork.from_lines(lines)
    (first, second, alone), _ = centred(network, off_centre(network, [3, None, None]), [(0, 0)])
    assert first.coords[0].tolist() == [0, 0]
    assert (
        first.coords[-1].tolist() == second.coords[0].tolist() == pytest.approx([100, 3], abs=0.1)
    )
    assert second.coords[1:].tolist()[-2:] == [[130, 5], [200, 5]]
    assert alone.coords.tolist() == network[2].coords.tolist()


def test_a_line_stays_where_its_edges_are_in_much_doubt():
    network = RoadNetwork.from_lines([[(0, 0), (100, 0)]])
    (edges,) = off_centre(network, [3])
    (road,), (kept,) = centred(network, [edges._replace(width_err=edges.width_err + 2)])
    assert road.coords[:, 1] == pytest.approx(0, abs=0.01)
    assert kept.middle_m == pytest.approx(3, abs=0.01)


PLACES = st.tuples(st.integers(0, 3), st.integers(0, 3))


@given(st.lists(st.lists(PLACES, min_size=2, max_size=5), min_size=1, max_size=3))
@example([[(0, 0), (1, 0), (1, 0), (2, 0)], [(1, 0), (1, 1)]])
def test_lines_that_repeat_cross_and_run_back_are_centred_by_their_offset(lines):
    network = RoadNetwork.from_lines(30.0 * np.array(line) for line in lines)
    moved, _ = centred(network, off_centre(network, [0.5] * len(lines)))
    for old, new in zip(network, moved):
        assert np.abs(new.coords[[0, -1]] - old.coords[[0, -1]]).max() < 3
        assert new.length == pytest.approx(old.length, rel=0.2)
