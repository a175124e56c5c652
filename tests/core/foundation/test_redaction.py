import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal

from roadline.core import RoadlineError
from roadline.core.foundation.gdal_messages import gdal_errors

SOURCES = [
    "/vsicurl/https://me:{}@example.org:8080/a.tif",
    "https://{}@example.org/a.tif",
    "/vsicurl/https://example.org/a.tif?X-Amz-Signature={}&b=1",
    "/vsicurl?header.Authorization={}&url=a.tif",
    "/vsis3/bucket/a.tif|credential:AWS_SECRET_ACCESS_KEY={}|credential:AWS_SESSION_TOKEN={}",
    "/vsicurl/a.tif|credential:GDAL_HTTP_HEADERS=Authorization: Bearer {}",
    "/vsicurl/a.tif|credential:GDAL_HTTP_HEADERS=Accept: */*, X-Key: {}|option:A=1",
    "type=xyz&http-header:X-Key={}&zmax=19",
    "OCI:me/{}@gis",
    "a.tif|option:API_KEY={}",
    "PG:dbname=gis password={} host=example.org",
    "dbname='gis' password='a \\' {}' table=roads",
    "MSSQL:server=example.org;PWD={};database=gis",
    "postgresql://me:{}@example.org/gis",
    "type=xyz&url=https://example.org/%7Bz%7D%3Fkey%3D{}&zmax=19",
]


@given(st.sampled_from(SOURCES), st.text("aZ09-_+.~!$", max_size=12))
def test_an_error_holds_no_secret(source, middle):
    message = str(RoadlineError(f"Can't read {source.replace('{}', f'Q{middle}Q')}: gone. Retry."))
    assert "Q" not in message.replace("SQL", "")
    assert message.endswith(": gone. Retry.")


@pytest.mark.parametrize("password", ["a@b", "a/b", "a b", "a:b#c"])
def test_a_stored_password_may_hold_any_mark(password):
    message = str(RoadlineError(f"Can't read http://me:{password}@example.org/a.tif: gone"))
    assert message == "Can't read http://example.org/a.tif: gone"


@pytest.mark.parametrize("password", ["one two", "one two three=four", r"one tw\'o"])
def test_no_word_of_a_password_gets_through_gdal(password):
    with pytest.raises(RoadlineError) as caught, gdal_errors("Can't read it", "Retry."):
        gdal.Error(gdal.CE_Failure, 1, f"PG:password='{password}' dbname='gis': gone")
    assert str(caught.value) == "Can't read it: PG:password=*** dbname='gis': gone. Retry."


@pytest.mark.parametrize(
    "text",
    [
        "Can't read http://example.org:8080/tiles/a@2x.png: gone.",
        "C:/maps/secret roads/a@b.tif has no CRS. Is it a raster?",
        "Start some with `dask worker tcp://example.org:8786`.",
        "town.gpkg|layername=roads",
    ],
)
def test_other_text_stays(text):
    assert str(RoadlineError(text)) == text
