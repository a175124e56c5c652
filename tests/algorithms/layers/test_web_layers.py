"""XYZ, WMS and WMTS layers, against a server that the tests start on loopback."""

import re
import threading
from urllib.request import urlopen

import pytest
from shapely.geometry import LineString, Point

from roadline.core import evaluate
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import layer_of, place, refused, rows_of

EXTENT = "500000,500400,4999600,5000000 [EPSG:32631]"


def area(shape):
    return layer_of("Polygon", [(shape.wkt, [])])


def web_layer(server, kind, more=""):
    from qgis.core import QgsRasterLayer

    common = "crs=EPSG:3857&format=image/png&layers=town"
    uri = {
        "wms": f"{common}&styles=&url={server}/wms",
        "wmts": f"{common}&styles=default&tileMatrixSet=web&url={server}/WMTSCapabilities.xml",
    }.get(kind, f"type=xyz&zmin=0&zmax=19{more}&url={server}/{kind}/%7Bz%7D/%7Bx%7D/%7By%7D.png")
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


CORNER = "500060,500180,4999860,4999940 [EPSG:32631]"


def pixel_m(server, kind, log, layer=None):
    roads = run_tool("extractroads", log, INPUT=layer or web_layer(server, kind), EXTENT=CORNER)
    assert network_of(roads["OUTPUT"]).with_ground_lengths().length_m == pytest.approx(200, abs=15)
    return float(re.search(r"Pixels of ([\d.]+) m", log.textLog())[1])


@pytest.mark.parametrize("kind", ["words", "pictures"])
def test_placeholders_are_nodata_and_are_counted(town, server, log, kind):
    given = {"ROADS": town.layer(), "EXTENT": EXTENT}
    rows = rows_of(run_tool("updateroads", log, INPUT=web_layer(server, kind), **given)["OUTPUT"])
    failed, total = map(int, re.search(r"(\d+) of (\d+) tiles failed", log.textLog()).groups())
    assert 0.4 <= failed / total <= 0.6
    assert {row["status"] for row in rows} == {"confirmed", "uncertain"}


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("none", "came back blank. Check that the server has imagery"),
        ("http401", "401 Unauthorized. Check the layer's login"),
        ("http403", "403 Forbidden. Check the layer's login"),
        ("http404", "404 Not Found. Check the layer's address"),
        ("http429", "429 Too Many Requests. It limits"),
        ("busy3600", "429 Too Many Requests. It asks for a pause of 3600 s"),
        ("page", "text in place of an image"),
    ],
)
def test_a_refusal_gives_the_server_s_reason(server, monkeypatch, kind, message):
    monkeypatch.setattr("roadline.algorithms.layers.tile_download._PAUSES_WHEN_BUSY_S", (0, 0, 0))
    refused(message, "extractroads", INPUT=web_layer(server, kind), EXTENT=CORNER)


def test_a_busy_server_is_left_alone_for_as_long_as_it_asks(server, log):
    assert pixel_m(server, "busy2", log) == 0.42
    assert log.textLog().count("Waiting") == 1
    assert "failed" not in log.textLog()
    with urlopen(f"{server}/count/busy2") as answer:
        assert int(answer.read()) <= 3 * 12  # each tile is refused, perhaps repeated, and sent


def test_a_run_in_the_background_hears_the_server_too(server, qgis, log):
    from qgis import core
    from qgis.PyQt.QtCore import QEventLoop

    tool = core.QgsApplication.processingRegistry().algorithmById("roadline:extractroads")
    given = {"INPUT": web_layer(server, "http403"), "EXTENT": CORNER, "OUTPUT": "memory:"}
    context, loop = core.QgsProcessingContext(), QEventLoop()
    task = core.QgsProcessingAlgRunnerTask(tool, given, context, log)
    task.executed.connect(loop.quit)
    core.QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert "403 Forbidden" in log.textLog()


def test_the_wait_for_a_server_can_be_cancelled(server, log):
    threading.Timer(1, log.cancel).start()
    assert run_tool("extractroads", log, INPUT=web_layer(server, "busy59"), EXTENT=CORNER) == {}


@pytest.mark.parametrize(("kind", "size_m"), [("only17", 0.84), ("to17", 0.84), ("only19", 0.21)])
def test_another_level_is_read_where_the_nearest_is_lacking(server, log, kind, size_m):
    assert pixel_m(server, kind, log) == size_m
    assert "no imagery here with pixels of 0.42 m" in log.textLog()


def test_the_last_drawing_does_not_change_the_level(server, log):
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle
    from qgis.PyQt.QtCore import QSize

    layer = web_layer(server, "only18", "&tilePixelRatio=1")
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(QgsRectangle(334000, 5645000, 334100, 5645100))
    settings.setOutputSize(QSize(50, 50))
    settings.setOutputDpi(192)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert pixel_m(server, "", log, layer) == 0.42


def test_retry_after_may_be_a_date(qgis):
    import time
    from email.utils import formatdate

    from roadline.algorithms.layers.web_replies import seconds_to_wait

    assert seconds_to_wait(formatdate(time.time() + 1000, usegmt=True)) == pytest.approx(
        1000, abs=60
    )
    assert [seconds_to_wait(text) for text in (" 7", "soon", "", "-1")] == [7, None, None, None]
