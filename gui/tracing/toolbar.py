"""The tracing part of the toolbar: the action, and the boxes for imagery, method and detector."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsSettings
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QAction, QComboBox, QFileDialog, QToolBar

from ...algorithms.framework import detectors
from ...algorithms.framework.base import icon
from ...algorithms.framework.parameters import DETECTORS_AND_MODELS
from ...core import RoadlineError
from ...core.foundation.packages import what_is_missing
from ...core.foundation.translation import tr
from ...core.tracing.tracer import Method
from ..messages import Message
from .model_questions import ask_for_settings
from .trace_tool import TraceTool

_METHODS: dict[Method, str] = {"detector": tr("Detector"), "colour-geodesic": tr("Colour geodesic")}
_METHOD_KEY = "roadline/trace/method"
_DETECTOR_KEY = "roadline/trace/detector"
_MODEL_SETTINGS_KEY = "roadline/trace/model-settings"
_IMAGERY_ENTRY = ("roadline", "trace/imagery")
_OTHER_FILE = "?"
# Leaves room for a layer's name, even if the box is created in an empty project.
_IMAGERY_BOX_WIDTH_PX = 130
_TOOLTIP = tr(
    "Click to start a road, and click again to add each piece. Shift-click adds a straight piece. "
    "Backspace removes the last piece. Right-click or Enter finishes the road. Esc or Ctrl+Z "
    "cancels it."
)
_KEYS = tr(
    "Shift-click adds a straight piece. Backspace removes a piece. Enter finishes. Esc or Ctrl+Z "
    "cancels."
)


class TracingControls:
    """The method and the detector are saved in the settings, and the imagery in the project."""

    def __init__(self, canvas: Any, message_bar: Any, parent: Any) -> None:
        self._canvas = canvas
        self.imagery = QgsMapLayerComboBox()
        self.method = QComboBox()
        self.detector = QComboBox()
        self.action = QAction(icon("trace"), tr("Trace roads"), parent)
        self.tool = TraceTool(canvas, self.imagery.currentLayer)
        self._keys = Message(message_bar)
        self._warning = Message(message_bar, Qgis.MessageLevel.Warning)
        self._set_up_imagery()
        self._set_up_method()
        self._set_up_detector()
        self._set_up_action()
        self._connect_messages()

    def add_to(self, toolbar: QToolBar) -> None:
        toolbar.addAction(self.action)
        for box in (self.imagery, self.method, self.detector):
            toolbar.addWidget(box)

    def list_detectors(self) -> None:
        chosen = self.tool.detector
        files = {tr("Bundled"): "", **detectors.saved()}
        if chosen and chosen not in files.values():
            files[Path(chosen).name] = chosen
        files[tr("Other file…")] = _OTHER_FILE
        self.detector.clear()
        for name, path in files.items():
            self.detector.addItem(name, path)
        self.detector.setCurrentIndex(self.detector.findData(chosen or ""))

    def remove(self) -> None:
        QgsProject.instance().readProject.disconnect(self._recall_imagery)
        self.imagery.layerChanged.disconnect(self.tool.cancel_all)
        self.tool.remove()
        self._keys.clear()
        self._warning.clear()
        self.tool.deleteLater()

    def _set_up_imagery(self) -> None:
        self.imagery.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.imagery.setToolTip(tr("The imagery to trace on"))
        self.imagery.setMinimumWidth(_IMAGERY_BOX_WIDTH_PX)
        self.imagery.activated.connect(self._remember_imagery)
        self.imagery.layerChanged.connect(self.tool.cancel_all)
        QgsProject.instance().readProject.connect(self._recall_imagery)
        self._recall_imagery()

    def _set_up_method(self) -> None:
        purpose = tr("The method that finds the road between two clicks.")
        missing = what_is_missing(("skfmm", "skimage"), tr("The colour geodesic"))
        self.method.setToolTip(f"<p>{escape(purpose)} {escape(missing)}</p>")
        for name, label in _METHODS.items():
            self.method.addItem(label, name)
        saved_index = self.method.findData(QgsSettings().value(_METHOD_KEY))
        self.method.setCurrentIndex(max(0, saved_index))
        self.method.currentIndexChanged.connect(self._use_method)
        self.tool.method = self.method.currentData()

    def _set_up_detector(self) -> None:
        self.tool.detector = QgsSettings().value(_DETECTOR_KEY) or None
        self.tool.model_settings = dict(QgsSettings().value(_MODEL_SETTINGS_KEY) or {})
        self.detector.setToolTip(tr("The detector to trace with"))
        self.detector.activated.connect(self._choose_detector)
        self.list_detectors()

    def _set_up_action(self) -> None:
        self.action.setCheckable(True)
        self.action.setToolTip(f"<b>{escape(self.action.text())}</b><br>{escape(_TOOLTIP)}")
        self.action.triggered.connect(self._activate)
        self.tool.setAction(self.action)

    def _connect_messages(self) -> None:
        self.tool.notice.connect(self._warning.show)
        self.tool.activated.connect(lambda: self._keys.show(_KEYS))
        self.tool.deactivated.connect(self._keys.clear)
        for signal in (self.tool.notice_over, self.tool.deactivated, self.imagery.layerChanged):
            signal.connect(self._warning.clear)

    def _choose_detector(self) -> None:
        path = self.detector.currentData()
        if path == _OTHER_FILE:
            if picked := QFileDialog.getOpenFileName(
                self.detector, tr("Detector"), "", DETECTORS_AND_MODELS
            )[0]:
                self._use_file(picked)
        elif path != (self.tool.detector or ""):
            self._use_detector(path, {})
        self.list_detectors()

    def _use_file(self, path: str) -> None:
        try:
            settings = ask_for_settings(self.detector, path)
        except RoadlineError as error:
            self._warning.show(str(error))
            return
        if settings is not None:
            self._use_detector(path, settings)

    def _use_detector(self, path: str, settings: dict[str, str]) -> None:
        self.tool.detector = path or None
        self.tool.model_settings = settings
        QgsSettings().setValue(_DETECTOR_KEY, path)
        QgsSettings().setValue(_MODEL_SETTINGS_KEY, settings)

    def _activate(self) -> None:
        self.action.setChecked(True)
        self._canvas.setMapTool(self.tool)

    def _use_method(self) -> None:
        self.tool.method = self.method.currentData()
        QgsSettings().setValue(_METHOD_KEY, self.tool.method)

    def _remember_imagery(self) -> None:
        if layer := self.imagery.currentLayer():
            QgsProject.instance().writeEntry(*_IMAGERY_ENTRY, layer.id())

    def _recall_imagery(self) -> None:
        project = QgsProject.instance()
        layer_id, _ = project.readEntry(*_IMAGERY_ENTRY)
        if layer := project.mapLayer(layer_id):
            self.imagery.setLayer(layer)
