import numpy as np
import pytest

from roadline.core import Road, RoadNetwork, Stations
from roadline.core.network.polyline import midpoints
from roadline.core.widths.checked import guided_by_checked
from roadline.core.widths.following import Edges
from roadline.core.widths.stationing import with_edges

ALONG = midpoints(200, 2)


def remeasured(read_m, true_m, error=2.0, trust=1.0):
    """The widths at 5, 15 ... 195 m, where the one at 105 m was checked."""
    checked = Stations(*np.array([[105], [true_m / 2], [true_m / 2], [0.3], [1]]))
    road = Road(np.array([(0.0, 0), (200, 0)])).with_stations(checked)
    edges = Edges(
        ALONG, *(np.broadcast_to(v, ALONG.shape) * 1.0 for v in (0, read_m, error, trust))
    )
    (guided,) = guided_by_checked(RoadNetwork([road]), [edges])
    stations = with_edges(road, guided, 10).stations
    assert stations.where(stations.checked > 0).width_m.tolist() == [true_m]
    return np.interp(midpoints(200, 10), stations.along_m, stations.width_m), stations


def test_doubtful_neighbours_follow_a_correction_and_far_ones_stay():
    widths, _ = remeasured(5, 8)
    assert (widths[[9, 11]] > 7).all()
    assert widths[0] == pytest.approx(5, abs=0.02)


def test_a_pinch_that_was_put_in_or_taken_out_leaves_sure_neighbours_alone():
    assert remeasured(8, 3, error=0.75)[0][[9, 11]] == pytest.approx([8, 8], abs=0.1)
    assert remeasured(6.2, 3, error=1.3)[0][[9, 11]] == pytest.approx([6.2, 6.2], abs=0.1)
    assert len(remeasured(0, 3, trust=0.0)[1]) == 1
    pinched = np.where(abs(ALONG - 105) < 4, 3, 8)
    assert remeasured(pinched, 8)[0] == pytest.approx([8] * 20, abs=0.01)


def test_a_checked_station_is_carried_into_a_hidden_stretch():
    _, stations = remeasured(0, 6, trust=0.0)
    assert stations.along_m.tolist() == list(range(75, 136, 10))
    assert stations.width_m == pytest.approx([6] * 7)
    assert stations.width_err[0] > stations.width_err[1] > stations.width_err[2]


def test_guidance_passes_a_junction_into_a_road_that_is_drawn_the_other_way():
    checked = Stations(*np.array([[195], [5], [2.5], [0.3], [1]]))
    first = Road(np.array([(0.0, 0), (200, 0)])).with_stations(checked)
    second = Road(np.array([(400.0, 0), (200, 0)]))
    edges = Edges(ALONG, *(np.full(100, v) for v in (0.0, 5.0, 2.0, 1.0)))
    _, guided = guided_by_checked(RoadNetwork([first, second]), [edges, edges])
    assert guided.width_m[-1] > 6.8
    assert guided.middle_m[-1] < -0.9
