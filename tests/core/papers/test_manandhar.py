import tempfile
from pathlib import Path

import numpy as np
import pytest

from roadline.core import RoadNetwork, open_imagery
from roadline.core.centerlines import disturbance, horton
from roadline.core.centerlines.gaps import Closure, close_gaps, find_closures
from roadline.core.cover.ground import covered_ground
from roadline.core.imagery import Evidence, Grid, Patch
from roadline.core.segmentation.region_merging import merge_regions
from roadline.core.updating import segment_filters
from roadline.core.updating.segment_filters import Cover
from roadline.tests.helpers import CRS, place
from roadline.training.scenes import Scene

GREY, GREEN, SHADOW = (120, 120, 120), (70, 130, 60), (25, 25, 35)
GAP = RoadNetwork.from_lines([place([(10, 50), (40, 50)]), place([(60, 50), (90, 50)])], CRS)


def with_image(colours, work):
    """An image of 100 m that is grey, but for the colours of the columns from 42 to 58."""
    pixels = np.full((100, 100, 3), GREY, np.uint8)
    pixels[:, 42:58] = np.repeat(colours, 16 // len(colours), 0)
    with tempfile.TemporaryDirectory() as folder:
        return work(open_imagery(Scene(pixels, 1.0, []).save(Path(folder) / "a.tif")))


def cost_across(colours):
    (bridge,) = find_closures(GAP, max_gap_m=30)
    return with_image(colours, lambda imagery: disturbance.disturbance_cost(imagery, bridge))


def test_slic_segments_follow_colours():
    # On plain ground, segments of 10 x 10 m make a link of 20 m cross two, at 2 each.
    assert cost_across([GREY]) == 24
    pixels, line = np.full((60, 60, 3), GREY, np.uint8), (np.full(8, 35), np.arange(21, 29))
    patch = Patch(pixels, np.ones((60, 60), bool), Grid("", 0, 0, 1.0, 60, 60))
    assert disturbance.segments_crossed(patch, line) == 0
    pixels[:, 25:] = (80, 80, 200)  # as bright as the grey, so it is no edge
    assert (disturbance.segments_crossed(patch, line), disturbance.edges_crossed(patch, line)) == (
        1,
        0,
    )


def test_a_bright_strip_costs_two_edges():
    patch = Patch(np.full((30, 50, 3), 100, np.uint8), np.ones((30, 50), bool), None)
    patch.pixels[:, 20:30] = 180
    assert disturbance.edges_crossed(patch, (np.full(40, 15), np.arange(5, 45))) == 2
    assert cost_across([(200, 200, 200)]) >= cost_across([GREY]) + 2 * 3


def test_a_link_needs_plants_shadow_or_the_cnn():
    def is_closed(colour, probability):
        def close(imagery):
            grid = imagery.grid(1.0)
            road = Evidence.from_array(np.full(grid.window.shape, probability), grid)
            judge = disturbance.judge_by_disturbance(imagery, covered_ground(imagery), road)
            return len(close_gaps(GAP, judge)) == 3

        return with_image([colour], close)

    cases = [(GREY, 0.35), (GREY, 0.45), (GREEN, 0.0), (SHADOW, 0.0)]
    assert [is_closed(*case) for case in cases] == [False, True, True, True]


def test_horton_orders_of_a_river():
    mouth, a, b, c = (0, 0), (0, 100), (-50, 200), (50, 200)
    tips = {(-150, 300): 3, (-50, 250): 1, (50, 260): 2, (90, 230): 1, (30, 50): 1}
    ways = [(mouth, (0, 50)), ((0, 50), a), (a, b), (a, c)]
    ways += zip((b, b, c, c, (0, 50)), tips)
    orders = horton.horton_orders(RoadNetwork.from_lines(ways), mouth)
    assert {tip: orders[tip] for tip in tips} == tips
    assert [orders[node] for node in (mouth, a, b, c)] == [3, 3, 3, 2]


def test_the_main_roads_end_outranks_a_cheaper_side_street():
    ways = [
        [(-200, 0), (0, 0)],
        [(0, 0), (100, 0)],
        [(0, 0), (0, 30)],
        [(0, 50), (120, 50), (120, 0)],
    ]
    network = RoadNetwork.from_lines([*ways, [(-300, 0), (-210, 0)]])

    def link(start, end):
        line = np.array([network[index].node(first) for index, first in (start, end)])
        return Closure(line, start, end[0], 0, end, 0)

    mouth, main, side = (
        link((0, True), (4, False)),
        link((1, False), (3, False)),
        link((2, False), (3, False)),
    )
    ranked = disturbance.in_horton_order(network, {mouth: 10, side: 20, main: 23})
    assert ranked == [mouth, main, side]


def test_the_judge_gives_an_end_to_the_main_stream_and_not_to_the_nearer_branch():
    ways = [[(5, 50), (9, 50)], [(12, 50), (30, 50)], [(30, 50), (58, 50)], [(30, 50), (34, 60)]]
    network = RoadNetwork.from_lines(map(place, [*ways, [(60, 80), (90, 80)]]), CRS)

    def link(start, end, length):
        line = place([(20, 20), (20 + length, 20)])
        return Closure(line, start, end[0], 0, end, 0)

    mouth, far = link((1, True), (0, False), 3), (4, True)
    side, main = link((3, False), far, 12), link((2, False), far, 14)

    def judged(imagery):
        road = Evidence.from_array(np.ones((100, 100)), imagery.grid(1.0))
        return disturbance.judge_by_disturbance(imagery, road, road)(network, [side, main, mouth])

    order = sorted(with_image([GREY], judged), key=lambda bridge: bridge.cost)
    assert [round(bridge.length) for bridge in order] == [3, 14, 12]


def filtered(pixels, mask):
    patch = Patch(pixels, np.ones_like(mask), Grid("", 0, 0, 1.0, *mask.shape))
    return segment_filters.filter_mask(patch, mask, merge_regions, infrared=False)


def street():
    pixels, mask = np.full((160, 300, 3), 150, np.uint8), np.zeros((160, 300), bool)
    mask[20:28] = True
    return pixels, mask


@pytest.mark.parametrize(("size", "roof"), [(20, 150), (70, 200)], ids=["house", "hall"])
def test_a_building_that_touches_the_road_goes(size, roof):
    pixels, mask = street()
    building = np.s_[28 : 28 + size, 100 : 100 + size]
    mask[building], pixels[building] = True, roof
    pixels[28 + size : 36 + size, building[1]] = SHADOW
    result, cover = filtered(pixels, mask)
    assert result[20:28].all()
    assert not result[30:].any()
    assert (cover[building] == Cover.BUILDING).mean() > 0.9


def test_dark_asphalt_is_no_shadow():
    pixels, mask = street()
    pixels[mask] = 35
    assert (filtered(pixels, mask)[0] == mask).all()


def test_a_stretch_between_two_shadows_is_no_building():
    pixels, mask = street()
    pixels[10:40, 100:112] = pixels[10:40, 130:142] = pixels[28:36, 112:130] = SHADOW
    assert filtered(pixels, mask)[0][20:28, 114:128].all()


def test_a_car_park_that_touches_the_road_goes_and_a_side_street_stays():
    pixels, mask = street()
    mask[28:88, 100:170] = (np.mgrid[8:68, :70] % 13 < 5).any(0)
    mask[28:90, 230:237] = True
    result, cover = filtered(pixels, mask)
    assert result[20:28].all()
    assert result[28:89, 230:237].all()
    assert not result[30:, :200].any()
    assert set(cover[mask & ~result].tolist()) == {Cover.CAR_PARK}


@pytest.mark.parametrize("bend_m", [25, 40, 60])
def test_a_winding_road_is_no_car_park(bend_m):
    pixels, mask = street()
    rows, columns = np.indices(mask.shape)
    mask |= np.abs(rows - 100 - 30 * np.sin(columns / bend_m)) < 5
    mask[:, 90:96] = True
    result, _ = filtered(pixels, mask)
    assert result[mask].mean() > 0.99
