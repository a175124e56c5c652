"""Files behind a login, and rasters of numbers that only QGIS can read."""

import pytest
from osgeo import gdal

from roadline.core import RoadlineError, open_imagery
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, refused

CORNER = "500060,500180,4999860,4999940 [EPSG:32631]"


def lines(tool="extractroads", log=None, **given):
    found = network_of(run_tool(tool, log, **{"EXTENT": CORNER, **given})["OUTPUT"])
    assert len(found)
    return [(road.coords.round(3).tolist(), road.width_m) for road in found]


@pytest.fixture(scope="module")
def expected(town):
    return lines(INPUT=town.image)


@pytest.fixture(scope="module")
def login(qgis):
    from qgis.core import QgsApplication, QgsAuthMethodConfig

    manager = QgsApplication.authManager()
    assert manager.setMasterPassword("made-up master", True)
    config = QgsAuthMethodConfig("Basic")
    config.setName("town")
    config.setConfigMap({"username": "demo", "password": "made-up"})
    assert manager.storeAuthenticationConfig(config)[0]
    return config.id()


def raster(source, provider="gdal"):
    from qgis.core import QgsRasterLayer

    layer = QgsRasterLayer(source, "town", provider)
    assert layer.isValid()
    return layer


def test_a_stored_login_opens_a_remote_file(server, login, expected, log):
    layer = raster(f"/vsicurl/{server}/locked/stored/town.tif authcfg='{login}'")
    assert lines(log=log, INPUT=layer) == expected
    assert "made-up" not in log.textLog()


def test_an_address_is_opened_as_text(server, login, expected, log):
    with_password = f"/vsicurl/http://demo:made-up@{server[7:]}/locked/typed/town.tif"
    for source in with_password, f"/vsicurl/{server}/locked/text/town.tif authcfg='{login}'":
        assert lines(log=log, INPUT=source) == expected
    assert "made-up" not in log.textLog()


@pytest.mark.parametrize("store", ["curl", "s3"])
def test_a_layer_s_own_keys_open_a_remote_file(server, expected, log, store):
    path, keys = f"/vsicurl/{server}/locked/keys/town.tif", ["GDAL_HTTP_USERPWD=demo:made-up"]
    if store == "curl":
        with pytest.raises(RoadlineError, match="401.* Check its address, the login"):
            open_imagery(path)
    else:
        path = "/vsis3/bucket/town.tif"
        keys = [f"AWS_S3_ENDPOINT={server[7:]}", "AWS_HTTPS=NO", "AWS_VIRTUAL_HOSTING=FALSE"]
        keys += ["AWS_ACCESS_KEY_ID=demo", "AWS_SECRET_ACCESS_KEY=made-up"]
    source = "|credential:".join([path, *keys])
    assert open_imagery(source).pixel_m == 0.5
    assert "town.tif" in (shown := repr(open_imagery(source))) and "made-up" not in shown
    if store == "curl":
        assert lines(log=log, INPUT=source) == expected
    assert "made-up" not in log.textLog()
    assert not any(gdal.GetConfigOption(key.partition("=")[0]) for key in keys)


@pytest.mark.parametrize(
    "source",
    [
        "/vsicurl/http://demo:made-up@{host}/locked/gone.tif",
        "/vsicurl/http://{host}/locked/gone.tif?sig=made-up",
        "/vsicurl/http://{host}/locked/gone.tif|credential:GDAL_HTTP_USERPWD=demo:made-up",
        "/vsicurl/http://{host}/locked/gone.tif authcfg='{login}'",
    ],
)
def test_a_refusal_holds_no_secret(server, login, log, source):
    source = source.format(host=server[7:], login=login)
    message = r"(?s)^(?!.*made-up).*gone\.tif.*40[14]"
    refused(message, "extractroads", feedback=log, INPUT=source)
    refused(r"(?s)^(?!.*made-up)", "bridgegaps", feedback=log, ROADS=source, METHOD=1)
    assert "made-up" not in log.textLog()


def calculated(path, formula):
    from qgis.core import QgsRasterDataProvider

    source = raster(path)
    given = QgsRasterDataProvider.VirtualRasterParameters()
    given.crs, given.extent, given.formula = source.crs(), source.extent(), formula
    given.width, given.height = source.width(), source.height()
    layer = QgsRasterDataProvider.VirtualRasterInputLayers()
    layer.name, layer.uri, layer.provider = "town", path, "gdal"
    given.rInputLayers = [layer]
    return raster(QgsRasterDataProvider.encodeVirtualRasterProviderUri(given), "virtualraster")


def test_a_calculated_image_is_read_as_numbers(qgis, town, tmp_path):
    saved = str(tmp_path / "green.tif")
    gdal.Translate(saved, town.image, bandList=[2], outputType=gdal.GDT_Float64)
    assert lines(INPUT=calculated(town.image, '"town@2"')) == lines(INPUT=saved)


def test_the_file_behind_a_calculation_is_not_written_over(qgis, town, tmp_path):
    image, mosaic = str(tmp_path / "image.tif"), str(tmp_path / "mosaic.vrt")
    gdal.Translate(image, town.image)
    gdal.BuildVRT(mosaic, [image])
    refused("an input", "extractroads", INPUT=calculated(mosaic, '"town@2"'), PROBABILITY=image)
    assert gdal.Open(image).RasterCount == 3


def test_a_calculated_mask_needs_no_extent(qgis, town):
    found = lines("centerlines", INPUT=calculated(town.mask, '"town@1" > 0'), EXTENT=None)
    assert found == lines("centerlines", INPUT=town.mask, EXTENT=None)


def test_a_postgis_raster_is_read_as_numbers(gis, town, expected):
    with open(town.image, "rb") as file:
        gis.sql(
            "SET postgis.gdal_enabled_drivers = 'GTiff'; CREATE TABLE ortho (rid serial PRIMARY KEY,"
            "rast raster); INSERT INTO ortho (rast) SELECT ST_Tile(ST_FromGDALRaster(%s), 200, 200);"
            "SELECT AddRasterConstraints('ortho', 'rast')",
            file.read(),
        )
    layer = raster(f'{gis.address} table="public"."ortho" (rast)', "postgresraster")
    assert lines(INPUT=layer) == expected
    refused("a raster", "extractroads", INPUT=layer, OUTPUT=gis.to("ortho"))


def test_a_coverage_is_read_as_numbers(server, expected):
    source = f"cache=AlwaysNetwork&crs={CRS}&format=GeoTIFF&identifier=town&url={server}/wcs"
    assert lines(INPUT=raster(source, "wcs")) == expected
    refused("500 Internal Server Error", "extractroads", INPUT=raster(f"{source}-down", "wcs"))


def test_too_many_pixels_are_refused(qgis, town, monkeypatch):
    monkeypatch.setattr("roadline.algorithms.layers.provider_rasters.MAX_PIXELS", 1000)
    refused("640,000 pixels .* limit", "centerlines", INPUT=calculated(town.mask, '"town@1"'))
