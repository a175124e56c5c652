"""The Roadline menu and toolbar."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import QgsApplication, QgsMapLayerProxyModel, QgsProject, QgsSettings
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QAction, QComboBox, QFileDialog, QMenu

from ..algorithms.base import icon
from ..algorithms.parameters import DETECTOR_FILES
from ..core.foundation.packages import what_is_missing
from ..core.tracing.tracer import Method
from .trace_tool import TraceTool

_METHODS: dict[Method, str] = {"detector": "Detector", "colour-geodesic": "Colour geodesic"}
_MENU_TOOLS = ("extractroads", "measurewidths", "updateroads", "traindetector")
_METHOD_KEY, _DETECTOR_KEY = "roadline/trace/method", "roadline/trace/detector"
_IMAGERY_ENTRY = ("roadline", "trace/imagery")


class Controls:
    """The method and the detector are remembered in the settings, the imagery in the project."""

    def __init__(self, iface: Any) -> None:
        self._iface, window = iface, iface.mainWindow()
        self.imagery = QgsMapLayerComboBox()
        self.imagery.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.imagery.setToolTip("The imagery to trace on")
        self.imagery.setMinimumWidth(130)
        self.tool = TraceTool(iface.mapCanvas(), self.imagery.currentLayer)
        self.tool.notice.connect(self._show_notice)
        self.imagery.activated.connect(self._remember_imagery)
        self.imagery.layerChanged.connect(self.tool.cancel_all)
        QgsProject.instance().readProject.connect(self._recall_imagery)
        self._recall_imagery()

        self.method = QComboBox()
        missing = what_is_missing(("skfmm", "skimage"), "The colour geodesic")
        self.method.setToolTip(
            f"<p>How the road between two clicks is found. {escape(missing)}</p>"
        )
        for name, label in _METHODS.items():
            self.method.addItem(label, name)
        self.method.setCurrentIndex(max(0, self.method.findData(QgsSettings().value(_METHOD_KEY))))
        self.method.currentIndexChanged.connect(self._use_method)
        self.tool.method = self.method.currentData()
        self.tool.detector = QgsSettings().value(_DETECTOR_KEY) or None

        self.toolbar = iface.addToolBar("Roadline")
        self.toolbar.setObjectName("RoadlineToolbar")
        self.menu = QMenu("Road&line", window)
        self.action = QAction(icon("trace"), "Trace roads", self.menu)
        self.action.setCheckable(True)
        self.action.setToolTip(f"<b>Trace roads</b><br>{TraceTool.__doc__}")
        self.action.triggered.connect(self._activate)
        self.tool.setAction(self.action)
        self._fill_menu()
        for action in (self.menu.actions()[0], self.action):
            self.toolbar.addAction(action)
        self.toolbar.addWidget(self.imagery)
        self.toolbar.addWidget(self.method)
        window.menuBar().insertMenu(iface.firstRightStandardMenu().menuAction(), self.menu)

    def _fill_menu(self) -> None:
        for name in _MENU_TOOLS:
            tool = QgsApplication.processingRegistry().algorithmById(f"roadline:{name}")
            self.menu.addAction(
                tool.icon(), f"{tool.displayName()}…", partial(self._open_dialog, tool.id())
            )
        self.menu.addSeparator()
        self.menu.addAction(self.action)
        own = self.menu.addAction("Trace with a trained detector…")
        own.setCheckable(True)
        own.setChecked(bool(self.tool.detector))
        own.triggered.connect(partial(self._choose_detector, own))

    def _open_dialog(self, tool_id: str) -> None:
        import processing

        processing.execAlgorithmDialog(tool_id)

    def _choose_detector(self, action: QAction, checked: bool) -> None:
        path = (
            QFileDialog.getOpenFileName(self.menu, "Detector", "", DETECTOR_FILES)[0]
            if checked
            else ""
        )
        action.setChecked(bool(path))
        self.tool.detector = path or None
        QgsSettings().setValue(_DETECTOR_KEY, path)

    def _activate(self) -> None:
        self.action.setChecked(True)
        self._iface.mapCanvas().setMapTool(self.tool)

    def _show_notice(self, message: str) -> None:
        bar = self._iface.messageBar()
        if bar.currentItem() is None or bar.currentItem().text() != escape(message):
            bar.pushWarning("Roadline", escape(message))

    def _use_method(self) -> None:
        self.tool.method = self.method.currentData()
        QgsSettings().setValue(_METHOD_KEY, self.tool.method)

    def _remember_imagery(self) -> None:
        if layer := self.imagery.currentLayer():
            QgsProject.instance().writeEntry(*_IMAGERY_ENTRY, layer.id())

    def _recall_imagery(self) -> None:
        project = QgsProject.instance()
        if layer := project.mapLayer(project.readEntry(*_IMAGERY_ENTRY)[0]):
            self.imagery.setLayer(layer)

    def remove(self) -> None:
        QgsProject.instance().readProject.disconnect(self._recall_imagery)
        self.imagery.layerChanged.disconnect(self.tool.cancel_all)
        self.tool.remove()
        window = self._iface.mainWindow()
        window.menuBar().removeAction(self.menu.menuAction())
        window.removeToolBar(self.toolbar)
        self.toolbar.setParent(None)
        for part in (self.toolbar, self.menu, self.tool):
            part.deleteLater()
