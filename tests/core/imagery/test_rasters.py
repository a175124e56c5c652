"""Fill values, styles and masks of every kind."""

import numpy as np
import pytest
from osgeo import gdal, gdal_array
from scipy import ndimage

from roadline.core import RoadlineError, centerlines, open_imagery
from roadline.core.imagery.nodata import NoData

ROAD = np.zeros((200, 200))
ROAD[96:104] = 1
BLURRED = ndimage.gaussian_filter(ROAD, 1.5)
CLASSES = np.where(ROAD, 1, np.kron([[2, 3], [3, 4]], np.ones((100, 100))))


def saved(folder, values, kind, nodata=None):
    path = str(folder / "a.tif")
    source = gdal_array.OpenArray(np.ascontiguousarray(values, kind))
    place = {"outputSRS": "EPSG:32631", "outputBounds": (5e5, 5e6, 500200, 4999800)}
    options = {"creationOptions": ["PHOTOMETRIC=MINISBLACK"], "noData": nodata}
    gdal.Translate(path, source, **place, **options).FlushCache()
    return path


@pytest.mark.parametrize("pixel_m", [1, 2])
@pytest.mark.parametrize(
    ("kind", "fill"), [("f4", -9999), ("f4", 9.97e36), ("f8", -999), ("i2", -32768), ("u2", 65535)]
)
def test_an_undeclared_fill_is_nodata(tmp_path, kind, fill, pixel_m):
    values = np.random.default_rng(0).uniform(100, 900, (3, 200, 200))
    values[..., :50] = fill
    imagery = open_imagery(saved(tmp_path, values, kind))
    patch = imagery.read(imagery.grid(pixel_m))
    assert patch.valid.mean() == 0.75
    assert patch.pixels[patch.valid].mean() == pytest.approx(127, abs=3)


def test_a_colour_can_be_nodata(tmp_path):
    values = np.full((3, 200, 200), 90)
    values[:, :50] = np.reshape((255, 0, 255), (3, 1, 1))
    magenta = NoData((((255, 0, 255), (255, 0, 255)),))
    imagery = open_imagery(saved(tmp_path, values, "u1"), nodata=magenta)
    assert imagery.read(imagery.grid(1)).valid.mean() == 0.75


@pytest.mark.parametrize(
    ("shown", "roles"),
    [
        ((1, 2, 3), (3, 2, 1, 4)),
        ((2, 3, 4), (2, 3, 4, 1)),
        ((4, 3, 2), (3, 2, 1, 4)),
        ((4, 1, 2), (1, 2, 3, 4)),
    ],
    ids=["default", "true colour", "false colour", "false colour, red first"],
)
def test_bands_from_a_style(tmp_path, shown, roles):
    values = np.random.default_rng(0).uniform(0, 255, (4, 200, 200))
    found = open_imagery(saved(tmp_path, values, "u1"), shown_bands=shown).roles
    assert (found.red, found.green, found.blue, found.infrared) == roles


@pytest.mark.parametrize(
    ("values", "kind", "nodata"),
    [
        ((BLURRED * 4).round() * 25, "u1", None),
        ((BLURRED * 4).round() / 4, "f4", None),
        ((BLURRED * 5).round(), "u1", None),
        (ROAD + 1, "u1", None),
        (np.where(ROAD, 0, 255), "u1", 255),
        (np.where(BLURRED > 0.5, BLURRED, -9999), "f4", None),
    ],
    ids=["quarters in percent", "quarters", "votes", "1 and 2", "0 on nodata", "cut probability"],
)
def test_masks_that_hold_one_road(tmp_path, values, kind, nodata):
    (road,) = centerlines(saved(tmp_path, values, kind, nodata))
    assert (road.length_m, road.width_m) == pytest.approx((200, 8), abs=1.1)


def test_a_probability_with_an_undeclared_collar(tmp_path):
    values = BLURRED.copy()
    values[:, :50] = 9999
    assert centerlines(saved(tmp_path, values, "f4")).length_m == pytest.approx(150, abs=1.1)


@pytest.mark.parametrize(("building", "road"), [(128, 255), (250, 150)])
def test_buildings_and_roads_above_half_are_classes(tmp_path, building, road):
    values = ROAD * road
    values[20:50, 30:70] = values[140:170, 90:120] = building
    with pytest.raises(RoadlineError, match="holds classes"):
        centerlines(saved(tmp_path, values, "u1"))


@pytest.mark.parametrize("step", [1, 10, 60])
def test_classes_are_refused_until_the_roads_are_named(tmp_path, step):
    path = saved(tmp_path, CLASSES * step, "u1")
    with pytest.raises(RoadlineError, match="holds classes"):
        centerlines(path)
    assert centerlines(path, road_values=[step]).length_m == pytest.approx(200, abs=1)
