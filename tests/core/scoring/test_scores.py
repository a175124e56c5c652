import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse import csgraph
from shapely.geometry import Polygon, box

from roadline.core import RoadlineError, RoadNetwork, evaluate, street_indicators
from roadline.core.network.index import LineIndex
from roadline.core.network.polyline import midpoints, points_at
from roadline.core.scoring import apls
from roadline.core.scoring.matching import matches

lines = RoadNetwork.from_lines
ROAD = lines([[(0, 0), (100, 0)]], width_m=10)


def test_identical_networks_score_one():
    scores = evaluate(ROAD, ROAD)
    assert (scores.quality, scores.apls, scores.width_accuracy) == pytest.approx((1, 1, 1))


def test_half_found_and_one_false_road():
    scores = evaluate(lines([[(0, 0), (50, 0)], [(0, 50), (25, 50)]]), ROAD)
    assert (scores.completeness, scores.correctness, scores.quality) == pytest.approx(
        (0.54, 50 / 75, 50 / 121)
    )


def test_buffer_decides_what_matches():
    beside = lines([[(0, 5), (100, 5)]])
    assert [evaluate(beside, ROAD, buffer_m=size).quality for size in (4, 6)] == [0, 1]


def test_gap_costs_two_routes_of_three():
    # The truth has control points at 0, 50 and 100; only the route from 0 to 50 survives.
    broken = lines([[(0, 0), (70, 0)], [(72, 0), (100, 0)]])
    assert evaluate(broken, ROAD).apls == pytest.approx(2 * (1 / 3) / (1 / 3 + 1))


def test_lines_do_not_join_where_they_merely_cross():
    crossing = [[(-50, 0), (50, 0)], [(0, -50), (0, 50)]]
    noded = lines([[(0, 0), end] for line in crossing for end in line])
    assert evaluate(lines(crossing), noded).apls < 0.7


@pytest.mark.parametrize(("width", "score"), [(8, 0.8), (25, 0), (None, 0)])
def test_width_accuracy(width, score):
    assert evaluate(lines(ROAD.lines, width_m=width), ROAD).width_accuracy == pytest.approx(score)


def test_nothing_found_scores_zero_and_no_reference_is_an_error():
    assert evaluate(lines([]), ROAD).quality == 0
    with pytest.raises(RoadlineError, match="reference has no lines"):
        evaluate(ROAD, lines([]))


def test_indicators_of_a_crossing():
    roads = lines([[(-100, 500), (1100, 500)], [(500, -100), (500, 1100)]], width_m=10)
    inside, empty, nothing = street_indicators(
        roads, [box(0, 0, 1000, 1000), box(0, 0, 100, 100), Polygon()]
    )
    assert (inside.street_density, inside.intersection_density, inside.land_share) == pytest.approx(
        (2, 1, 0.0199)
    )
    assert (empty.street_km, empty.land_share, nothing) == (0, 0, None)


def streets(seed, share):
    """A share of the sides of an uneven grid of blocks."""
    rng = np.random.default_rng(seed)
    nodes = np.moveaxis(np.indices((7, 7)), 0, -1) * 90 + np.random.default_rng(0).uniform(
        0, 30, (7, 7, 2)
    )
    sides = [np.stack([n[:-1], n[1:]], 2).reshape(-1, 2, 2) for n in (nodes, nodes.swapaxes(0, 1))]
    return lines(side for side in np.concatenate(sides) if rng.random() < share)


def one_way_by_every_route(truth, proposal):
    """For straight roads, of which the proposal has some of the truth's."""
    stops = {
        road: [tuple(p) for p in np.linspace(*road.coords, round(road.length / 50) + 1).round(6)]
        for road in (*truth, *proposal)
    }
    numbers = {p: n for n, p in enumerate(dict.fromkeys(p for row in stops.values() for p in row))}

    def distances(network):
        graph = np.zeros((len(numbers),) * 2)
        for road in network:
            for a, b in zip(stops[road], stops[road][1:]):
                graph[numbers[a], numbers[b]] = np.hypot(*np.subtract(a, b))
        return csgraph.floyd_warshall(graph, directed=False)

    true, got = distances(truth), distances(proposal)
    routes = np.isfinite(true) & (true > 0)
    return 1 - np.minimum(1, np.abs(got[routes] - true[routes]) / true[routes]).mean()


@pytest.mark.parametrize("seed", range(3))
def test_apls_equals_that_of_every_route_and_a_sample_comes_close(seed, monkeypatch):
    truth, found = streets(seed, 0.9), streets(seed, 0.6)
    expected = stats.hmean(
        [one_way_by_every_route(truth, found), one_way_by_every_route(found, truth)]
    )
    assert evaluate(found, truth).apls == pytest.approx(expected)
    monkeypatch.setattr(apls, "MOST_ROUTES", 0)
    monkeypatch.setattr(apls, "FEWEST_STARTS", 30)
    sampled = evaluate(found, truth).apls
    assert sampled == evaluate(found, truth).apls == pytest.approx(expected, abs=0.02)
    assert sampled != pytest.approx(expected)


@given(st.integers(0, 1000), st.sampled_from([0.5, 4, 20]))
def test_matched_lengths_equal_those_of_a_look_at_every_step(seed, buffer_m):
    walks = np.random.default_rng(seed).normal(0, 15, (2, 3, 5, 2)).cumsum(2)
    roads, others = map(lines, walks)
    index = LineIndex(others.lines)
    for road, match in zip(roads, matches(roads, others, buffer_m)):
        distances, _ = index.nearest(points_at(road.coords, midpoints(road.length, 0.25)))
        assert match.length_m == pytest.approx(road.length * (distances <= buffer_m).mean())
