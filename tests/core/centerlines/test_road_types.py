"""Types, directions and confidence, on evidence whose answers are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString

from roadline.core import RoadlineError, RoadNetwork, extract_roads
from roadline.core.centerlines.cleaning import prune_spurs
from roadline.core.centerlines.confidence import with_confidence
from roadline.core.centerlines.from_probability import network_from_probability
from roadline.core.centerlines.link_features import Signs
from roadline.core.centerlines.links import without_unlikely_roads
from roadline.core.centerlines.road_types import with_road_types
from roadline.core.detection.reading import Reading, View, cells_to_pixels, pixels_to_cells
from roadline.core.imagery import Evidence, Grid
from roadline.tests.helpers import degrees, evidence_of
from roadline.training.scenes import Street, render_scene

SIZE = 200
EAST, SOUTH = (1, 0.5), (0, 0.5)  # the cosine and sine of twice the angle, from 0 to 1


def painted(*strokes):
    """Each stroke is rows, columns, a probability, the chances of service and unpaved, a direction."""
    probability, extra_planes = np.zeros((SIZE, SIZE)), np.zeros((4, SIZE, SIZE))
    for rows, columns, share, types, direction in strokes:
        probability[rows, columns] = share
        extra_planes[:, rows, columns] = np.reshape([*types, *direction], (4, 1, 1))
    planes = Reading(probability, extra_planes[:, 2::4, 2::4]).encoded(np.ones((SIZE, SIZE), bool))
    return Evidence(Grid("", 0, 0, 1.0, SIZE, SIZE), lambda _: planes, extra_planes=4)


def lines(*ends):
    return RoadNetwork.from_lines(np.array(line) * (1, -1) for line in ends)


def test_each_road_gets_the_type_along_it_and_none_in_doubt():
    # The last is split three ways once the types are weighed, with `street` just ahead.
    votes = [(0.1, 0), (0.9, 0), (0, 0.9), (0.26, 0.16)]
    evidence = painted(*(np.s_[40 * n : 40 * n + 8, :, 1, v, EAST] for n, v in enumerate(votes)))
    network = lines(*([(0, 40 * n + 4), (200, 40 * n + 4)] for n in range(5)))
    types = [road.road_type for road in with_road_types(network, evidence)]
    assert types == ["street", "service", "unpaved", None, None]
    assert [road.road_type for road in with_road_types(network, evidence, ["unpaved"])] == [
        "unpaved"
    ]


def test_a_short_piece_takes_the_type_of_its_street_and_a_side_road_does_not():
    evidence = painted(
        np.s_[96:104, :, 1, (0, 0), EAST],
        np.s_[96:104, 92:108, 1, (0.7, 0), EAST],
        np.s_[104:124, 88:96, 1, (0.7, 0), SOUTH],
    )
    network = lines(
        [(0, 100), (92, 100)],
        [(92, 100), (108, 100)],
        [(108, 100), (200, 100)],
        [(92, 100), (92, 124)],
    )
    assert [road.road_type for road in with_road_types(network, evidence)] == ["street"] * 3 + [
        "service"
    ]


def ladder(rung_share, rung_direction):
    evidence = painted(
        np.s_[80:88, :, 1, (0, 0), EAST],
        np.s_[112:120, :, 1, (0, 0), EAST],
        np.s_[88:112, 96:104, rung_share, (0, 0), rung_direction],
    )
    halves = ([(x, y), (x + 100, y)] for x in (0, 100) for y in (84, 116))
    return lines(*halves, [(100, 84), (100, 116)]), evidence


@pytest.mark.parametrize(("direction", "left"), [(EAST, 2), (SOUTH, 5)])
def test_a_rung_goes_unless_a_road_runs_along_it(direction, left):
    network, evidence = ladder(0.6, direction)
    assert len(prune_spurs(without_unlikely_roads(network, Signs(evidence, 0.7)))) == left


def test_confidence_falls_with_the_evidence_and_across_the_roads_direction():
    sure, faint, across = (
        with_confidence(*ladder(*rung))[4].confidence
        for rung in ((1, SOUTH), (0.6, SOUTH), (0.6, EAST))
    )
    assert sure > faint > across


def test_a_haze_between_carriageways_makes_no_rung_at_the_edge():
    values = np.zeros((SIZE, SIZE))
    values[80:110] = 0.45
    values[80:87] = values[103:110] = 1
    assert degrees(network_from_probability(evidence_of(values), threshold=0.6)) == [1] * 4


@given(st.tuples(*[st.booleans()] * 3), st.floats(0, np.pi))
def test_a_view_is_undone_with_its_directions(flags, angle):
    view, (rows, columns) = View(*flags), np.indices((5, 7))
    ramp = columns * np.cos(angle) + rows * np.sin(angle)
    down, across = (slope[0, 0] for slope in np.gradient(view.apply(ramp)))
    seen = np.array([across**2 - down**2, 2 * across * down])
    assert np.array_equal(view.undo(view.apply(ramp)), ramp)
    assert seen * view.direction_signs == pytest.approx(
        [np.cos(2 * angle), np.sin(2 * angle)], abs=1e-6
    )


def test_cells_hold_their_pixels_row_by_row():
    cells = np.arange(2 * 3 * 16).reshape(2, 3, 16)
    assert cells_to_pixels(cells)[5, 10] == cells[1, 2, 6]
    assert np.array_equal(pixels_to_cells(cells_to_pixels(cells)), cells)


def test_a_reading_keeps_its_place_on_another_grid():
    source, target = Grid("", 0, 0, 1.3, 80, 80), Grid("", 10, -20, 1.0, 40, 48)
    east = np.tile(source.to_map(np.c_[np.zeros(80), np.arange(80)])[:, 0], (80, 1))
    moved = Reading(east, east.reshape(20, 4, 20, 4).mean((1, 3))[None]).resampled(source, target)
    assert moved.probability[7] == pytest.approx(10.5 + np.arange(48), abs=1e-4)
    assert moved.extra_planes[0, 3] == pytest.approx(12 + 4 * np.arange(12), abs=1e-4)


@pytest.mark.parametrize("wanted", [[], ["motorway"], "street"])
def test_unknown_types_are_refused(town, wanted):
    with pytest.raises(RoadlineError, match="street, service, unpaved"):
        extract_roads(town.image, road_types=wanted)


def test_a_dual_carriageway_is_two_lines_from_edge_to_edge(tmp_path):
    streets = [Street(LineString([(-20, y), (320, y + 40)]), 10) for y in (120, 135)]
    roads = extract_roads(render_scene(streets, seed=2).save(tmp_path / "a.tif"))
    assert [road.length for road in roads] == pytest.approx([302, 302], abs=3)
