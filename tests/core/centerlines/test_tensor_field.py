import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from roadline.core import RoadNetwork
from roadline.core.centerlines.tensor_field import TensorField


@given(st.integers(0, 1000))
def test_the_field_at_points_is_that_of_its_raster(seed):
    rng = np.random.default_rng(seed)
    field = TensorField(RoadNetwork.from_lines(rng.uniform(0, 100, (3, 2, 2))), 30)
    points = rng.uniform(-70, 170, (50, 2))
    window = field.grid.window_around(points, 2)
    pixels = field.grid.part(window).to_pixels(points).T
    expected = [ndimage.map_coordinates(plane, pixels, order=1) for plane in field.read(window)]
    assert np.allclose(field.at(points), expected, atol=1e-5)
