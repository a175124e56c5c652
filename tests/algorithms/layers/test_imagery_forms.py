"""The same scene, saved as users have it, gives the same roads in true metres."""

import numpy as np
import pytest
from osgeo import gdal

from roadline.core import evaluate, open_imagery, read_roads
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, refused, rows_of


def check(town, image, quality=0.95, **parameters):
    layer = run_tool("extractroads", INPUT=image, **parameters)["OUTPUT"]
    scores = evaluate(network_of(layer), town.network)
    assert scores.quality > quality
    assert scores.width_accuracy > 0.92
    assert sum(row["length_m"] for row in rows_of(layer)) == pytest.approx(
        town.network.length_m, rel=0.03
    )
    return layer


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("uint16.tif", "-ot UInt16 -scale 0 255 200 2047"),
        ("float.tif", "-ot Float32 -scale 0 255 0 0.4"),
        ("pan.tif", "-b 1 -ot Int16 -scale 0 255 -50 4000"),
        ("rgba.tif", "-b 1 -b 2 -b 3 -b mask"),
        ("cog é ü.tif", "-of COG"),
        ("a.jp2", "-of JP2OpenJPEG"),
        ("a.vrt", "-of VRT"),
        ("a.gpkg", "-of GPKG"),
        ("a.png", "-of PNG -co WORLDFILE=YES"),
        ("a.jpg", "-of JPEG -co WORLDFILE=YES"),
    ],
)
def test_encodings(town, tmp_path, name, options):
    gdal.Translate(str(tmp_path / name), town.image, options=options).FlushCache()
    check(town, tmp_path / name)


@pytest.mark.parametrize(
    "options",
    [
        "-t_srs EPSG:4326 -dstalpha",
        "-t_srs EPSG:3857",
        "-t_srs '+proj=tmerc +lon_0=3 +datum=WGS84 +units=us-ft'",
        "-t_srs EPSG:3035 -dstnodata 0",
        "-t_srs EPSG:32635",
        "-t_srs EPSG:32635 -wo INIT_DEST=255",
        "-t_srs EPSG:32635 -ot Float32 -dstnodata nan",
        "-tr 0.15 0.15",
    ],
    ids=[
        "degrees",
        "mercator",
        "feet",
        "northing first",
        "black collar",
        "white collar",
        "nan",
        "fine",
    ],
)
def test_projections_and_collars(town, tmp_path, options):
    from qgis.core import QgsRasterLayer

    gdal.Warp(
        str(tmp_path / "a.tif"), town.image, options="-r cubic " + options.replace("'", '"')
    ).FlushCache()
    assert check(town, tmp_path / "a.tif").crs() == QgsRasterLayer(str(tmp_path / "a.tif")).crs()


@pytest.mark.parametrize(
    ("turn", "geotransform"),
    [
        (np.flipud, (500000, 0.5, 0, 4999600, 0, 0.5)),
        (np.rot90, (500400, 0, -0.5, 5000000, -0.5, 0)),
    ],
    ids=["south up", "rotated"],
)
def test_grids(town, tmp_path, turn, geotransform):
    image = town.scene.save(tmp_path / "a.tif", turn(town.scene.rgb))
    gdal.Open(image, gdal.GA_Update).SetGeoTransform(geotransform)
    check(town, image)


def test_palette(town, tmp_path):
    source, table = gdal.Open(town.image), gdal.ColorTable()
    bands = [source.GetRasterBand(number) for number in (1, 2, 3)]
    gdal.ComputeMedianCutPCT(*bands, 256, table)
    file = gdal.Translate(str(tmp_path / "a.tif"), source, bandList=[1])
    file.GetRasterBand(1).SetColorTable(table)
    gdal.DitherRGB2PCT(*bands, file.GetRasterBand(1), table)
    del file
    check(town, tmp_path / "a.tif")


def test_crs_set_on_the_layer_only(qgis, town, tmp_path):
    from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

    gdal.Translate(str(tmp_path / "a.png"), town.image, options="-co WORLDFILE=YES").FlushCache()
    (tmp_path / "a.png.aux.xml").unlink()
    layer = QgsRasterLayer(str(tmp_path / "a.png"))
    refused("no CRS", "extractroads", INPUT=layer)
    layer.setCrs(QgsCoordinateReferenceSystem(CRS))
    check(town, layer)


@pytest.mark.parametrize(
    ("order", "tags", "roles"),
    [
        ([3, 2, 1, 2], "gray,gray,gray,gray", (3, 2, 1, 4)),
        ([3, 2, 1, 2], "blue,green,red,undefined", (3, 2, 1, 4)),
        ([1, 2, 3, 2], "red,green,blue,alpha", (1, 2, 3, 4)),
        ([3, 3, 2, 2, 1, 1, 2, 2], ",".join(["gray"] * 8), (5, 3, 2, 7)),
    ],
)
def test_band_roles(town, tmp_path, log, order, tags, roles):
    path = str(tmp_path / "a.vrt")
    gdal.Translate(
        path, town.image, options=f"-colorinterp {tags} " + " ".join(f"-b {band}" for band in order)
    ).FlushCache()
    run_tool("extractroads", log, INPUT=path)
    assert "red {}, green {}, blue {}, near-infrared {}".format(*roles) in log.textLog()
    imagery = open_imagery(path)
    assert (imagery.read(imagery.grid(0.5)).pixels == town.scene.rgb).all()
    assert open_imagery(path, bands=[2, 1, 3]).roles.red == 2


def test_per_dataset_mask_hides_its_roads(town, tmp_path):
    file = gdal.Translate(str(tmp_path / "a.tif"), town.image)
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    file.GetRasterBand(1).GetMaskBand().WriteArray(
        np.tile((np.arange(800) < 500) * np.uint8(255), (800, 1))
    )
    del file
    assert run_tool("extractroads", INPUT=tmp_path / "a.tif")[
        "OUTPUT"
    ].extent().xMaximum() == pytest.approx(500250, abs=1)
    imagery = open_imagery(tmp_path / "a.tif")
    assert imagery.read(imagery.grid(1.0)).valid.sum(1).tolist() == [250] * 400


# The first one's reference has every parking aisle, and the second one's lacks the alleys.
@pytest.mark.parametrize(
    ("name", "score"), [("vegas-rgba-wgs84", "correctness"), ("vegas-pan-uint16", "completeness")]
)
def test_real_files_with_roads(data, name, score):
    roads = network_of(run_tool("extractroads", INPUT=data / "as-saved" / f"{name}.tif")["OUTPUT"])
    assert (
        getattr(evaluate(roads, read_roads(data / "as-saved" / f"{name}.roads.geojson")), score)
        > 0.6
    )


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("rotterdam-4band-float64", "red 3, green 2, blue 1, near-infrared 4"),
        ("zurich-4band-uint16", "red 3, green 2, blue 1, near-infrared 4"),
        ("drone-6cm", "Pixels of 0.06 m"),
        ("drone-rgba", "alpha 4"),
        ("new-brunswick-epsg2953", "red 1"),
        ("paris-wgs84", "Found"),
    ],
)
def test_other_real_files(data, log, name, said):
    run_tool("extractroads", log, INPUT=data / "as-saved" / f"{name}.tif")
    assert said in log.textLog()


def test_real_file_that_is_too_coarse(data):
    refused("too coarse", "extractroads", INPUT=data / "as-saved/naip-5m-too-coarse.tif")


def test_nodata_set_in_the_layers_properties(qgis, town, tmp_path):
    from qgis.core import QgsRasterLayer, QgsRasterRange

    pixels = town.scene.rgb.copy()
    pixels[:, 500:] = 77
    layer = QgsRasterLayer(str(town.scene.save(tmp_path / "a.tif", pixels)))
    for band in (1, 2, 3):
        layer.dataProvider().setUserNoDataValue(band, [QgsRasterRange(77, 77)])
    path = run_tool("extractroads", INPUT=layer, PROBABILITY=tmp_path / "p.tif")["PROBABILITY"]
    assert (gdal.Open(path).ReadAsArray() < 0).mean() == pytest.approx(3 / 8, abs=0.01)
