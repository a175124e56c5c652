"""The edge model on scenes whose edges are known."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from roadline.core import (
    RoadlineError,
    RoadNetwork,
    extract_roads,
    link_seeds,
    measure_widths,
    open_imagery,
    read_roads,
    road_surface,
)
from roadline.core.foundation.progress import SILENT
from roadline.core.widths.dead_ends import into_turning_circles
from roadline.core.widths.edges import edge_model_for
from roadline.tests.helpers import CRS, place
from roadline.training.scenes import Street, render_scene

PIXEL_M = 0.4


def street_scene(*more, width_m=8, end=210, seed=3):
    streets = [Street(LineString([(-10, 100), (end, 100)]), width_m), *more]
    return render_scene(streets, seed=seed, size_m=200, pixel_m=PIXEL_M)


def paint(scene, east, south, colour):
    rows, columns = (slice(*(round(each / PIXEL_M) for each in span)) for span in (south, east))
    scene.rgb[rows, columns] = colour


def lines(*each):
    return RoadNetwork.from_lines(map(place, each), CRS)


@pytest.mark.parametrize(("start", "souths"), [(96, [(95, 98.5), (101.5, 105)]), (61, [(95, 99)])])
def test_a_painted_pinch_is_in_the_stations_and_in_width_min(tmp_path, start, souths):
    scene = street_scene()
    for south in souths:
        paint(scene, (start, start + 8), south, (72, 98, 56))
    (road,) = measure_widths(scene.save(tmp_path / "a.tif"), lines([(0, 101), (200, 101)]))
    assert (road.width_m, road.width_min) == pytest.approx((8, (3, 5)[len(souths) == 1]), abs=0.6)
    narrow = road.stations.along_m[road.stations.width_m < 6]
    assert narrow == pytest.approx(start + 4, abs=5)


def test_a_street_keeps_its_width_under_trees_even_across_a_junction(tmp_path):
    scene = street_scene(Street(LineString([(100, 100), (100, 210)]), 5), width_m=10)
    crowns = np.random.default_rng(0).normal(1, 0.2, (76, 100, 1)) * (45, 70, 40)
    paint(scene, (60, 100), (85, 115), crowns)
    network = lines(
        [(0, 100), (64, 100)],
        [(64, 100), (100, 100)],
        [(100, 100), (200, 100)],
        [(100, 100), (100, 200)],
    )
    roads = measure_widths(scene.save(tmp_path / "a.tif"), network)
    assert [road.width_m for road in roads] == pytest.approx([10, 10, 10, 5], abs=0.5)
    assert min(road.width_min for road in roads.roads[:3]) > 9
    assert roads[1].width_err > 1.5 * roads[2].width_err


def test_a_median_is_no_part_of_the_carriageway(tmp_path):
    scene = street_scene(Street(LineString([(-10, 110), (210, 110)]), 8))
    roads = measure_widths(
        scene.save(tmp_path / "a.tif"), lines([(0, 101), (200, 101)], [(0, 109), (200, 109)])
    )
    assert [road.width_m for road in roads] == pytest.approx([8, 8], abs=0.5)


@pytest.mark.parametrize("found", [False, True])
def test_a_turning_circle_is_covered(tmp_path, found):
    scene = street_scene(Street(LineString([(119.9, 100), (120, 100)]), 21), end=120)
    image = scene.save(tmp_path / "a.tif")
    roads = extract_roads(image) if found else measure_widths(image, lines([(0, 100), (120, 100)]))
    assert (roads[0].width_m, roads[0].width_max) == pytest.approx((8, 21), abs=1.5)
    circle = Point(place([(120, 100)])[0]).buffer(10.5)
    assert road_surface(roads)[0][1].intersection(circle).area > 0.9 * circle.area


@pytest.mark.parametrize(("circle_m", "end"), [(21, 120), (8, 108)])
def test_a_dead_end_runs_on_only_into_a_turning_circle(tmp_path, circle_m, end):
    scene = street_scene(Street(LineString([(119.9, 100), (120, 100)]), circle_m), end=120)
    imagery = open_imagery(scene.save(tmp_path / "a.tif"))
    (road,) = into_turning_circles(imagery, lines([(0, 100), (108, 100)]), SILENT)
    assert road.coords[-1] == pytest.approx(place([(end, 100)])[0], abs=2.5)


@pytest.mark.parametrize("method", ["profiles", "parallel-edges"])
def test_stations_lie_on_the_kerbs_and_recentring_leaves_them_there(tmp_path, method):
    image, given = street_scene().save(tmp_path / "a.tif"), lines([(0, 102), (200, 102)])
    kerbs = place([(0, 96), (0, 104)])[:, 1]
    for recentre, south in ((False, 102), (True, 100)):
        (road,) = measure_widths(
            image, given, method=method, recentre=recentre, station_spacing_m=20
        )
        assert road.stations.along_m == pytest.approx(np.arange(10, 200, 20), abs=0.1)
        misses = np.abs(road.stations.ends(road.coords)[..., 1] - kerbs).max(1)
        assert np.median(misses) < 0.25
        assert (misses < road.stations.width_err).all()
        assert np.abs(road.coords[:, 1] - place([(0, south)])[0, 1]).max() < road.width_err / 2
        assert abs(road.width_m - 8) < road.width_err <= 1


def test_extracted_and_traced_lines_are_in_the_middle(tmp_path):
    scene = street_scene(width_m=14)
    # Without its cars: the dark one reads as a pinch in some libraries' rendering of the scene.
    scene.rgb[:, 375:450] = scene.rgb[:, 175:250]
    image = scene.save(tmp_path / "a.tif")
    for (road,) in (extract_roads(image), link_seeds(image, {"a": place([(20, 104), (180, 96)])})):
        # A trace swerves towards a seed that is off the middle, and some of that stays at its end.
        for part, within_m in ((road, 0.7), (road.between(15, road.length - 15), 0.4)):
            assert part.coords[:, 1] == pytest.approx(place([(0, 100)])[0, 1], abs=within_m)
            assert part.stations.left_m == pytest.approx(part.stations.right_m, abs=2 * within_m)


@pytest.mark.parametrize("spacing", [0, -1, 0.2, float("nan"), float("inf")])
def test_a_spacing_that_makes_no_sense_is_refused(town, spacing):
    with pytest.raises(RoadlineError, match="at least 1 m"):
        measure_widths(town.image, town.lines, station_spacing_m=spacing)


def test_the_direction_of_the_lines_changes_nothing_in_a_city(data):
    image = sorted((data / "validation/cities").glob("*.roads.geojson"))[0]
    given = read_roads(image)
    turned = given.with_lines(
        line[:: 1 if n % 3 == 2 else -1] for n, line in enumerate(given.lines)
    )
    one, other = (
        [
            (r.width_m, r.width_min, r.width_max)
            for r in measure_widths(str(image).replace(".roads.geojson", ".tif"), each)
        ]
        for each in (given, turned)
    )
    assert any(width for width, *_ in one)
    assert np.allclose(np.array(one, float), np.array(other, float), atol=0.05, equal_nan=True)


@pytest.mark.parametrize("width_m", [5, 8, 14])
def test_coarse_pixels_are_measured_by_the_smaller_model(tmp_path, width_m):
    streets = [Street(LineString([(-10, 100), (210, 100)]), width_m)]
    image = render_scene(streets, seed=3, size_m=200, pixel_m=1).save(tmp_path / "a.tif")
    (road,) = measure_widths(image, lines([(0, 102), (200, 102)]))
    assert road.width_m == pytest.approx(width_m, abs=0.6)
    assert edge_model_for(1).kind != edge_model_for(PIXEL_M).kind
