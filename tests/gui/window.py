"""A window with a real canvas, and the plugin's controls in it."""

import time

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsEditFormConfig,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.gui import QgsAttributeDialog, QgsMapCanvas, QgsMapCanvasSnappingUtils, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

from roadline.core.foundation.frame import Reprojection
from roadline.gui.controls import Controls
from roadline.tests.helpers import CRS, place

LEFT, RIGHT, NO_KEYS = (
    Qt.MouseButton.LeftButton,
    Qt.MouseButton.RightButton,
    Qt.KeyboardModifier.NoModifier,
)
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
        self.tool = self.controls.tracing.tool
        self.controls.tracing.action.trigger()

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

    def drag(self, start, end, keys=NO_KEYS):
        viewport, nothing = self.canvas.viewport(), Qt.MouseButton.NoButton
        QTest.mousePress(viewport, LEFT, keys, self._pixel(start))
        move = QMouseEvent(QEvent.Type.MouseMove, QPointF(self._pixel(end)), nothing, LEFT, keys)
        QgsApplication.sendEvent(viewport, move)
        QTest.mouseRelease(viewport, LEFT, keys, self._pixel(end))

    def press(self, key, keys=NO_KEYS):
        QTest.keyClick(self.canvas, key, keys)

    def messages(self):
        return " ".join(item.text() for item in self.bar.items())

    def form(self):
        self.settle()
        return next((d for d in self.findChildren(QgsAttributeDialog) if d.isVisible()), None)

    def settle(self):
        for _ in range(6000):
            QgsApplication.processEvents()
            if not self.tool.is_busy and not QgsApplication.taskManager().count():
                return
            time.sleep(0.01)
        statuses = [task.status() for task in QgsApplication.taskManager().tasks()]
        pytest.fail(f"the tasks never ended: busy is {self.tool.is_busy}, statuses {statuses}")

    def edit(self, layer, form=False):
        config, choices = layer.editFormConfig(), QgsEditFormConfig.FeatureFormSuppress
        config.setSuppress(choices.SuppressDefault if form else choices.SuppressOn)
        layer.setEditFormConfig(config)
        QgsProject.instance().addMapLayer(layer)
        self.canvas.setLayers([layer, self.image])
        self.canvas.setCurrentLayer(layer)
        layer.startEditing()
        return layer

    def scratch(self):
        self.settle()
        return next(iter(QgsProject.instance().mapLayersByName("Traced roads")), None)
