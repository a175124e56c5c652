"""The review dock: it connects the panel, the keys and the canvas to a review of ways or of widths."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsCsException, QgsFeature, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsMapTool
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QComboBox, QScrollArea, QWidget

from ...core import RoadlineError
from ...core.foundation.translation import tr
from ..checking.page import WidthPage
from ..checking.stations import holds_stations
from ..editing import TAKES_KEYS, fill_in, takes_roads
from .own_map import NeedsValues, OwnMap
from .panel import Panel
from .session import UNDO_LABELS, Filter, Session
from .spotlight import Spotlight
from .suggestions import Suggestion, holds_an_update, holds_suggestions, some_mapped_roads
from .way_tools import Trace, WayTools

_SCROLL_BAR_PX = 24
_HIDE_KEY = Qt.Key.Key_H
_KEY_EVENTS = QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease


class ReviewDock(QgsDockWidget):
    def __init__(self, canvas: Any, trace: Trace, parent: Any) -> None:
        super().__init__(tr("Review"), parent)
        self.setObjectName("RoadlineReview")
        self.session: Session | None = None
        self._canvas = canvas
        self.widths = WidthPage(canvas)
        self.spotlight = Spotlight(canvas, self.widths.tool.bands)
        self._connections: list[tuple[Any, Callable[..., Any]]] = []
        self._map_declined = False
        self._compared: object = None
        self.panel = Panel(WayTools(canvas, trace, self._attempt), self.widths)
        scrolling = QScrollArea(widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame)
        scrolling.setWidget(self.panel)
        scrolling.setMinimumWidth(self.panel.sizeHint().width() + _SCROLL_BAR_PX)
        self.setWidget(scrolling)
        self._connect_panel()
        self._view: Any = None
        self.openedStateChanged.connect(self._opened)
        project = QgsProject.instance()
        project.layersAdded.connect(self._list_layers)
        project.layersWillBeRemoved.connect(self._forget_layers)
        for widget in (canvas, self, *self.findChildren(QWidget)):
            widget.installEventFilter(self)

    def _connect_panel(self) -> None:
        panel = self.panel
        panel.accept.clicked.connect(lambda: self._decide_current("accept"))
        panel.reject.clicked.connect(lambda: self._decide_current("reject"))
        panel.skip.clicked.connect(lambda: self._attempt(Session.advance))
        panel.back.clicked.connect(lambda: self._attempt(Session.go_back))
        panel.accept_all.clicked.connect(self._accept_all)
        panel.catch_up.clicked.connect(self._catch_up)
        for button in (panel.hide_lines, self.widths.hide_lines):
            button.pressed.connect(self.spotlight.hide_lines)
            button.released.connect(self.spotlight.show_lines)
        panel.way_tools.is_in_own_map = self._is_in_own_map
        panel.layers.activated.connect(self._start)
        panel.maps.activated.connect(self._use_map)
        panel.in_view.toggled.connect(self._take_view)
        panel.filter_changed.connect(self._use_filter)

    def review(self, layer: QgsVectorLayer | None = None) -> None:
        """Open on this layer, or else on the active one, or on the one that was last reviewed."""
        active = self._canvas.currentLayer()
        is_a_map = (
            takes_roads(active) and not holds_an_update(active) and not holds_stations(active)
        )
        if layer is None and not is_a_map and (holds_suggestions(active) or holds_stations(active)):
            layer = active
        self._list_layers()
        if layer is not None:
            self.panel.layers.setCurrentIndex(self.panel.layers.findData(layer.id()))
        self.setUserVisible(True)
        self._start()
        self.panel.setFocus()

    def remove(self) -> None:
        self._disconnect()
        self.session = None
        project = QgsProject.instance()
        project.layersAdded.disconnect(self._list_layers)
        project.layersWillBeRemoved.disconnect(self._forget_layers)
        self._canvas.removeEventFilter(self)
        self.spotlight.remove()
        self.panel.way_tools.click.stop()
        self.widths.open(None)
        self.widths.tool.remove()

    def _keys(self) -> dict[Any, Any]:
        """The button that each key presses now."""
        if not self.isVisible() or (self.session is None and self.widths.layer is None):
            return {}
        if self.session is None:
            return self.widths.keys
        panel, keys = self.panel, Qt.Key
        own = {keys.Key_A: panel.accept, keys.Key_R: panel.reject, keys.Key_S: panel.skip}
        return {**own, keys.Key_B: panel.back, **panel.way_tools.keys}

    def eventFilter(self, widget: Any, event: Any) -> bool:
        """The keys work in the dock, and on the canvas unless a tool there is drawing."""
        kind = event.type()
        if kind in (QEvent.Type.FocusOut, QEvent.Type.WindowDeactivate):
            self.spotlight.show_lines()  # the key's release would go elsewhere
        if kind not in _KEY_EVENTS or not (keys := self._keys()):
            return False
        inputs = self.widths.inputs
        if widget in inputs or (widget is not self._canvas and any(w.hasFocus() for w in inputs)):
            return False
        tool = self._canvas.mapTool() if widget is self._canvas else None
        if tool and (tool.property(TAKES_KEYS) or tool.flags() & QgsMapTool.Flag.EditTool):
            return False
        if event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier and not event.text().isdigit():
            return self._undo_or_redo(event)
        is_a_width = self.session is None and event.text().isdigit()
        cancels = (
            event.key() == Qt.Key.Key_Escape
            and self._canvas.mapTool() is self.panel.way_tools.click
        )
        if not (is_a_width or cancels or event.key() in (_HIDE_KEY, *keys)):
            return False
        event.accept()  # before QGIS's own shortcuts
        if kind == QEvent.Type.ShortcutOverride or event.isAutoRepeat():
            return True
        if event.key() == _HIDE_KEY:
            pressed = kind == QEvent.Type.KeyPress
            self.spotlight.hide_lines() if pressed else self.spotlight.show_lines()
        elif kind == QEvent.Type.KeyPress and is_a_width:
            self.widths.start_typing(event.text())
        elif kind == QEvent.Type.KeyPress:
            self._show(zoom=False) if cancels else keys[event.key()].click()
        return True

    def _undo_or_redo(self, event: Any) -> bool:
        """Undo or redo the review's last change. QGIS would use the active layer instead."""
        again = event.matches(QKeySequence.StandardKey.Redo)
        if not (again or event.matches(QKeySequence.StandardKey.Undo)):
            return False
        layer = (
            self.widths.layer if self.session is None else self._last_changed(self.session, again)
        )
        if layer is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and self.session is None:
            self.widths.undo(again=again)
        elif event.type() == QEvent.Type.KeyPress:
            layer.undoStack().redo() if again else layer.undoStack().undo()
            layer.triggerRepaint()
            self._refresh(zoom=layer is not getattr(self.session, "layer", None))
        return True

    def _last_changed(self, session: Session, again: bool) -> Any:
        """A fix is a step of the suggestions, and an accept one of the user's map."""
        own = self._chosen(self.panel.maps)
        if own is not None and session.is_maps_turn(again=again):
            return own
        return session.layer if session.layer.isEditable() else None

    @staticmethod
    def _chosen(box: QComboBox) -> Any:
        return QgsProject.instance().mapLayer(box.currentData() or "")

    def _opened(self, is_open: bool) -> None:
        if not is_open:
            self.spotlight.show()
            self.panel.way_tools.click.stop()
            self.widths.open(None)
        elif self.session is None:
            self._list_layers()
        else:
            self._show(zoom=False)

    def _connect(self, signal: Any, slot: Callable[..., Any]) -> None:
        signal.connect(slot)
        self._connections.append((signal, slot))

    def _disconnect(self) -> None:
        for signal, slot in self._connections:
            with suppress(TypeError, RuntimeError):
                signal.disconnect(slot)
        self._connections = []

    def _forget_layers(self, ids: Sequence[Any]) -> None:
        self.spotlight.show_lines()
        ids = [each if isinstance(each, str) else each.id() for each in ids]
        if self.session is not None and self.session.layer.id() in ids:
            self.session = None
        if self.widths.layer is not None and self.widths.layer.id() in ids:
            self.widths.open(None)
        self._list_layers(without=ids)

    def _list_layers(self, _: Any = None, without: Sequence[str] = ()) -> None:
        """List the layers of suggestions, and the line layers in edit mode that can be the map."""
        project = QgsProject.instance()
        layers = [
            layer
            for key, layer in project.mapLayers().items()
            if key not in without and isinstance(layer, QgsVectorLayer)
        ]
        reviewed = self.session.layer if self.session else None
        others = [each for each in layers if each is not reviewed and not holds_stations(each)]
        maps = [layer for layer in others if takes_roads(layer) and not holds_an_update(layer)]
        offered = [layer for layer in layers if holds_suggestions(layer) or holds_stations(layer)]
        self.panel.offer(sorted(offered, key=lambda layer: not holds_an_update(layer)), maps)
        if self.session is not None:
            if not self.panel.maps.currentData() and not self._map_declined:
                self._choose_map(self.session, maps)
            if self._compared != (self.session, self.panel.maps.currentData()):
                self._compared = self.session, self.panel.maps.currentData()
                self.session.forget_steps()
                self._attempt(lambda session: session.compare_with(self._own(session)), zoom=False)
        self._watch(layers)
        is_idle = self.session is None and self.widths.layer is None
        if is_idle and self.isVisible() and self.panel.layers.count():
            self._start()
        self._show(zoom=False)

    def _choose_map(self, session: Session, maps: Sequence[QgsVectorLayer]) -> None:
        """Choose a layer that has the checked roads. The user may be editing rivers too."""
        with suppress(RoadlineError):
            mapped = some_mapped_roads(session.layer)
            for layer in maps:
                own = OwnMap(layer, session.layer)
                is_first_map = not mapped and layer is self._canvas.currentLayer()
                if is_first_map or any(own.find(each) is not None for each in mapped):
                    self.panel.maps.setCurrentIndex(self.panel.maps.findData(layer.id()))
                    return

    def _own(self, session: Session) -> OwnMap | None:
        layer = self._chosen(self.panel.maps)
        return OwnMap(layer, session.layer) if takes_roads(layer) else None

    def _is_in_own_map(self, session: Session) -> bool:
        own = self._own(session)
        return own is not None and any(own.find(each) is not None for each in session.current_way)

    def _watch(self, layers: Sequence[QgsVectorLayer]) -> None:
        self._disconnect()
        for layer in layers:
            self._connect(layer.editingStarted, self._list_layers)
            self._connect(layer.editingStopped, self._list_layers)
        if (session := self.session) is None:
            return
        self._connect(session.layer.afterCommitChanges, self._refresh)
        self._connect(session.layer.subsetStringChanged, self._refresh)
        self._connect(session.layer.undoStack().indexChanged, self._refresh_later)
        if (own := self._chosen(self.panel.maps)) is not None:
            self._connect(own.undoStack().indexChanged, self._follow_undo)
            self._connect(own.beforeCommitChanges, self._keep_decisions)

    def _use_map(self) -> None:
        self._map_declined = not self.panel.maps.currentData()
        self._list_layers()

    def _keep_decisions(self) -> None:
        if self.session is not None:
            self.session.forget_steps()

    def _start(self) -> None:
        layer = self._chosen(self.panel.layers)
        if self.session is not None and self.session.layer is layer:
            self._refresh(zoom=True)
            return
        self.session = None
        self.widths.open(layer if holds_stations(layer) else None)
        if holds_suggestions(layer):
            try:
                self.session = Session(layer)
            except RoadlineError as error:
                self._show(zoom=False, problem=str(error))
                return
            self._list_layers()
        self._take_view()

    def _refresh_later(self) -> None:
        QTimer.singleShot(0, self._refresh)

    def _refresh(self, zoom: bool = False) -> None:
        self._attempt(Session.refresh, zoom=zoom)

    def _take_view(self) -> None:
        """Remember the current view for the filter, because each suggestion moves the canvas."""
        self._view = None
        if self.session is not None and self.panel.in_view.isChecked():
            self._view = self.spotlight.view_in(self.session.layer)
        self._use_filter()

    def _use_filter(self) -> None:
        wanted = Filter(*self.panel.filter_values(), self._view)
        self._attempt(lambda session: session.use(wanted))

    def _follow_undo(self, position: int) -> None:
        stack = self._chosen(self.panel.maps).undoStack()

        def is_ours(at: int) -> bool:
            return stack.text(at - 1) in UNDO_LABELS.values()

        self._attempt(lambda session: session.follow_undo(position, is_ours), zoom=False)

    def _decide_current(self, decision: str) -> None:
        if self.session is not None and self.session.current is not None:
            self._decide(dict.fromkeys(self.session.current_way, decision))

    def _accept_all(self) -> None:
        if self.session is not None:
            self._decide({each: "accept" for way in self.session.left for each in way})

    def _catch_up(self) -> None:
        """Apply the earlier decisions to the map. Roads that need a form are applied one by one."""
        if self.session is not None:
            pending = {each: str(each.decision) for each in self.session.pending}
            self._decide(pending)
            if len(self.session.pending) == len(pending) > 1:
                first = next(iter(pending))
                self._decide({first: pending[first]})

    def _decide(self, decisions: dict[Suggestion, str], filled: QgsFeature | None = None) -> None:
        def decide(session: Session) -> None:
            own = self._own(session)
            try:
                session.decide(decisions, own, filled)
            except NeedsValues as need:
                if own is None or len({each.way for each in decisions}) > 1:
                    raise
                fill_in(own.layer, need.feature, self.window(), partial(self._decide, decisions))

        self._attempt(decide)

    def _attempt(
        self, action: Callable[[Session], object], *, zoom: bool = True, hint: str = ""
    ) -> None:
        problem = ""
        if self.session is not None:
            try:
                action(self.session)
                problem = self.session.warning
                self.session.warning = ""
            except RoadlineError as error:
                problem = str(error)
        self._show(zoom=zoom, problem=problem, hint="" if problem else hint)

    def _show(self, *, zoom: bool, problem: str = "", hint: str = "") -> None:
        """A click that was waited for is called off, unless there is a `hint` for it."""
        session = self.session
        if not hint:
            self.panel.way_tools.click.stop()
        self.panel.show_widths(self.widths.layer is not None)
        self.panel.describe(session, problem, hint)
        if session is None or session.current is None or not self.isVisible():
            self.spotlight.show()
            return
        with suppress(QgsCsException):
            self.spotlight.show(session.current_way, session.layer, zoom=zoom)
