"""What is suggested beside a mapped road, and where it may join."""

import numpy as np
import pytest

from roadline.core import Road, RoadNetwork
from roadline.core.centerlines.gaps import close_gaps
from roadline.core.centerlines.link_features import Signs
from roadline.core.centerlines.links import judge_by_evidence
from roadline.core.network.roads import Obstacle, Way
from roadline.core.updating.map_joins import Findings, join_to_map, worth_suggesting
from roadline.core.updating.offsets import Offsets
from roadline.core.updating.unmapped import clear_of, unmapped
from roadline.tests.helpers import evidence_of

lines = RoadNetwork.from_lines
MAPPED = [(0, -100), (400, -100)]


def beside(*distances):
    return np.c_[np.linspace(0, 400, len(distances)), -100 + np.array(distances)]


@pytest.mark.parametrize(
    ("distances", "length_m"),
    [((10, 15, 9, 14, 10), 0), ((4, 16, 16, 16, 16), 0), ((18, 18, 11, 18, 18), 400)],
)
def test_a_carriageway_is_suggested_whole_or_not_at_all(distances, length_m):
    line = beside(*distances)
    found = lines([line[:3], line[2:]])
    assert unmapped(found, lines([MAPPED]))[0].length_m == pytest.approx(length_m, abs=2)


def test_a_ramp_is_kept_up_to_its_road():
    (ramp,) = unmapped(lines([beside(0, 25, 90)]), lines([MAPPED]))[0]
    assert ramp.coords[0, 1] == pytest.approx(-94, abs=0.5)


def test_a_road_may_cross_a_railway_but_not_run_on_it():
    railway = Obstacle(np.array(MAPPED, float), 4, True)
    found = lines([beside(2, 2), [(50, 0), (50, -200)]])
    assert [road.length for road in clear_of(found, [railway])] == [200]


def joined(way, road_rows):
    probability = np.zeros((200, 400))
    probability[96:104] = probability[road_rows, 196:204] = 1
    grass_or_paved = 1 - probability / 2
    view = Findings(
        evidence_of(probability), evidence_of(grass_or_paved), Offsets(np.zeros(2)), 0.6
    )
    new = lines([[(200, 0), (200, -85)], [(200, -115), (200, -199)]])
    mapped = RoadNetwork([Road(np.array(MAPPED, float), way=way)])
    result = join_to_map(new, {(200, -85), (200, -115)}, mapped, view)
    return sum(y == -100 for _, y in result.nodes), round(result.length_m)


def test_a_road_joins_the_map_only_where_the_image_shows_that():
    assert joined(Way(), slice(None)) == (1, 199)
    assert joined(Way(), np.r_[:85, 115:200]) == (0, 169)


@pytest.mark.parametrize("way", [Way(motorway=True), Way(level=1)])
def test_a_road_passes_a_motorway_or_a_bridge_without_joining(way):
    assert joined(way, slice(None)) == (0, 199)


@pytest.mark.parametrize(("openness", "count"), [(0, 3), (1, 2)])
def test_a_gap_is_closed_under_cover_and_not_over_open_ground(openness, count):
    ground = [evidence_of(np.full((50, 200), value)) for value in (0, openness)]
    halves = lines([[(0, -25), (90, -25)], [(108, -25), (199, -25)]])
    assert len(close_gaps(halves, judge_by_evidence(Signs(ground[0], 0.6, ground[1])))) == count


def test_a_road_stays_whole_under_a_mapped_bridge():
    bridge = RoadNetwork([Road(np.array(MAPPED, float), way=Way(level=1))])
    assert [road.length for road in unmapped(lines([[(200, 0), (200, -200)]]), bridge)[0]] == [200]


@pytest.mark.parametrize("is_mapped", [False, True])
def test_a_roundabout_between_two_pairs_of_carriageways_is_suggested_whole(is_mapped):
    circle = 30 * np.exp(1j * np.linspace(0, 2 * np.pi, 49)).round(9)
    ring = lines([np.c_[circle.real + 200, circle.imag - 100]], form="roundabout")
    arms = [[(0, y), (400, y)] for y in (-107, -93)]
    mapped = lines(arms + ring.lines * is_mapped)
    new, cut = unmapped(ring, mapped)
    paved = evidence_of(np.ones((200, 400)))
    findings = Findings(paved, evidence_of(np.zeros((200, 400))), Offsets(np.zeros(2)), 0.6)
    whole = join_to_map(worth_suggesting(new, cut, 30), cut, mapped, findings)
    assert whole.length_m == pytest.approx(0 if is_mapped else ring.length_m, abs=3)
    assert not whole.dead_ends
