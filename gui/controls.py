"""The Roadline menu and toolbar."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..algorithms.framework.base import icon
from ..algorithms.framework.events import events
from ..core.foundation.translation import tr
from .manual import Manual
from .messages import Message
from .review.dock import ReviewDock
from .tracing.toolbar import TracingControls

_MENU_TOOLS = (
    "extractroads",
    "measurewidths",
    "roadinventory",
    "updateroads",
    "applyupdate",
    "traindetector",
    "buildmosaic",
)


class Controls:
    """Everything that the plugin adds to the QGIS window."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        window = iface.mainWindow()
        self.menu = QMenu(tr("Road&line"), window)
        self.tracing = TracingControls(iface.mapCanvas(), iface.messageBar(), self.menu)
        self.manual: Manual | None = None

        self.dock = ReviewDock(iface.mapCanvas(), self.tracing.tool.trace_between, window)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.review = QAction(icon("review"), tr("Review"), self.menu)
        self.review.triggered.connect(lambda: self._review())

        self._fill_menu()
        window.menuBar().insertMenu(iface.firstRightStandardMenu().menuAction(), self.menu)
        self.toolbar = iface.addToolBar("Roadline")
        self._fill_toolbar()

        self._result = Message(iface.messageBar(), Qgis.MessageLevel.Success)
        events.updated.connect(self._offer_review)
        events.measured.connect(self._offer_check)
        events.trained.connect(self._report_training)

    def _fill_menu(self) -> None:
        for name in _MENU_TOOLS:
            tool = QgsApplication.processingRegistry().algorithmById(f"roadline:{name}")
            self.menu.addAction(
                tool.icon(), f"{tool.displayName()}…", partial(self._open_dialog, tool.id())
            )
        self.menu.addSeparator()
        self.menu.addActions([self.review, self.tracing.action])
        self.menu.addSeparator()
        self.menu.addAction(
            QgsApplication.getThemeIcon("/mActionHelpContents.svg"), tr("Help"), self._help
        )

    def _fill_toolbar(self) -> None:
        self.toolbar.setObjectName("RoadlineToolbar")
        extract_roads = self.menu.actions()[0]
        self.toolbar.addAction(extract_roads)
        self.toolbar.addAction(self.review)
        self.tracing.add_to(self.toolbar)

    def _offer_review(self, layer: Any) -> None:
        rows = [(feature["status"], feature["way_id"]) for feature in layer.getFeatures()]
        new = len({way_id for status, way_id in rows if status == "new"})  # as the dock counts them
        missing = sum(status == "missing" for status, _ in rows)
        text = tr("{new} new and {missing} missing roads were found.", new=new, missing=missing)
        button = tr("Review suggestions") if new or missing else ""
        self._result.show(text, button, partial(self._review, layer.id()))
        layer.willBeDeleted.connect(self._result.clear)

    def _offer_check(self, layer: Any) -> None:
        text = tr("{count} stations were measured.", count=layer.featureCount())
        self._result.show(text, tr("Check widths"), partial(self._review, layer.id()))
        layer.willBeDeleted.connect(self._result.clear)

    def _review(self, layer_id: str = "") -> None:
        self._result.clear()
        self.dock.review(QgsProject.instance().mapLayer(layer_id))

    def _report_training(self, scores: str) -> None:
        self._result.show(scores)
        self.tracing.list_detectors()

    def _help(self) -> None:
        self.manual = self.manual or Manual(self._iface.mainWindow())
        self.manual.show()
        self.manual.raise_()

    def _open_dialog(self, tool_id: str) -> None:
        import processing

        processing.execAlgorithmDialog(tool_id)

    def remove(self) -> None:
        events.updated.disconnect(self._offer_review)
        events.measured.disconnect(self._offer_check)
        events.trained.disconnect(self._report_training)
        self.tracing.remove()
        self.dock.remove()
        self._result.clear()
        window = self._iface.mainWindow()
        window.menuBar().removeAction(self.menu.menuAction())
        window.removeToolBar(self.toolbar)
        window.removeDockWidget(self.dock)
        for widget in (self.toolbar, self.dock):
            widget.setParent(None)
        for part in (self.toolbar, self.dock, self.menu):
            part.deleteLater()
        if self.manual is not None:
            self.manual.deleteLater()
