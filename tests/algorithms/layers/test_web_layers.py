"""XYZ, WMS and WMTS layers, against a server that the tests start on loopback."""

import subprocess
import sys
from pathlib import Path

import pytest
from shapely.geometry import LineString, Point

from roadline.core import evaluate
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import layer_of, place, refused, rows_of

EXTENT = "500000,500400,4999600,5000000 [EPSG:32631]"


@pytest.fixture(scope="module")
def server(qgis, town):
    # A process of its own, since QGIS holds the interpreter while it reads capabilities.
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("tile_server.py"), town.image],
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield f"http://127.0.0.1:{int(process.stdout.readline())}"
        process.kill()


def area(shape):
    return layer_of("Polygon", [(shape.wkt, [])])


def web_layer(server, kind):
    from qgis.core import QgsRasterLayer

    common = "crs=EPSG:3857&format=image/png&layers=town"
    uri = {
        "wms": f"{common}&styles=&url={server}/wms",
        "wmts": f"{common}&styles=default&tileMatrixSet=web&url={server}/WMTSCapabilities.xml",
    }.get(kind, f"type=xyz&zmin=0&zmax=19&url={server}/{kind}/%7Bz%7D/%7Bx%7D/%7By%7D.png")
    layer = QgsRasterLayer(uri, kind, "wms")
    assert layer.isValid()
    return layer


@pytest.mark.parametrize("kind", ["xyz", "wms", "wmts", "flaky"])
def test_web_layer_gives_the_same_roads(town, server, kind):
    scores = evaluate(
        network_of(
            run_tool("extractroads", INPUT=web_layer(server, kind), EXTENT=EXTENT)["OUTPUT"]
        ),
        town.network,
    )
    assert min(scores.quality, scores.width_accuracy) > 0.93


def test_only_the_tiles_of_an_area_are_fetched(server):
    strip = LineString(place([(0, 0), (1000, 1000)])).buffer(5)
    refused(
        "of [2-4][0-9] tiles failed",
        "extractroads",
        INPUT=web_layer(server, "down"),
        AREA=area(strip),
    )
    found = run_tool(
        "extractroads",
        INPUT=web_layer(server, "xyz"),
        AREA=area(Point(place([(150, 100)])[0]).buffer(40)),
    )
    assert network_of(found["OUTPUT"]).with_ground_lengths().length_m == pytest.approx(80, abs=2)


def test_web_layer_is_fetched_around_the_roads(town, server):
    rows = rows_of(
        run_tool("measurewidths", INPUT=web_layer(server, "xyz"), ROADS=town.layer(["close"]))[
            "OUTPUT"
        ]
    )
    assert rows[0]["width_m"] == pytest.approx(6, rel=0.06)


def test_holes_are_reported(server, log):
    assert run_tool("extractroads", log, INPUT=web_layer(server, "holes"), EXTENT=EXTENT)[
        "OUTPUT"
    ].featureCount()
    assert "tiles failed or came back blank" in log.textLog()


@pytest.mark.parametrize("kind", ["down", "blank"])
def test_no_tiles_is_an_error_not_an_empty_layer(server, kind):
    refused(
        "failed or came back blank", "extractroads", INPUT=web_layer(server, kind), EXTENT=EXTENT
    )


def test_missing_or_vast_extent_is_refused(server):
    refused("Set an extent", "extractroads", INPUT=web_layer(server, "xyz"))
    refused(
        "limit is 4,096",
        "extractroads",
        INPUT=web_layer(server, "xyz"),
        EXTENT="3,4,45,46 [EPSG:4326]",
    )
