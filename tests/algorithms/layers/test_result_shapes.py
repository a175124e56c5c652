"""Small inputs whose results had the wrong shape, each with its right value."""

import numpy as np
import pytest

from roadline.core import read_roads
from roadline.core.foundation.progress import SILENT
from roadline.core.network.polyline import cross, norms, unit
from roadline.core.scoring.apls import routes_kept
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import rows_of


@pytest.fixture(scope="module")
def cases(data, qgis):
    return data.parent / "cases"


def update(image, roads, log=None):
    rows = rows_of(run_tool("updateroads", log, INPUT=image, ROADS=roads)["OUTPUT"])
    statuses = ("confirmed", "uncertain", "missing", "new")
    return {s: sum(row["length_m"] for row in rows if row["status"] == s) for s in statuses}


def indicators(roads):
    areas = roads.with_name("area.geojson")
    return rows_of(run_tool("streetindicators", ROADS=roads, AREAS=areas)["OUTPUT"])[0]


def centerlines(mask, method=0):
    return network_of(run_tool("centerlines", INPUT=mask, METHOD=method)["OUTPUT"])


@pytest.mark.parametrize("name", ["east-14m", "all-14m", "all-25m"])
def test_an_uneven_or_large_offset_is_allowed_for(cases, log, name):
    image = cases / "uneven-offset/town.tif"
    aligned = update(image, image.with_name("aligned.geojson"))
    shifted = update(image, image.with_name(f"{name}.geojson"), log)
    assert shifted["confirmed"] > 4900
    assert shifted["missing"] < 100
    assert shifted["new"] < aligned["new"] + 60
    assert ("offset is uneven" in log.textLog()) == (name == "east-14m")


@pytest.mark.parametrize("name", ["seven-decimals", "ten-cm-short"])
def test_an_end_that_all_but_touches_a_street_joins_it(cases, name):
    roads = cases / f"near-miss-junctions/{name}.geojson"
    assert indicators(roads)["inter_n"] == 16
    scores = run_tool("evaluate", ROADS=roads.with_name("exact.geojson"), REFERENCE=roads)
    assert scores["APLS"] == pytest.approx(1, abs=0.005)


def test_overture_s_segments_are_read_as_their_tags_would_be(cases):
    roads, image = cases / "overture-segments/segments.geojson", cases / "scene/scene.tif"
    assert update(image, roads) == update(image, roads.with_name("as-osm.geojson"))
    assert indicators(roads)["street_km"] == pytest.approx(2.5, abs=0.005)


def test_a_seam_of_nodata_cuts_no_road(cases):
    clean, seamed = (
        network_of(run_tool("extractroads", INPUT=cases / name)["OUTPUT"])
        for name in ("scene/scene.tif", "nodata-seam/mosaic.tif")
    )
    truth = read_roads(cases / "scene/roads.geojson")
    kept, usual = (routes_kept(truth, each, 4, SILENT) for each in (seamed, clean))
    assert kept > max(0.8, usual - 0.05)


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("name", ["leaves-the-edge", "square-end"])
def test_a_straight_road_of_a_mask_ends_without_a_hook(cases, name, method):
    (road,) = centerlines(cases / f"mask-end-hooks/{name}.tif", method)
    middle = road.between(0.3 * road.length, 0.7 * road.length).coords
    assert np.abs(cross(unit(middle[-1] - middle[0]), road.coords - middle[0])).max() < 1.5


def test_nothing_is_suggested_in_a_street_that_is_mapped_as_an_area(cases):
    image, roads = cases / "scene/scene.tif", cases / "pedestrian-area/area.osm"
    assert update(image, roads)["new"] <= update(image, roads.with_name("line.osm"))["new"] + 20


@pytest.mark.parametrize("method", [0, 1])
def test_a_skew_crossing_has_one_junction(cases, method):
    network = centerlines(cases / "skew-crossing/x-45.tif", method)
    assert sorted(map(len, network.nodes.values())) == [1, 1, 1, 1, 4]
    assert len({road.way_id for road in network}) == 2


@pytest.mark.parametrize("method", [0, 1])
def test_a_small_roundabout_is_round(cases, method):
    network = centerlines(cases / "small-roundabout/ring-8m.tif", method)
    ring = network.with_roads(road for road in network if road.form == "roundabout")
    points = np.concatenate(ring.lines)
    assert not ring.dead_ends
    assert len({road.way_id for road in ring}) == 1
    assert norms(points - points.mean(0)) == pytest.approx(10, abs=1)
    assert [road.width_m for road in ring] == pytest.approx([8] * len(ring), rel=0.15)
