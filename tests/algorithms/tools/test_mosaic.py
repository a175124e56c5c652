import numpy as np
import pytest
from osgeo import gdal

from roadline.core import open_imagery
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import refused


@pytest.fixture
def tiles(town, tmp_path):
    """Four quarters, one in a subfolder, beside what else such a folder holds."""
    folder = tmp_path / "sheets é"
    (folder / "more").mkdir(parents=True)
    for name, corner in {
        "a.tif": (0, 0),
        "B.TIF": (400, 0),
        "c.tif": (0, 400),
        "more/d.tif": (400, 400),
    }.items():
        gdal.Translate(
            str(folder / name), town.image, srcWin=(*corner, 400, 400), format="GTiff"
        ).FlushCache()
    (folder / "._a.tif").write_bytes(b"\0\5\26\7")
    (folder / "readme.txt").write_text("sheets")
    gdal.GetDriverByName("GTiff").Create(str(folder / "preview.tif"), 8, 8, 3).FlushCache()
    return folder


def pixels(path):
    imagery = open_imagery(path)
    return imagery.read(imagery.grid(0.5)).pixels


def test_a_folder_is_the_image_that_it_was_cut_from(tiles, town, tmp_path, log):
    mosaic = run_tool("buildmosaic", log, FOLDER=tiles, OUTPUT=tmp_path / "all.vrt")["OUTPUT"]
    assert "preview.tif has no georeferencing" in log.textLog()
    assert np.array_equal(pixels(mosaic), pixels(town.image))
    assert np.array_equal(pixels(tiles), pixels(town.image))


def test_a_black_collar_hides_no_neighbour(town, tmp_path):
    collared = gdal.Translate(str(tmp_path / "b.tif"), town.image)
    for band in (1, 2, 3):
        collared.GetRasterBand(band).WriteArray(np.zeros((200, 800), np.uint8))
    collared.FlushCache()
    del collared
    mosaic = run_tool("buildmosaic", RASTERS=[town.image, str(tmp_path / "b.tif")])["OUTPUT"]
    assert np.array_equal(pixels(mosaic), pixels(town.image))


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"bandList": [1]}, "has the bands 1 x Byte"), ({"outputSRS": "EPSG:32610"}, "another CRS")],
)
def test_tiles_that_do_not_fit_are_named(tiles, town, tmp_path, options, reason):
    gdal.Translate(str(tiles / "odd.tif"), town.image, **options).FlushCache()
    refused(f"odd.tif.*{reason}", "buildmosaic", FOLDER=tiles, OUTPUT=tmp_path / "all.vrt")
    assert not (tmp_path / "all.vrt").exists()


def test_nothing_to_combine_is_refused(tmp_path):
    refused("Choose a folder", "buildmosaic")
    refused("No georeferenced raster", "buildmosaic", FOLDER=tmp_path)
