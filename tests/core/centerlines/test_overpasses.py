import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import RoadNetwork
from roadline.core.centerlines.link_features import Signs
from roadline.core.centerlines.onward_paths import onward_paths
from roadline.core.centerlines.overpasses import carried_under_bridges, with_overpasses
from roadline.core.network.joining import join_lines
from roadline.core.network.roads import Way
from roadline.core.network.topology import components, node_crossings
from roadline.tests.helpers import degrees, evidence_of

NORTHWARDS = [(0, -100), (0, 100)]


def bridge_runs_north(points, headings):
    return 1.0 * (np.abs(headings[:, 1]) > 0.95)


def no_bridge(points, headings):
    return np.zeros(len(points))


def noded(*lines):
    return node_crossings(RoadNetwork.from_lines(lines))


def bridges(network):
    return sorted(round(road.length) for road in network if road.level == 1)


@given(st.floats(-55, 55))
def test_a_crossing_comes_apart_and_stays_apart(slant):
    east = 100 * np.array([np.cos(np.radians(slant)), np.sin(np.radians(slant))])
    crossing = noded(NORTHWARDS, [-east, east])
    apart = join_lines(with_overpasses(crossing, bridge_runs_north))
    assert degrees(apart) == [1, 1, 1, 1, 2, 2]
    (bridge,) = (road for road in apart if road.level)
    assert np.abs(bridge.coords[:, 0]).max() < 1e-6
    assert apart.length_m == pytest.approx(400, abs=0.01)
    assert with_overpasses(crossing, no_bridge) is crossing


def test_a_road_that_ends_on_both_carriageways_goes_on_under_them():
    ends = [(-100, 0), (0, 0)], [(20, 0), (120, 0)]
    apart = with_overpasses(noded(NORTHWARDS, [(20, -100), (20, 100)], *ends), bridge_runs_north)
    assert (bridges(apart), len(set(components(apart)))) == ([18, 18], 3)
    assert max(road.length for road in apart) == pytest.approx(220)


def test_one_bridge_spans_two_carriageways():
    lower = ([(-100, y), (100, y)] for y in (-10, 10))
    assert bridges(with_overpasses(noded(NORTHWARDS, *lower), bridge_runs_north)) == [38]


def test_a_side_road_stays_joined():
    tee = noded(NORTHWARDS, [(0, 0), (100, 0)])
    assert degrees(with_overpasses(tee, bridge_runs_north)) == [1, 1, 1, 3]


@pytest.mark.parametrize(
    ("level", "judge", "added"), [(0, bridge_runs_north, 1), (1, no_bridge, 1), (0, no_bridge, 0)]
)
@pytest.mark.parametrize("form", [None, "dual"])
def test_a_gap_in_a_map_is_closed_under_a_bridge(level, judge, added, form):
    broken = RoadNetwork.from_lines([[(-100, 0), (-12, 0)], [(12, 0), (100, 0)]], form=form)
    upper = RoadNetwork.from_lines([NORTHWARDS], way=Way(level=level))
    mended = join_lines(carried_under_bridges(broken.with_roads([*broken, *upper]), judge, 30))
    assert sum(road.source == "bridged" for road in mended) == added
    assert (max(degrees(mended)), len(set(components(mended)))) == (1 + added, 3 - added)


def test_a_path_follows_faint_evidence_round_a_bend():
    rows, columns = np.indices((100, 100))
    bend = 0.05 * (np.abs(rows - 50 - columns**2 / 200) < 3)
    (path,) = onward_paths(
        Signs(evidence_of(bend), 0.4), np.array([[2.0, -50]]), np.array([[1.0, 0]]), 60
    )
    assert np.abs(-path[:, 1] - 50 - path[:, 0] ** 2 / 200).max() < 4
