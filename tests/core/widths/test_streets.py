"""What the streets that are measured know of their junctions."""

import numpy as np
import pytest

from roadline.core import Road, RoadNetwork
from roadline.core.network.roads import Way
from roadline.core.widths.streets import streets_of


def degrees_of_side_street(start, kind="road"):
    main = Road(np.array([(-50.0, 0), (50, 0)]), way=Way(kind))
    side = Road(np.array([(0.0, start), (30, 60)]))
    (street,) = (s for s in streets_of(RoadNetwork([main, side])) if s.arms[0][0] == 1)
    return street.degrees.tolist()


@pytest.mark.parametrize("start", [0, 2, -2], ids=["on it", "short", "too long"])
def test_an_end_on_a_road_that_is_not_cut_there_is_a_junction(start):
    assert degrees_of_side_street(start) == [3, 1]


@pytest.mark.parametrize(("start", "kind"), [(12, "road"), (0, "path")])
def test_an_end_far_from_a_road_or_on_a_footway_is_a_dead_end(start, kind):
    assert degrees_of_side_street(start, kind) == [1, 1]
