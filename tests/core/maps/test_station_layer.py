import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import RoadlineError, RoadNetwork, read_roads, read_stations, write_roads
from roadline.core.network.attaching import Sections, with_sections
from roadline.tests.helpers import CRS, geojson, measured, place

# Two lie so close together that each one's stations cross the other's line, and one is beside its road.
ROADS = RoadNetwork(
    [
        measured(place([(0, 0), (100, 0)]), 2, lambda s: 6 + s / 50),
        measured(place([(0, 4), (100, 4)]), 5, 3, 1.2),
        measured(place([(45, -50), (45, 30), (70, 60)]), 11, -5),
    ],
    CRS,
)


def table(road):
    s = road.stations
    return np.c_[s.along_m, s.left_m, s.right_m, s.width_err, s.checked]


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_written_and_read_back(tmp_path, crs):
    path = tmp_path / "a.gpkg"
    write_roads(ROADS.to_crs(crs), path, stations_layer="stations")
    for found, road in zip(read_stations(path, read_roads(path)), ROADS):
        assert table(found) == pytest.approx(table(road), abs=0.06)
    with closing(sqlite3.connect(path)) as file:
        query = (
            "SELECT r.width_max, max(s.width_m) FROM roads r JOIN stations s ON r.fid = road_fid"
        )
        widest = np.array(file.execute(f"{query} GROUP BY r.fid").fetchall())
    assert widest.tolist() == [[9.9, 9.9], [8, 8], [6, 6]]


@given(st.randoms(), st.lists(st.booleans(), min_size=3, max_size=3))
def test_the_order_and_direction_of_roads_and_stations_do_not_matter(random, flips):
    rows = [
        (ends[:: random.choice([1, -1])], *values)
        for road in ROADS
        for s in [road.stations]
        for ends, *values in zip(s.ends(road.coords), s.width_m, s.left_m, s.width_err, s.checked)
    ]
    random.shuffle(rows)
    turned = [road.reversed() if flip else road for road, flip in zip(ROADS, flips)]
    bare = RoadNetwork(road.with_stations(None) for road in turned)
    found, used = with_sections(bare, Sections(*map(np.array, zip(*rows))))
    assert used == len(rows)
    for road, expected in zip(found, turned):
        assert table(road) == pytest.approx(table(expected), abs=1e-4)


def test_lines_drawn_by_hand_are_stations_without_an_error(tmp_path):
    path = geojson(tmp_path / "a.geojson", [(place([(20, -3), (21, 4)]), {})])
    (road,) = read_stations(path, ROADS.with_roads(ROADS[:1]))
    assert (road.width_m, road.width_err) == (7, None)


def test_a_side_road_s_station_is_not_given_to_the_road_that_it_meets_at_a_slant():
    road = ROADS[0].with_stations(None)
    stations = Sections(
        np.array([place([(20, 1), (24, 5)])]), *np.full((3, 1), np.nan), np.r_[False]
    )
    assert with_sections(ROADS.with_roads([road]), stations)[1] == 0


def test_both_layers_need_a_name_of_their_own(tmp_path):
    with pytest.raises(RoadlineError, match="can't both be"):
        write_roads(ROADS, tmp_path / "a.gpkg", stations_layer="Roads")
    assert not list(tmp_path.iterdir())
