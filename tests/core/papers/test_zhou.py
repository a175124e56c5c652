import math

import numpy as np
import pytest
from scipy import ndimage

from roadline.core import RoadNetwork, bridge_gaps
from roadline.core.centerlines import fast_marching, geodesic, tensor_field
from roadline.core.foundation.progress import SILENT
from roadline.core.imagery import straight_runs as runs
from roadline.core.network.polyline import norms, resample
from roadline.core.segmentation import region_merging, samples, shapes
from roadline.core.widths.mask_network import network_from_mask
from roadline.tests.helpers import evidence_of


def merged_one_pair_at_a_time(grey, complexity):
    """Nock and Nielsen's algorithm as they print it."""
    numbers = np.arange(grey.size).reshape(grey.shape)
    pairs = [
        *zip(numbers[:-1].flat, numbers[1:].flat),
        *zip(numbers[:, :-1].flat, numbers[:, 1:].flat),
    ]
    values, region = grey.ravel().astype(float), numbers.ravel().copy()

    def bound(size):
        confidence = min(256, size) * math.log(1 + size) + math.log(6 * 512**4)
        return 256**2 * confidence / (2 * complexity * size)

    for a, b in sorted(pairs, key=lambda pair: abs(values[pair[0]] - values[pair[1]])):
        first, second = region == region[a], region == region[b]
        apart = (values[first].mean() - values[second].mean()) ** 2
        if apart <= bound(first.sum()) + bound(second.sum()):
            region[second] = region[a]
    return region.reshape(grey.shape)


def test_region_merging_agrees_with_the_sequential_algorithm():
    levels = np.kron([[60, 66, 150], [200, 110, 66]], np.ones((12, 12)))
    grey = (levels + np.random.default_rng(0).normal(0, 3, levels.shape)).astype(np.uint8)
    labels, _ = region_merging.merge_regions(np.dstack([grey] * 3), grey >= 0, complexity=1000)
    expected = merged_one_pair_at_a_time(grey, 1000)
    # The touching 60 and 66 are one region. The other 66 touches them only at a corner.
    assert len(set(zip(labels.flat, expected.flat))) == len(set(labels.flat)) == 5
    assert len(set(expected.flat)) == 5


def test_fast_marching_refracts_by_snells_law():
    speed = np.ones((101, 101))
    speed[:, 50:] = 3
    path = geodesic.march_between(speed, np.array([10.0, 10]), np.array([90.0, 90]))
    rows = np.linspace(10, 90, 801)
    best = rows[(np.hypot(rows - 10, 39.5) + np.hypot(90 - rows, 40.5) / 3).argmin()]
    assert best == pytest.approx(21.9, abs=0.2)  # a straight line crosses at 49.5
    assert np.interp(49.5, *path.T[::-1]) == pytest.approx(
        best, abs=2
    )  # the scheme is of first order


def test_back_tracking_finds_the_middle_of_a_bend():
    rows, columns = np.mgrid[:90, :90] + 0.5
    mask = evidence_of(np.abs(np.hypot(rows, columns) - 60) < 6)
    angles = np.linspace(0.1, 1.4, 30)
    radii = 60 - 4 * np.sin(np.linspace(0, np.pi, 30))  # a guide that cuts the corner
    guide = RoadNetwork.from_lines([np.c_[radii * np.cos(angles), -radii * np.sin(angles)]])
    (road,) = fast_marching.march_centerlines(guide, mask, np.array([6.0]), SILENT)
    assert np.abs(norms(road.coords) - 60).max() < 0.7
    thinned, marched = (network_from_mask(mask, marching=m)[0].coords for m in (False, True))
    assert not np.array_equal(thinned, marched)


def test_a_stick_vote_by_the_papers_formula():
    # From the token, (10, 10 tan 30°) lies 60° round a circle of radius 20 / √3.
    radius, weight = 20 / math.sqrt(3), -16 * math.log(0.1) * (18.25 - 1) / math.pi**2
    expected = math.exp(-((radius * math.pi / 3) ** 2 + weight / radius**2) / 18.25**2)
    strength, turn = tensor_field.stick_vote(
        np.array([10, 5]), np.array([10 / math.sqrt(3), 6]), 18.25
    )
    assert strength.tolist() == pytest.approx([expected, 0])
    assert turn[0] == pytest.approx(math.pi / 3)


def saliencies_at(lines, point):
    field = tensor_field.TensorField(RoadNetwork.from_lines(lines), 30)
    return tensor_field.saliencies(field.read(field.grid.window_around(np.array(point))))[:, 0, 0]


def test_the_field_tells_a_line_a_gap_and_a_junction():
    line, crossing = [(-200, 0), (200, 0)], [(0, -200), (0, 200)]
    assert saliencies_at([line], (0, 0)) == pytest.approx([1, 0], abs=0.06)
    assert saliencies_at([line, crossing], (0, 0)) == pytest.approx([0, 1], abs=0.06)
    broken = [[(-200, 0), (-10, 0)], [(10, 0), (200, 0)]]
    assert saliencies_at(broken, (0, 0)) == pytest.approx([math.erfc(10 / 22.5), 0], abs=0.02)


def test_the_field_is_the_same_in_any_window():
    network = RoadNetwork.from_lines([[(0, 0), (90, 40), (150, -30)], [(70, -60), (60, 80)]])
    field = tensor_field.TensorField(network, 30)
    window = field.grid.window_around(np.array([[60.0, 0], [100, 9]]))
    whole = field.read(field.grid.window)[(slice(3), *window.within(field.grid.window))]
    assert np.allclose(field.read(window), whole, atol=1e-5)


def test_a_bridge_follows_the_ridge_round_a_bend():
    def arc(first, last):
        angles = np.linspace(first, last, 60)
        return 40 * np.c_[np.cos(angles), np.sin(angles)]

    closed = bridge_gaps(
        RoadNetwork.from_lines([arc(-2, -0.35), arc(0.35, 2)]), method="tensor-voting"
    )
    (bridge,) = (road for road in closed if road.source == "bridged")
    assert np.abs(norms(resample(bridge.coords, 1)) - 40).max() < 1.2  # the chord is 2.4 m off


def test_short_scraps_have_too_few_votes_for_a_long_gap():
    def bridged(length):
        lines = [[(-14 - length, 0), (-14, 0)], [(14, 0), (14 + length, 0)]]
        return len(bridge_gaps(RoadNetwork.from_lines(lines), method="tensor-voting")) - 2

    assert (bridged(4), bridged(100)) == (0, 1)


def test_straight_runs_measure_a_slanting_bar():
    mask = np.zeros((120, 120), bool)
    mask[57:64, 20:100] = True
    longest, both_ways = runs.straight_runs(ndimage.rotate(mask, 60, reshape=False, order=0))
    assert (longest[60, 60], both_ways[60, 60]) == pytest.approx((80, 40), abs=3)
    assert not runs.straight_runs(np.zeros((5, 5), bool)).any()


def test_a_roof_is_cut_from_the_road_that_its_path_joins():
    road = np.zeros((80, 200), bool)
    road[20:27] = True
    mask = road.copy()
    mask[27:40, 100] = mask[40:54, 92:108] = True
    assert (shapes.only_ribbons(mask, 1.0) == road).all()


def test_a_lawn_as_bright_as_the_road_is_not_like_it():
    colours = np.array([[122, 120, 118], [95, 112, 90], [55, 55, 55]], float)
    assert samples.like_a_sample(colours, np.array([[110.0, 108, 106]])).tolist() == [1, 0, 0]
