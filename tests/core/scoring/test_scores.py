import pytest
from shapely.geometry import Polygon, box

from roadline.core import RoadlineError, RoadNetwork, evaluate, street_indicators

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
