"""Runs inside the QGIS window that `screenshots.py` starts, and does what a new user would."""

from __future__ import annotations

import json
import os
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import processing
import pyplugin_installer
from qgis import utils
from qgis.core import QgsApplication, QgsPointXY, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtCore import QEvent, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QPushButton, QToolBar

FOLDER = Path(os.environ["WALKTHROUGH"])
# A step that takes longer than this is stuck.
_STEP_TIMEOUT_S = 90
_POLL_S = 0.02
# The canvas starts to redraw after a short delay, so it must be idle for this many polls in a row.
_IDLE_POLLS = 30
# Gives QGIS time to finish opening its window.
_START_DELAY_MS = 1500

iface = utils.iface
project = QgsProject.instance()


def wait(until: Callable[[], object] = lambda: True) -> None:
    deadline = time.time() + _STEP_TIMEOUT_S
    idle_polls = 0
    while idle_polls < _IDLE_POLLS:
        if time.time() > deadline:
            raise TimeoutError
        QgsApplication.processEvents()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(_POLL_S)
        idle_polls = idle_polls + 1 if until() and not iface.mapCanvas().isDrawing() else 0


def shoot(name: str, widget: Any = None) -> None:
    for item in iface.messageBar().items():
        if item.title() != "Roadline":
            iface.messageBar().popWidget(item)
    iface.mapCanvas().refresh()
    wait()
    (widget or iface.mainWindow()).grab().save(str(FOLDER / f"{name}.png"))


def install() -> None:
    pyplugin_installer.instance().installFromZipFile(os.environ["ZIP"])
    for change, count in (
        (utils.unloadPlugin, 0),
        (utils.loadPlugin, 0),
        (utils.startPlugin, 1),
        (utils.reloadPlugin, 1),
    ):
        change("roadline")
        wait()
        menus = [
            action
            for action in iface.mainWindow().menuBar().actions()
            if action.text() == "Road&line"
        ]
        bars = iface.mainWindow().findChildren(QToolBar, "RoadlineToolbar")
        provider = QgsApplication.processingRegistry().providerById("roadline")
        if (len(menus), len(bars), int(provider is not None)) != (count,) * 3:
            raise RuntimeError(f"{change.__name__} left {menus}, {bars} and {provider}")


def use_dialog(tool: str, picture: str, image: Any, **parameters: Any) -> None:
    dialog = processing.createAlgorithmDialog(f"roadline:{tool}", {"INPUT": image, **parameters})
    before = len(project.mapLayers())
    dialog.resize(900, 560)
    dialog.show()
    if tool == "extractroads":
        shoot("dialog", dialog)
    dialog.runButton().click()
    wait(lambda: len(project.mapLayers()) > before)
    dialog.close()
    if picture:
        shoot(picture)


def trace() -> None:
    controls = utils.plugins["roadline"].controls
    canvas = iface.mapCanvas()
    controls.tracing.action.trigger()
    points = json.loads((FOLDER / "clicks.json").read_text())
    to_pixels = canvas.getCoordinateTransform()
    pixels = [to_pixels.transform(QgsPointXY(*xy)).toQPointF() for xy in points]
    *clicks, cursor = (pixel.toPoint() for pixel in pixels)
    for pixel in clicks:
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    wait(lambda: not controls.tracing.tool.is_busy)
    buttons = Qt.MouseButton.NoButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    QgsApplication.sendEvent(
        canvas.viewport(), QMouseEvent(QEvent.Type.MouseMove, QPointF(cursor), *buttons)
    )
    shoot("trace")
    QTest.keyClick(canvas, Qt.Key.Key_Return)
    wait(lambda: project.mapLayersByName("Traced roads"))
    project.mapLayersByName("Traced roads")[0].commitChanges()
    iface.actionPan().trigger()


def press(keys: str) -> None:
    for key in keys:
        QTest.keyClicks(iface.mainWindow().focusWidget(), key)
    wait()


def follow_the_message() -> None:
    buttons = (item.findChild(QPushButton) for item in iface.messageBar().items())
    QTest.mouseClick(next(filter(None, buttons)), Qt.MouseButton.LeftButton)
    wait()


def pixel_of(xy: Any) -> Any:
    to_pixels = iface.mapCanvas().getCoordinateTransform()
    return to_pixels.transform(QgsPointXY(*xy)).toQPointF().toPoint()


def loaded(name: str) -> Any:
    return next(each for each in project.mapLayers().values() if each.name().lower() == name)


def check_widths(image: Any) -> None:
    """A road engineer's job: measure, correct an edge, confirm, and print the inventory."""
    from qgis.PyQt.QtWebKitWidgets import QWebView

    streets = str(FOLDER / "streets.gpkg")
    wanted = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    use_dialog("measurewidths", "", image, ROADS=streets, STATIONS=wanted)
    project.removeMapLayer(loaded("roads with widths"))
    follow_the_message()
    stations, viewport = loaded("stations"), iface.mapCanvas().viewport()
    narrowest = min(stations.getFeatures(), key=lambda station: station["width_m"])
    left, right = (np.array(tuple(end)) for end in narrowest.geometry().asPolyline())
    QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=pixel_of(left))
    QTest.mouseRelease(
        viewport, Qt.MouseButton.LeftButton, pos=pixel_of(1.12 * left - 0.12 * right)
    )
    shoot("check")
    if stations.getFeature(narrowest.id())["width_m"] <= narrowest["width_m"]:
        raise RuntimeError("The drag moved no edge")
    press("aa")
    QTest.mouseClick(utils.plugins["roadline"].controls.dock.widths.save, Qt.MouseButton.LeftButton)
    report = FOLDER / "report.html"
    use_dialog(
        "roadinventory",
        "",
        image,
        ROADS=streets,
        STATIONS=stations,
        NAME_FIELD="name",
        REPORT=str(report),
    )
    page = QWebView()
    page.setHtml(report.read_text(encoding="utf-8"))
    page.resize(820, 1900)
    page.show()
    shoot("report", page)
    page.close()
    utils.plugins["processing"].resultsDock.hide()


def fix(image: Any) -> None:
    """A mapper's job on an extraction: trim a way, extend it again, accept all, and export."""
    use_dialog("extractroads", "", image)
    found, controls = loaded("roads"), utils.plugins["roadline"].controls
    iface.setActiveLayer(found)
    controls.review.trigger()
    wait()
    line = controls.dock.session.current_way[-1].geometry
    for key, share in (("t", 0.5), ("e", 0.9)):
        press(key)
        point = line.interpolate(share * line.length()).asPoint()
        QTest.mouseClick(
            iface.mapCanvas().viewport(), Qt.MouseButton.LeftButton, pos=pixel_of(point)
        )
        wait(lambda: not controls.tracing.tool.is_busy)
    shoot("fix")
    if found.undoStack().index() != 2:
        raise RuntimeError(f"The fixes failed: {controls.dock.panel.problem.text()}")
    for button in (controls.dock.panel.accept_all, controls.dock.panel.way_tools.save):
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "OSM": str(FOLDER / "new.osm")}
    made = processing.run("roadline:applyupdate", {"UPDATE": found, **outputs})["OUTPUT"]
    if made.featureCount() != found.featureCount():
        raise RuntimeError(f"{made.featureCount()} of {found.featureCount()} roads were applied")


def review(image: Any, old_map: str) -> None:
    """Do a whole review with the keyboard, and apply it to the user's own layer."""
    own = iface.addVectorLayer(old_map, "old map", "ogr")
    own.startEditing()
    before = own.featureCount()
    use_dialog("updateroads", "update", image, ROADS=own)
    dock = utils.plugins["roadline"].controls.dock
    follow_the_message()
    press("ras")
    shoot("review")
    for _ in dock.session.left:
        press("a")
    accepted = [each.road.status for each in dock.session.all if each.decision == "accept"]
    expected = before + accepted.count("new") - accepted.count("missing")
    if dock.session.left or not own.commitChanges() or own.featureCount() != expected:
        raise RuntimeError(f"{accepted} left {own.featureCount()} of {before} roads")


def walk() -> None:
    iface.mainWindow().setGeometry(0, 0, 1280, 860)
    install()
    image = iface.addRasterLayer(str(FOLDER / "imagery.tif"), "imagery")
    wait()
    iface.mapCanvas().zoomToFullExtent()
    old_map = str(FOLDER / "old map.gpkg")
    for job in (
        lambda: use_dialog("extractroads", "extract", image),
        trace,
        lambda: use_dialog("measurewidths", "measure", image, ROADS=old_map),
        lambda: check_widths(image),
        lambda: review(image, old_map),
        lambda: fix(image),
    ):
        job()
        project.removeMapLayers([key for key in project.mapLayers() if key != image.id()])
        utils.plugins["roadline"].controls.dock.close()
        wait()
        iface.mapCanvas().zoomToFullExtent()


def main() -> None:
    outcome = "done"
    try:
        walk()
    except Exception:
        outcome = traceback.format_exc()
    (FOLDER / "outcome").write_text(outcome)
    os._exit(0)


QTimer.singleShot(_START_DELAY_MS, main)
