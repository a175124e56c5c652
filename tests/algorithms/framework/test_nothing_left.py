"""No Qt object is left for the collector, which would destroy it on any thread and crash QGIS."""

import gc
import os
import socket
import subprocess
import weakref
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from osgeo import gdal

from roadline.devtools.package import ROOT
from roadline.tests.helpers import layer_of, place, suggestions, wkt

TOOLS = sorted(path.stem.replace("_", "") for path in (ROOT / "algorithms/tools").glob("[a-z]*.py"))
# The window would otherwise fetch QGIS's news and its list of plugins.
OFFLINE = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
"""
LOOP_IN_THE_WINDOW = """
import gc, os, sys, weakref
import processing
from qgis.core import QgsApplication
from qgis.utils import iface
sys.path.append(os.environ["SOURCE"])
from roadline import classFactory
plugin = classFactory(iface)
plugin.initGui()
gc.set_threshold(20, 1, 1)
given = {"INPUT": os.environ["IMAGE"], "ROADS": os.environ["ROADS"], "OUTPUT": "TEMPORARY_OUTPUT"}
for _ in range(6):
    context = processing.tools.dataobjects.createContext()
    rows = processing.run("roadline:measurewidths", given, context=context)["OUTPUT"].featureCount()
    alive = weakref.ref(context)
    del context
    print("measured", rows, "left", alive(), flush=True)
    QgsApplication.processEvents()
os._exit(0)
"""


@contextmanager
def nothing_left_for_the_collector():
    from qgis.PyQt import sip

    gc.collect()
    gc.disable()
    try:
        yield
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        left = {type(each).__name__ for each in gc.garbage if isinstance(each, sip.simplewrapper)}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()
    assert not left


@pytest.fixture(scope="module")
def inputs(qgis, town, tmp_path_factory):
    """Each tool's parameters, for a corner of the town."""
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

    folder = tmp_path_factory.mktemp("corner")
    image, mask = (str(folder / name) for name in ("image.tif", "mask.tif"))
    gdal.Translate(image, town.image, srcWin=[100, 100, 240, 240])
    gdal.Translate(mask, town.mask, srcWin=[100, 100, 240, 240])
    roads = QgsProject.instance().addMapLayer(town.layer(["main", "west"]))
    seeds = [(f"POINT({x} {y})", []) for x, y in place([(60, 100), (150, 100)])]
    square = ", ".join(f"{x} {y}" for x, y in place([(0, 0), (0, 200), (200, 0), (0, 0)]))
    given = {
        "INPUT": image,
        "MASK": mask,
        "RASTERS": [image],
        "ROADS": QgsProcessingFeatureSourceDefinition(roads.id(), False),
        "REFERENCE": roads,
        "SEEDS": layer_of("Point", seeds),
        "AREAS": layer_of("Polygon", [(f"POLYGON(({square}))", [])]),
        "UPDATE": suggestions([([(200, 100), (200, 200)], "new", 0.9, "street", "accept")]),
        "DEFAULT_WIDTH": 5,
        "STEPS": 1,
    }
    # The objects that exist already are set aside, so that each collection is quick.
    gc.collect()
    gc.freeze()
    yield given
    gc.unfreeze()
    QgsProject.instance().clear()


def run(qgis, name, given, cancel_at=np.inf):
    """Return how the run ended. Its context must be freed at once."""
    from qgis import core

    tool = core.QgsApplication.processingRegistry().createAlgorithmById(f"roadline:{name}")
    outputs = [each.name() for each in tool.destinationParameterDefinitions()]
    values = {key: value for key, value in given.items() if key not in outputs}
    values.update({"OUTPUT": "TEMPORARY_OUTPUT"} if "OUTPUT" in outputs else {})
    context, feedback = core.QgsProcessingContext(), core.QgsProcessingFeedback()
    context.setProject(core.QgsProject.instance())
    cancel = weakref.ref(feedback)
    feedback.progressChanged.connect(lambda percent: percent >= cancel_at and cancel().cancel())
    ending = "failed"
    with suppress(core.QgsProcessingException):
        results = qgis.run(tool, values, feedback=feedback, context=context)
        ending = "done" if results else "cancelled"
    alive = weakref.ref(context)
    del context
    # QGIS keeps the traceback of a failed Python tool for good, out of the collector's reach.
    assert alive() is None or ending == "failed"
    return ending


@pytest.mark.parametrize("name", TOOLS)
def test_a_run_leaves_nothing_however_it_ends(qgis, inputs, town, name):
    given = {**inputs, **({"INPUT": inputs["MASK"]} if name == "centerlines" else {})}
    if name == "centerlinesfrompolygons":
        given["INPUT"] = inputs["AREAS"]
    if name == "roadinventory":
        given["STATIONS"] = layer_of("LineString", [(wkt([(50, 94), (50, 106)]), [])])
    if name == "traindetector":
        given.update(INPUT=town.image, ROADS=town.layer())
    no_crs = layer_of("LineString", [("LINESTRING(0 0, 9 9)", [])], crs="")
    failing = {**given, "ROADS": no_crs, "EXTENT": "0,1,0,1 [EPSG:4326]", "RASTERS": []}
    if name == "centerlinesfrompolygons":
        failing["INPUT"] = no_crs
    with nothing_left_for_the_collector():
        if name != "traindetector":  # which takes long, and whose end is that of the others
            assert run(qgis, name, given) == "done"
        assert run(qgis, name, given, cancel_at=1) == "cancelled"
        assert run(qgis, name, failing) == "failed"


def test_a_failure_in_a_tile_or_before_the_run_leaves_nothing(qgis, inputs, town, tmp_path):
    damaged = tmp_path / "damaged.tif"
    gdal.Translate(str(damaged), town.image, options="-co TILED=YES -co COMPRESS=DEFLATE")
    data = damaged.read_bytes()
    middle = len(data) * 5 // 12
    damaged.write_bytes(data[:middle] + bytes(5000) + data[middle + 5000 :])
    with nothing_left_for_the_collector():
        assert run(qgis, "extractroads", {"INPUT": str(damaged), "TILE_SIZE": 128}) == "failed"
        assert run(qgis, "extractroads", {**inputs, "EXTENT": "0,0,0,0"}) == "failed"


def test_a_loop_of_runs_in_the_full_window(town, tmp_path):
    from roadline.core import write_roads

    write_roads(town.lines, tmp_path / "roads.gpkg")
    (tmp_path / "loop.py").write_text(LOOP_IN_THE_WINDOW)
    (tmp_path / "roadline").symlink_to(ROOT)
    given = {"SOURCE": tmp_path, "IMAGE": town.image, "ROADS": tmp_path / "roads.gpkg"}
    environment = {**os.environ, **given, "PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "xcb"}
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    command = "xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", "--profiles-path", tmp_path
    settings = tmp_path / "settings.ini"
    with socket.socket() as nowhere:
        nowhere.bind(("127.0.0.1", 0))
        settings.write_text(OFFLINE.format(port=nowhere.getsockname()[1]))
        done = subprocess.run(
            [*command, "--globalsettingsfile", settings, "--code", tmp_path / "loop.py"],
            env=environment,
            capture_output=True,
            text=True,
            timeout=200,
        )
    assert (done.returncode, done.stdout.count("measured 5 left None")) == (0, 6), done.stderr
