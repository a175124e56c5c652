"""What differs between versions of GEOS and shapely."""

from shapely.geometry import LineString, Polygon

from roadline.core.foundation.frame import Reprojection
from roadline.core.foundation.libraries import part_inside, part_outside
from roadline.core.imagery.shapes import polygons_in


def test_a_line_that_runs_due_north_is_inside_its_area():
    line, area = LineString([(2, 1), (2, 3)]), Polygon([(0, 0), (4, 0), (4, 4), (0, 4)])
    assert (part_inside(line, area).length, part_outside(line, area).length) == (2, 0)


def test_a_bow_tie_keeps_both_of_its_halves():
    bow_tie = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert polygons_in(bow_tie, Reprojection("", "")).area == 2
