import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import transform

from roadline.benchmarks.polygons import share_within_a_metre
from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, degrees, layer_of, place, refused, rows_of


def polygons(shapes, crs=CRS, kinds=()):
    def moved(x, y):
        return tuple(Reprojection(CRS, crs)(place(np.c_[x, y])).T)

    rows = zip(shapes, [*kinds, *["road"] * len(shapes)])
    return layer_of(
        "MultiPolygon",
        [(transform(moved, s).wkt, [kind, "Rhode Island Avenue"]) for s, kind in rows],
        "type:string",
        "name:string",
        crs=crs,
    )


def run(layer):
    result = run_tool("centerlinesfrompolygons", INPUT=layer, STATIONS="TEMPORARY_OUTPUT")
    return result["OUTPUT"], rows_of(result["STATIONS"])


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:3857"])
def test_abutting_pieces_give_one_network_with_exact_widths(crs):
    pieces = [box(0, 0, 300, 8.3), box(300.1, 0, 700, 8.3), box(200, 8.3, 205.1, 150)]
    roads, stations = run(polygons(pieces, crs))
    assert degrees(network_of(roads)) == [1, 1, 1, 3]
    assert sorted(row["width_m"] for row in rows_of(roads)) == pytest.approx(
        [5.1, 8.3, 8.3], abs=0.03
    )
    assert len({row["way_id"] for row in rows_of(roads)}) == 2
    assert len(stations) > 75
    assert all(min(abs(s["width_m"] - w) for w in (5.1, 8.3)) < 0.05 for s in stations)
    assert max(abs(s["left_m"] - s["right_m"]) for s in stations) < 0.6


def test_a_curve_keeps_its_width_and_a_pinch_is_found():
    turns = np.linspace(0, np.pi, 60)
    bend = LineString(np.c_[100 * np.cos(turns), 100 * np.sin(turns)]).buffer(3.5, cap_style=2)
    roads, stations = run(polygons([bend.difference(box(-7, 99.7, 7, 110))]))
    (road,) = rows_of(roads)
    assert (road["width_m"], road["width_min"]) == pytest.approx((7, 3.2), abs=0.15)
    assert road["length_m"] == pytest.approx(100 * np.pi, abs=2)


def test_an_end_that_is_cut_at_a_slant_is_no_pinch():
    roads, _ = run(polygons([Polygon([(0, 0), (200, 0), (185, 7), (0, 7)])]))
    assert rows_of(roads)[0]["width_min"] > 5.9


def test_a_long_island_divides_the_road_and_a_small_one_does_not():
    island, refuge = box(100, 7, 300, 11), Point(50, 9).buffer(1.5)
    road = box(0, 0, 400, 18).difference(refuge)
    for surface in (road, road.difference(island)):
        roads, _ = run(polygons([island, surface], kinds=["RD-TRAF-ISLAND"]))
        assert sorted(round(row["width_m"]) for row in rows_of(roads)) == [7, 7, 18, 18]


def test_what_has_no_road_is_refused_or_said_to_be_empty(log):
    refused("No polygon has an area", "centerlinesfrompolygons", INPUT=polygons([]))
    refused(
        "spread over",
        "centerlinesfrompolygons",
        INPUT=polygons([box(0, 0, 9, 9), box(6e4, 6e4, 60_009, 60_009)]),
    )
    run_tool("centerlinesfrompolygons", log, INPUT=polygons([box(0, 0, 3, 3)]))
    assert "No roads were found" in log.textLog()


def test_cambridge(data):
    assert share_within_a_metre(data)[0] >= 0.9
