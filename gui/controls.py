"""The Roadline menu and toolbar."""

from __future__ import annotations

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMapLayerProxyModel, QgsProject, QgsSettings
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QComboBox, QFileDialog, QMenu

from ..algorithms.framework import detectors
from ..algorithms.framework.base import icon
from ..algorithms.framework.events import events
from ..algorithms.framework.parameters import DETECTOR_FILES
from ..core.foundation.packages import what_is_missing
from ..core.foundation.translation import tr
from ..core.tracing.tracer import Method
from .manual import Manual
from .messages import Message
from .review.dock import ReviewDock
from .tracing.trace_tool import TraceTool

_METHODS: dict[Method, str] = {"detector": tr("Detector"), "colour-geodesic": tr("Colour geodesic")}
_MENU_TOOLS = ("extractroads", "measurewidths", "updateroads", "applyupdate", "traindetector")
_METHOD_KEY, _DETECTOR_KEY = "roadline/trace/method", "roadline/trace/detector"
_TRACE_KEYS = tr("Shift-click: straight. Backspace: one back. Enter: finish. Esc, Ctrl+Z: cancel.")
_OTHER_FILE = "?"
_IMAGERY_ENTRY = ("roadline", "trace/imagery")


class Controls:
    """The method and the detector are remembered in the settings, the imagery in the project."""

    def __init__(self, iface: Any) -> None:
        self._iface, window = iface, iface.mainWindow()
        self.imagery = QgsMapLayerComboBox()
        self.imagery.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.imagery.setToolTip(tr("The imagery to trace on"))
        self.imagery.setMinimumWidth(130)
        self.tool = TraceTool(iface.mapCanvas(), self.imagery.currentLayer)
        self._connect_messages(iface.messageBar())
        self.imagery.activated.connect(self._remember_imagery)
        self.imagery.layerChanged.connect(self.tool.cancel_all)
        QgsProject.instance().readProject.connect(self._recall_imagery)
        self._recall_imagery()

        self.method = QComboBox()
        missing = what_is_missing(("skfmm", "skimage"), tr("The colour geodesic"))
        self.method.setToolTip(
            tr("<p>How the road between two clicks is found. {escape}</p>", escape=escape(missing))
        )
        for name, label in _METHODS.items():
            self.method.addItem(label, name)
        self.method.setCurrentIndex(max(0, self.method.findData(QgsSettings().value(_METHOD_KEY))))
        self.method.currentIndexChanged.connect(self._use_method)
        self.tool.method = self.method.currentData()
        self.tool.detector = QgsSettings().value(_DETECTOR_KEY) or None
        self.detector = QComboBox()
        self.detector.setToolTip(tr("The detector to trace with"))
        self.detector.activated.connect(self._choose_detector)
        self._list_detectors()

        self.dock = ReviewDock(iface.mapCanvas(), window)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.manual: Manual | None = None

        self.toolbar = iface.addToolBar("Roadline")
        self.toolbar.setObjectName("RoadlineToolbar")
        self.menu = QMenu("Road&line", window)
        self.action = QAction(icon("trace"), tr("Trace roads"), self.menu)
        self.action.setCheckable(True)
        self.action.setToolTip(tr("<b>Trace roads</b><br>{__doc__}", __doc__=TraceTool.__doc__))
        self.action.triggered.connect(self._activate)
        self.tool.setAction(self.action)
        self.review = QAction(icon("review"), tr("Review suggestions"), self.menu)
        self.review.triggered.connect(lambda: self._review())
        self._fill_menu()
        for action in (self.menu.actions()[0], self.review, self.action):
            self.toolbar.addAction(action)
        for widget in (self.imagery, self.method, self.detector):
            self.toolbar.addWidget(widget)
        window.menuBar().insertMenu(iface.firstRightStandardMenu().menuAction(), self.menu)

    def _fill_menu(self) -> None:
        for name in _MENU_TOOLS:
            tool = QgsApplication.processingRegistry().algorithmById(f"roadline:{name}")
            self.menu.addAction(
                tool.icon(), f"{tool.displayName()}…", partial(self._open_dialog, tool.id())
            )
        self.menu.addSeparator()
        self.menu.addActions([self.review, self.action])
        self.menu.addSeparator()
        self.menu.addAction(
            QgsApplication.getThemeIcon("/mActionHelpContents.svg"), tr("Help"), self._help
        )

    def _connect_messages(self, bar: Any) -> None:
        self._keys, self._warning = Message(bar), Message(bar, Qgis.MessageLevel.Warning)
        self._result = Message(bar, Qgis.MessageLevel.Success)
        self.tool.notice.connect(self._warning.show)
        self.tool.activated.connect(lambda: self._keys.show(_TRACE_KEYS))
        self.tool.deactivated.connect(self._keys.clear)
        for signal in (self.tool.notice_over, self.tool.deactivated, self.imagery.layerChanged):
            signal.connect(self._warning.clear)
        events.updated.connect(self._offer_review)
        events.trained.connect(self._tell_of_training)

    def _offer_review(self, layer: Any) -> None:
        statuses = [feature["status"] for feature in layer.getFeatures()]
        new, missing = statuses.count("new"), statuses.count("missing")
        text = tr("{new} new and {missing} missing roads were found.", new=new, missing=missing)
        button = tr("Review suggestions") if new or missing else ""
        self._result.show(text, button, partial(self._review, layer.id()))
        layer.willBeDeleted.connect(self._result.clear)

    def _review(self, layer_id: str = "") -> None:
        self._result.clear()
        self.dock.review(QgsProject.instance().mapLayer(layer_id))

    def _tell_of_training(self, scores: str) -> None:
        self._result.show(scores)
        self._list_detectors()

    def _help(self) -> None:
        self.manual = self.manual or Manual(self._iface.mainWindow())
        self.manual.show()
        self.manual.raise_()

    def _open_dialog(self, tool_id: str) -> None:
        import processing

        processing.execAlgorithmDialog(tool_id)

    def _list_detectors(self) -> None:
        chosen, files = self.tool.detector, {tr("Bundled"): "", **detectors.saved()}
        if chosen and chosen not in files.values():
            files[Path(chosen).name] = chosen
        self.detector.clear()
        for name, path in {**files, tr("Other file…"): _OTHER_FILE}.items():
            self.detector.addItem(name, path)
        self.detector.setCurrentIndex(self.detector.findData(chosen or ""))

    def _choose_detector(self) -> None:
        path = self.detector.currentData()
        if path == _OTHER_FILE:
            picked = QFileDialog.getOpenFileName(self.toolbar, tr("Detector"), "", DETECTOR_FILES)[
                0
            ]
            path = picked or self.tool.detector or ""
        self.tool.detector = path or None
        QgsSettings().setValue(_DETECTOR_KEY, path)
        self._list_detectors()

    def _activate(self) -> None:
        self.action.setChecked(True)
        self._iface.mapCanvas().setMapTool(self.tool)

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
        events.updated.disconnect(self._offer_review)
        events.trained.disconnect(self._tell_of_training)
        self.tool.remove()
        self.dock.remove()
        for message in (self._keys, self._warning, self._result):
            message.clear()
        window = self._iface.mainWindow()
        window.menuBar().removeAction(self.menu.menuAction())
        window.removeToolBar(self.toolbar)
        window.removeDockWidget(self.dock)
        for widget in (self.toolbar, self.dock):
            widget.setParent(None)
        for part in (self.toolbar, self.dock, self.menu, self.tool):
            part.deleteLater()
        if self.manual is not None:
            self.manual.deleteLater()
