"""The map tool, driven by mouse and key events on a real canvas."""

import time

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsSnappingConfig,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasSnappingUtils, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

from roadline.core import RoadNetwork, evaluate
from roadline.core.frame import Reprojection
from roadline.devtools.headless import network_of
from roadline.gui.controls import Controls
from roadline.tests.helpers import CRS, layer_of, place, rows_of

LEFT, RIGHT, NO_KEYS = (
    Qt.MouseButton.LeftButton,
    Qt.MouseButton.RightButton,
    Qt.KeyboardModifier.NoModifier,
)
BEND = [(20, 300), (188, 291), (377, 290)]
to_canvas = Reprojection(CRS, "EPSG:3857")


class Window(QMainWindow):
    """The part of QGIS's interface that the plugin uses."""

    def __init__(self, image):
        super().__init__()
        self.canvas, self.bar, self.help = (
            QgsMapCanvas(),
            QgsMessageBar(),
            self.menuBar().addMenu("Help"),
        )
        self.setCentralWidget(self.canvas)
        self.resize(900, 900)
        self.show()
        self.image = QgsProject.instance().addMapLayer(QgsRasterLayer(image, "town"))
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        self.snapping = QgsMapCanvasSnappingUtils(self.canvas)
        self.canvas.setSnappingUtils(self.snapping)
        self.canvas.setExtent(QgsRectangle(*to_canvas(place([(-60, 460), (460, -60)])).ravel()))
        self.mainWindow, self.mapCanvas = lambda: self, lambda: self.canvas
        self.messageBar, self.firstRightStandardMenu = lambda: self.bar, lambda: self.help
        self.controls = Controls(self)
        self.tool = self.controls.tool
        self.controls.action.trigger()

    def _pixel(self, point):
        return (
            self.canvas.getCoordinateTransform()
            .transform(QgsPointXY(*to_canvas(place([point]))[0]))
            .toQPointF()
            .toPoint()
        )

    def click(self, *points, button=LEFT, keys=NO_KEYS):
        for point in points:
            QTest.mouseClick(self.canvas.viewport(), button, keys, self._pixel(point))

    def hover(self, point):
        nothing = Qt.MouseButton.NoButton
        QgsApplication.sendEvent(
            self.canvas.viewport(),
            QMouseEvent(
                QEvent.Type.MouseMove, QPointF(self._pixel(point)), nothing, nothing, NO_KEYS
            ),
        )

    def press(self, key):
        QTest.keyClick(self.canvas, key)

    def settle(self):
        for _ in range(6000):
            QgsApplication.processEvents()
            if not self.tool.is_busy and not QgsApplication.taskManager().count():
                return
            time.sleep(0.01)
        pytest.fail("the tasks never ended")

    def edit(self, layer):
        QgsProject.instance().addMapLayer(layer)
        self.canvas.setLayers([layer, self.image])
        self.canvas.setCurrentLayer(layer)
        layer.startEditing()
        return layer

    def scratch(self):
        self.settle()
        return next(iter(QgsProject.instance().mapLayersByName("Traced roads")), None)


@pytest.fixture
def window(qgis, town):
    window = Window(town.image)
    yield window
    window.settle()
    if window.controls:
        window.controls.method.setCurrentIndex(0)
        window.controls.remove()
    QgsProject.instance().clear()
    window.close()


@pytest.mark.parametrize("method", [0, 1])
def test_clicks_become_a_road_in_a_scratch_layer(window, town, method):
    window.controls.method.setCurrentIndex(method)
    window.click(*BEND)
    window.click(BEND[2], button=RIGHT)
    (row,) = rows_of(window.scratch())
    assert (row["width_m"], row["length_m"]) == pytest.approx((8, 378), rel=0.05)
    assert evaluate(network_of(window.scratch()), town.network, buffer_m=2).correctness > 0.95


def test_preview_follows_the_road_to_the_cursor(window, town):
    window.click(BEND[0])
    window.settle()
    window.hover(BEND[1])
    path = [tuple(point) for point in window.tool.preview_band.asGeometry().asPolyline()]
    assert (
        evaluate(RoadNetwork.from_lines([path], "EPSG:3857"), town.network).matched_result_m > 165
    )


def test_edited_layer_in_degrees_gets_one_undo_step(window):
    layer = window.edit(
        layer_of("MultiLineStringZ", [], "name:string", "width_m:double", crs="EPSG:4326")
    )
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    assert window.scratch() is None
    (feature,) = layer.getFeatures()
    assert feature.geometry().asWkt().replace(" ", "").startswith("MultiLineStringZ((3.000")
    assert feature["width_m"] == pytest.approx(8, rel=0.05)
    layer.undoStack().undo()
    assert layer.featureCount() == 0


def test_backspace_drops_a_step_whose_result_is_still_coming(window):
    window.click(*BEND)
    window.press(Qt.Key.Key_Backspace)
    window.press(Qt.Key.Key_Enter)
    assert rows_of(window.scratch())[0]["length_m"] == pytest.approx(177, rel=0.05)


def test_shift_click_is_straight(window):
    window.click(BEND[0])
    window.click(BEND[1], keys=Qt.KeyboardModifier.ShiftModifier)
    window.press(Qt.Key.Key_Return)
    assert len(network_of(window.scratch())[0].coords) == 2


def test_escape_cancels(window):
    window.click(*BEND)
    window.press(Qt.Key.Key_Escape)
    window.press(Qt.Key.Key_Return)
    assert window.scratch() is None
    assert window.tool.fixed_band.numberOfVertices() == 0


def test_snapped_road_shares_the_exact_vertex(window):
    layer = window.edit(
        layer_of("LineString", [("LINESTRING(500020.123 4999702.456, 500000 4999650)", [])])
    )
    config = QgsSnappingConfig(QgsProject.instance())
    config.setEnabled(True)
    config.setMode(type(config.mode()).AllLayers)
    config.setTolerance(15)
    config.setUnits(type(config.units()).Pixels)
    window.canvas.snappingUtils().setConfig(config)
    window.canvas.snappingUtils().locatorForLayer(layer).init()
    window.click(*BEND[:2])
    window.press(Qt.Key.Key_Return)
    window.settle()
    assert len(network_of(layer).nodes[500020.123, 4999702.456]) == 2


def test_click_off_the_image_is_taken_back_with_a_message(window):
    window.click(BEND[0], (440, 290))
    window.settle()
    assert "off the image" in window.bar.currentItem().text()
    assert len(window.tool.sketch.clicks) == 1


@pytest.mark.parametrize("event", ["image removed", "project closed", "plugin unloaded"])
def test_interruptions_in_mid_trace_write_nothing(window, event):
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    if event == "image removed":
        QgsProject.instance().removeMapLayer(window.image)
    elif event == "project closed":
        QgsProject.instance().clear()
    else:
        window.controls.remove()
        window.controls = None
    assert window.scratch() is None


def test_road_survives_the_removal_of_its_target(window):
    layer = window.edit(layer_of("LineString", []))
    window.click(*BEND)
    window.press(Qt.Key.Key_Return)
    QgsProject.instance().removeMapLayer(layer)
    assert window.scratch().featureCount() == 1


def test_method_and_imagery_are_remembered(window, town):
    other = QgsProject.instance().addMapLayer(QgsRasterLayer(town.image, "zzz"))
    window.controls.method.setCurrentIndex(1)
    QTest.keyClick(window.controls.imagery, Qt.Key.Key_Down)
    window.controls.remove()
    window.controls = Controls(window)
    assert (window.controls.tool.method, window.controls.imagery.currentLayer()) == (
        "colour-geodesic",
        other,
    )
