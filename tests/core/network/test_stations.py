"""A road's edges stay where they are on the ground, whatever happens to its line."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import box

from roadline.core import Road, RoadNetwork, read_roads, write_roads
from roadline.core.centerlines.cleaning import smooth_lines
from roadline.core.foundation.frame import Reprojection
from roadline.core.network.clipping import cut_to
from roadline.core.network.joining import join_lines, without_repeats
from roadline.core.network.merging import as_one
from roadline.core.network.polyline import points_at
from roadline.core.network.roads import Way
from roadline.core.network.topology import merge_chains, split_at
from roadline.tests.helpers import CRS, geojson, measured, place


@st.composite
def winding_roads(draw):
    turns = draw(st.lists(st.floats(-0.4, 0.4), min_size=2, max_size=6))
    steps = 23 * np.exp(1j * (draw(st.floats(0, 6.3)) + np.cumsum(turns)))
    line = np.r_[0, np.cumsum(steps)]
    sides = np.random.default_rng(draw(st.integers(0, 99))).uniform(1, 6, (2, 99))
    return measured(np.c_[line.real, line.imag], *(lambda s, m=m: m[: len(s)] for m in sides))


def sections(*roads):
    """Each station's ends, whichever way its road runs, in order of width."""
    ends = np.concatenate([road.stations.ends(road.coords) for road in roads])
    widths = np.concatenate([road.stations.width_m for road in roads])
    return np.c_[ends.mean(1), widths][np.argsort(widths)]


def figures(road):
    return road.width_m, road.width_min, road.width_max, road.width_err


@given(winding_roads(), st.lists(st.booleans(), min_size=3, max_size=3), st.permutations(range(3)))
def test_cut_reversed_and_merged_again(road, flips, order):
    along = road.length * np.array([0.31, 0.67])
    cuts = zip((0, 0), along, points_at(road.coords, along))
    pieces = split_at(RoadNetwork([road]), cuts)
    for piece in pieces:
        assert piece.width_max == round(piece.stations.width_m.max(), 2)
    turned = [pieces[n].reversed() if flips[n] else pieces[n] for n in order]
    (whole,) = merge_chains(RoadNetwork(turned))
    assert sections(whole) == pytest.approx(sections(road), abs=1e-6)
    assert figures(whole) == pytest.approx(figures(road))


@given(winding_roads(), st.floats(-2, 2), st.floats(-2, 2), st.booleans())
def test_edges_stay_when_the_line_moves(road, east, north, flip):
    moved = road.with_coords((road.coords + np.array([east, north]))[:: -1 if flip else 1])
    assert sections(moved) == pytest.approx(sections(road), abs=0.8)
    assert (np.diff(moved.stations.along_m) > 0).all()
    assert figures(moved) == figures(road)


def test_a_line_moved_to_the_left_has_less_road_on_its_left():
    moved = measured([(0, 0), (40, 0)], 4, 3).with_coords(np.array([(-10.0, 1), (40, 1)]))
    assert moved.stations.along_m == pytest.approx([15, 25, 35, 45])
    assert (moved.stations.left_m[0], moved.stations.right_m[0]) == (3, 4)


def test_one_leg_of_a_hairpin_takes_no_stations_from_the_other():
    road = measured([(0, 0), (50, 0), (50, 10), (0, 10)], lambda s: np.where(s < 50, 2, 3), 2)
    leg = road.with_coords(road.coords[:2])
    assert (len(leg.stations), leg.width_max) == (5, 4)


@pytest.mark.parametrize("by_distance", [True, False])
def test_a_short_piece_borrows_from_its_neighbours_but_not_from_afar(by_distance):
    road = measured([(0, 0), (200, 0)], lambda s: 3 + s / 10, 3)
    road = road.with_stations(road.stations.where(np.s_[:3]))

    def piece(start, end):
        line = np.array([(start, 0.0), (end, 0)])
        return road.between(start, end) if by_distance else road.with_coords(line)

    assert piece(8, 12).width_m == 7
    assert piece(8, 12).width_err > road.width_err
    assert figures(piece(150, 200)) == (None,) * 4


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:5513"])
def test_edges_stay_through_another_crs_and_a_clip_there(crs):
    road = measured(np.add([(0, 0), (60, 0), (60, 80)], (600_000, 5_500_000)), 5, 1)
    there = RoadNetwork([road], "EPSG:32633").to_crs(crs)
    area = box(599_000, 5_499_000, 601_000, 5_500_030)
    (clipped,) = metric = cut_to(there, area, "EPSG:32633").in_metres()
    ends = clipped.stations.ends(clipped.coords).reshape(-1, 2)
    expected = road.stations.ends(road.coords)[:9].reshape(-1, 2)
    found = Reprojection(metric.crs, "EPSG:32633")(ends)
    assert found.reshape(-1, 2, 2).mean(1) == pytest.approx(
        expected.reshape(-1, 2, 2).mean(1), abs=0.05
    )


def test_joining_cleaning_and_dropping_repeats_keep_the_edges():
    main = measured([(0, 0), (52, 0.5), (100, 0)], lambda s: 3 + s / 100, 3)
    side = measured([(52, 0.5), (52, 60)], lambda s: 2 + s / 100, 2)
    again = measured([(100, 0), (52, 0.5)], 9, 9)
    network = smooth_lines(join_lines(without_repeats(RoadNetwork([main, side, again]))))
    assert len(network) == 3
    assert sections(*network) == pytest.approx(sections(main, side), abs=0.05)


def test_levels_never_merge_and_plain_widths_survive_a_merge():
    lines = [np.array([(x, 0.0), (x + n, 0)]) for x, n in ((0, 10), (10, 40), (50, 20))]
    roads = [
        Road(lines[0]),
        Road(lines[1], width_m=7, width_err=1),
        Road(lines[2], way=Way(level=1)),
    ]
    ground, bridge = merge_chains(RoadNetwork(roads))
    assert (ground.length, ground.width_m, ground.width_err, bridge.level) == (50, 7, 1, 1)


def test_a_feature_of_several_parts_has_the_median_width_and_an_error_for_all():
    parts = [
        measured([(0, 0), (n, 0)], half, half, err)
        for n, half, err in ((20, 2, 2), (30, 3, 1), (25, 5, 3))
    ]
    assert figures(as_one(parts)) == (6, 4, 10, 4)  # a third of it is 4 m wider


def test_a_file_keeps_level_and_width_err(tmp_path):
    road = measured(place([(0, 0), (50, 0)]), 3, 3, 0.7)
    roads = [road, replace(road, way=Way(level=1)), replace(road, way=Way(level=-2))]
    write_roads(RoadNetwork(roads, CRS), tmp_path / "a.gpkg")
    found = [(road.level, road.width_err) for road in read_roads(tmp_path / "a.gpkg")]
    assert found == [(0, 0.7), (1, 0.7), (-2, 0.7)]


def test_another_maps_level_is_not_a_bridge(tmp_path):
    path = geojson(tmp_path / "a.geojson", [(place([(0, 0), (50, 0)]), {"level": 2})])
    assert read_roads(path)[0].level == 0


@pytest.mark.parametrize(("wide_from", "error"), [(60, 5), (90, 0.6)])
def test_width_err_holds_for_four_fifths_of_a_road_whose_width_changes(wide_from, error):
    road = measured([(0, 0), (100, 0)], lambda s: np.where(s > wide_from, 8, 3), 3)
    assert (road.width_m, road.width_err) == (6, error)
