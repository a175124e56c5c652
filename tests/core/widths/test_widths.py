from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from roadline.core import Road, RoadNetwork, measure_widths, road_surface
from roadline.core.maps.width_text import parse_width
from roadline.core.widths.classes import class_centres
from roadline.core.widths.graph_cut import ordered_labels
from roadline.core.widths.segments import detect_segments
from roadline.tests.helpers import CRS, place
from roadline.training.scenes import Street, render_scene


def roads(*pairs):
    return RoadNetwork(Road(np.array(line, float), width_m=width) for line, width in pairs)


@pytest.mark.parametrize("method", ["profiles", "parallel-edges"])
@pytest.mark.parametrize("shift", [0, 2])
def test_widths_and_classes_of_the_town(town, method, shift):
    measured = measure_widths(
        town.image, town.lines.with_lines(line + shift for line in town.lines.lines), method=method
    )
    assert [road.width_m for road in measured] == pytest.approx([12, 8, 6, 8, 6], rel=0.06)
    assert [road.width_cls for road in measured] == [3, 2, 1, 2, 1]


@pytest.mark.parametrize("method", ["profiles", "parallel-edges"])
def test_road_is_split_where_it_widens(tmp_path, method):
    streets = [
        Street(LineString([(-9, 100), (150, 100)]), 6),
        Street(LineString([(150, 100), (320, 100)]), 12),
    ]
    image = render_scene(streets, seed=1).save(tmp_path / "a.tif")
    first, second = measure_widths(
        image,
        RoadNetwork.from_lines([place([(0, 100), (300, 100)])], CRS),
        method=method,
        split=True,
    )
    assert (first.width_m, second.width_m, first.length) == pytest.approx((6, 12, 146), rel=0.08)


def test_splitting_moves_no_edge(tmp_path):
    streets = [
        Street(LineString([(a, 50), (b, 50)]), w) for a, b, w in ((-9, 80, 6), (80, 170, 12))
    ]
    image = render_scene(streets, seed=1, size_m=160, pixel_m=0.5).save(tmp_path / "a.tif")
    line = RoadNetwork.from_lines([place([(0, 50), (160, 50)])], CRS)
    whole, split = (road_surface(measure_widths(image, line, split=s)) for s in (False, True))
    assert len(split) == 2
    assert unary_union([shape for _, shape in split]).symmetric_difference(whole[0][1]).area < 0.5


def test_no_width_off_the_image_on_grass_or_under_three_pixels(town, tmp_path):
    nowhere = RoadNetwork.from_lines(
        [place([(900, 0), (900, 99)]), place([(120, 40), (280, 50)])], CRS
    )
    assert [road.width_m for road in measure_widths(town.image, nowhere)] == [None, None]
    coarse = render_scene([Street(LineString([(0, 99), (300, 99)]), 3)], pixel_m=2.5).save(
        tmp_path / "a.tif"
    )
    assert (
        measure_widths(coarse, RoadNetwork.from_lines([place([(0, 99), (300, 99)])], CRS))[
            0
        ].width_m
        is None
    )


def test_segments_of_a_stripe_are_sub_pixel():
    image = np.zeros((40, 50, 3), np.uint8)
    image[10:20], image[20] = 200, 100
    rows = detect_segments(image, np.ones((40, 50), bool))[..., 0]
    assert sorted(rows.mean(1)) == pytest.approx([9.5, 20], abs=0.1)


def test_davies_bouldin_finds_three_classes():
    widths = np.random.default_rng(0).normal([3, 6, 12], 0.2, (50, 3)).ravel()
    assert class_centres(widths, np.ones(150)) == pytest.approx([3, 6, 12], abs=0.1)


@given(st.integers(0, 999))
def test_graph_cut_is_exact(seed):
    rng = np.random.default_rng(seed)
    costs, steps = rng.integers(0, 9, (5, 3)).astype(float), rng.integers(1, 4, 2).astype(float)
    neighbours, levels = (
        np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]),
        np.r_[0, np.cumsum(steps)],
    )

    def energy(labels):
        return (
            costs[range(5), labels].sum()
            + np.abs(np.diff(levels[np.array(labels)[neighbours]])).sum()
        )

    assert energy(ordered_labels(costs, neighbours, steps)) == min(
        map(energy, product(range(3), repeat=5))
    )


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (7, 7),
        ("7", 7),
        (" 7.5 m", 7.5),
        ("7,5", 7.5),
        ("7.5m", 7.5),
        ("24'", 7.3152),
        ("16'3\"", 4.953),
        ("12 ft", 3.6576),
        ("350 cm", 3.5),
    ],
)
def test_width_text(text, metres):
    assert parse_width(text) == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", [None, "", "narrow", "0", -3, "5;7", "3-4", "nan", "7 lanes", "9999", True, "²"]
)
def test_text_that_is_no_width(text):
    assert parse_width(text) is None


@given(st.text() | st.text("0123456789.,'\" mft") | st.floats())
def test_fuzzed_width_text_is_a_width_or_none(text):
    assert parse_width(text) is None or 0 < parse_width(text) <= 200


def test_wide_road_owns_the_junction():
    surfaces = road_surface(roads(([(0, 0), (100, 0)], 10), ([(50, 0), (50, 50)], 4)))
    assert [shape.area for _, shape in surfaces] == pytest.approx([1000, 180])


def test_narrow_road_tapers_and_a_missing_width_is_not_guessed():
    surfaces = road_surface(
        roads(
            ([(0, 0), (100, 0)], 10),
            ([(100, 0), (200, 0)], 6),
            ([(200, 0), (300, 0)], None),
            ([(0, 99), (9, 99)], None),
        )
    )
    assert [road.width_m for road, _ in surfaces] == [10, 6]
    assert [surfaces[1][1].contains(Point(x, 3.8)) for x in (104, 120)] == [True, False]


@given(
    st.lists(
        st.tuples(
            st.lists(
                st.tuples(st.integers(0, 80), st.integers(0, 80)),
                min_size=2,
                max_size=3,
                unique=True,
            ),
            st.integers(2, 20),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_surfaces_are_valid_and_do_not_overlap(pairs):
    shapes = [shape for _, shape in road_surface(roads(*pairs))]
    assert all(shape.is_valid for shape in shapes)
    assert sum(shape.area for shape in shapes) == pytest.approx(unary_union(shapes).area, abs=0.01)
