"""The dock's page for stations: it steps through narrow spots and doubtful roads."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...core import RoadlineError
from ...core.foundation.translation import tr
from ...core.maps.width_text import parse_width
from ...core.widths.inventory import NARROW_BELOW_M
from ..editing import save_edits
from ..highlight import zoom_to
from .edge_tool import EdgeTool
from .stations import Station, Stop, read_roads, stops_of, store

_SMALLEST_VIEW_M = 50.0
_DESCRIPTION_LINES = 5
_HINT = tr(
    "Drag an edge to correct one station, or with Shift along the whole road. Or type a width and "
    "press Enter. Ctrl+Z takes a change back."
)


class WidthPage(QWidget):
    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._canvas = canvas
        self.layer: Any = None
        self.current: Stop | None = None
        self._roads: dict[object, list[Station]] = {}
        self._stops: list[Stop] = []
        self._history: list[Stop] = []
        self._chosen = 0
        self._is_storing = False
        self.tool = EdgeTool(canvas)
        self.tool.picked.connect(self._choose)
        self.tool.dragged.connect(self._move_edge)
        self.facts, self.count, self.problem = (QLabel(wordWrap=True) for _ in range(3))
        self.facts.setMinimumHeight(_DESCRIPTION_LINES * self.fontMetrics().lineSpacing())
        self.problem.setTextFormat(Qt.TextFormat.PlainText)
        self.problem.setStyleSheet("color: #d0342c")
        self.typed = QLineEdit()
        self.typed.returnPressed.connect(self._use_typed)
        self.whole_road = QCheckBox(tr("Correct along the whole road"))
        self.whole_road.toggled.connect(lambda is_on: setattr(self.tool, "whole_road", is_on))
        self.narrow_below = QDoubleSpinBox(decimals=1, singleStep=0.1, keyboardTracking=False)
        self.narrow_below.setValue(NARROW_BELOW_M)
        self.narrow_below.valueChanged.connect(lambda: self.open(self.layer))
        self.save = QPushButton(tr("Save"))
        self.save.clicked.connect(lambda: self._attempt(lambda: save_edits(self.layer)))
        self.hide_lines = QPushButton(tr("Hide lines (hold H)"))
        self.keys: dict[Any, QPushButton] = {}
        self._lay_out()

    def _lay_out(self) -> None:
        buttons, form, layout, keys = QGridLayout(), QFormLayout(), QVBoxLayout(self), Qt.Key
        for place, (key, label, action) in enumerate(
            (
                (keys.Key_A, tr("Confirm (A)"), self._confirm),
                (keys.Key_W, tr("Type a width (W)"), self.start_typing),
                (keys.Key_B, tr("Back (B)"), self._go_back),
                (keys.Key_S, tr("Skip (S)"), self._advance),
                (
                    keys.Key_P,
                    tr("Previous station (P)"),
                    lambda: self._choose(self._chosen - 1, True),
                ),
                (keys.Key_N, tr("Next station (N)"), lambda: self._choose(self._chosen + 1, True)),
            )
        ):
            button = self.keys[key] = QPushButton(label)
            button.pressed.connect(self.setFocus)
            button.clicked.connect(lambda _=False, action=action: action())
            buttons.addWidget(button, *divmod(place, 2))
        buttons.addWidget(self.hide_lines, 3, 0)
        buttons.addWidget(self.save, 3, 1)
        for widget in (
            *self.findChildren(QPushButton),
            *self.keys.values(),
            self.hide_lines,
            self.save,
            self.whole_road,
        ):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        form.addRow(tr("Width (m)"), self.typed)
        form.addRow(self.whole_road)
        form.addRow(tr("Too narrow below (m)"), self.narrow_below)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.facts)
        layout.addLayout(buttons)
        layout.addLayout(form)
        for label in (self.count, self.problem, QLabel(_HINT, wordWrap=True)):
            layout.addWidget(label)
        layout.addStretch()

    def open(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None:
            self.layer.undoStack().indexChanged.disconnect(self._read_later)
            self.layer.editingStopped.disconnect(self._read_later)
            self._canvas.destinationCrsChanged.disconnect(self._read_later)
            self._canvas.unsetMapTool(self.tool)
        self.layer, self.current, self._roads, self._stops, self._history = layer, None, {}, [], []
        if layer is None:
            self._show()
            return
        layer.undoStack().indexChanged.connect(self._read_later)
        layer.editingStopped.connect(self._read_later)
        self._canvas.destinationCrsChanged.connect(self._read_later)
        self._attempt(self._read)
        self._go_to(next(iter(self.left), None))

    def _read_later(self) -> None:
        if not self._is_storing:
            QTimer.singleShot(0, self._read_again)

    def _read_again(self) -> None:
        self._attempt(self._read)

    def _read(self) -> None:
        """The order stays as it was at first, since checking a road changes its doubt."""
        self._roads = read_roads(self.layer)
        known = set(self._stops)
        added = (
            stop
            for stop in stops_of(self._roads, self.narrow_below.value())
            if stop not in known and not (known and stop.spot)
        )
        self._stops = [stop for stop in (*self._stops, *added) if self._stations(stop)]
        self._history = [stop for stop in self._history if self._stations(stop)]
        if self.current is None or not self._stations(self.current):
            self.current = next(iter(self.left), None)

    def undo(self, *, again: bool) -> None:
        """Undo or redo, and go to the road that this changed."""
        before = {key: [(s.width_m, s.checked) for s in own] for key, own in self._roads.items()}
        self._is_storing = True
        self.layer.undoStack().redo() if again else self.layer.undoStack().undo()
        self._is_storing = False
        self.layer.triggerRepaint()
        self._attempt(self._read)
        changed = [
            k
            for k, own in self._roads.items()
            if before.get(k) != [(s.width_m, s.checked) for s in own]
        ]
        if changed and (self.current is None or self.current.road not in changed):
            self._go_to(
                next((s for s in self._history[::-1] if s.road in changed), Stop(changed[0]))
            )

    def _stations(self, stop: Stop) -> list[Station]:
        return [s for s in self._roads.get(stop.road, ()) if not stop.spot or s.id in stop.spot]

    @property
    def left(self) -> list[Stop]:
        return [stop for stop in self._stops if not all(s.checked for s in self._stations(stop))]

    @property
    def _road(self) -> list[Station]:
        return self._roads.get(self.current.road, []) if self.current else []

    def _go_to(self, stop: Stop | None) -> None:
        self.current = stop
        if stop is not None:
            stations = self._stations(stop)
            worst = min(stations, key=lambda s: s.width_m if stop.spot else -(s.width_err or 0))
            self._chosen = self._road.index(worst)
            self._zoom_to(stations)
            self._canvas.setMapTool(self.tool)
        self._show()

    def _zoom_to(self, stations: list[Station]) -> None:
        move = self._canvas.mapSettings().layerToMapCoordinates
        points = [move(self.layer, QgsPointXY(*end)) for each in stations for end in each.ends]
        per_metre = points[0].distance(points[1]) / stations[0].width_m
        zoom_to(
            self._canvas,
            QgsGeometry.fromMultiPointXY(points).boundingBox(),
            _SMALLEST_VIEW_M * per_metre,
        )

    def _advance(self) -> None:
        """After the last one come those that were skipped."""
        start = 0
        if self.current in self._stops:
            self._history.append(self.current)
            start = self._stops.index(self.current) + 1
        left = set(self.left)
        self._go_to(next((s for s in self._stops[start:] + self._stops[:start] if s in left), None))

    def _go_back(self) -> None:
        if self._history:
            self._go_to(self._history.pop())

    def _choose(self, position: int, zoom: bool = False) -> None:
        self._chosen = position % len(self._road)
        if zoom:
            self._zoom_to([self._road[self._chosen]])
        self._show()

    def _store(self, moves: dict[Station, tuple[float, float]], label: str) -> bool:
        def change() -> None:
            self._is_storing = True
            try:
                store(self.layer, moves, label)
            finally:
                self._is_storing = False
            self._roads.update(read_roads(self.layer, [station.id for station in self._road]))

        return self._attempt(change)

    def _confirm(self) -> None:
        if self.current and self._store(
            dict.fromkeys(self._stations(self.current), (0, 0)), tr("Confirm widths")
        ):
            self._advance()

    def _to_correct(self, all_along: bool) -> list[Station]:
        return self._road if all_along else self._road[self._chosen : self._chosen + 1]

    def _move_edge(self, side: int, metres: float, all_along: bool) -> None:
        by = (0, metres) if side else (metres, 0)
        self._store(dict.fromkeys(self._to_correct(all_along), by), tr("Move an edge"))

    @property
    def inputs(self) -> tuple[QWidget, ...]:
        """Those that need the keys for themselves."""
        return self.typed, self.narrow_below, self.narrow_below.findChild(QLineEdit)

    def start_typing(self, text: str = "") -> None:
        self.typed.setFocus()
        self.typed.setText(text) if text else self.typed.selectAll()

    def _use_typed(self) -> None:
        if not (width_m := parse_width(self.typed.text())):
            self._show(
                tr("{text} is not a width. Write it in metres, like 6.5.", text=self.typed.text())
            )
            return
        stations = self._to_correct(self.whole_road.isChecked())
        self.setFocus()
        self._store({s: ((width_m - s.width_m) / 2,) * 2 for s in stations}, tr("Type a width"))

    def _attempt(self, action: Callable[[], None]) -> bool:
        problem = ""
        try:
            if self.layer is not None:
                action()
        except RoadlineError as error:
            problem = str(error)
        self._show(problem)
        return not problem

    def _show(self, problem: str = "") -> None:
        road = self._road
        self._chosen = max(0, min(self._chosen, len(road) - 1))
        self.tool.show(self.layer, road, self._chosen)
        self.problem.setText(problem)
        self.facts.setText(self._description(road))
        self.count.setText(
            tr("{left} left of {total}", left=len(self.left), total=len(self._stops))
        )
        self.typed.setText(f"{road[self._chosen].width_m:.2f}" if road else "")
        for widget in (*self.keys.values(), self.typed):
            widget.setEnabled(bool(road))
        self.keys[Qt.Key.Key_B].setEnabled(bool(self._history))
        self.save.setEnabled(self.layer is not None and self.layer.isModified())

    def _description(self, road: list[Station]) -> str:
        if self.current is None or not road:
            if not self._stops:
                return tr("This layer has no stations.")
            return tr(
                "<b>All checked.</b> Save, and give these stations to <b>Road inventory</b>, or to "
                "the next <b>Measure road widths</b>."
            )
        title = (
            tr("Narrow spot: is it right?")
            if self.current.spot
            else tr("Are this road's edges right?")
        )
        widths, station = [each.width_m for each in road], road[self._chosen]
        whole = tr(
            "The road is {width:.1f} m wide, from {least:.1f} to {most:.1f} m. Stations checked: "
            "{checked} of {count}.",
            width=np.median(widths),
            least=min(widths),
            most=max(widths),
            checked=sum(each.checked for each in road),
            count=len(road),
        )
        error = "" if station.width_err is None else f" ± {station.width_err:.1f}"
        here = tr(
            "At {along:.0f} m: {width:.1f}{error} m.",
            along=station.along_m,
            width=station.width_m,
            error=error,
        )
        return f"<b>{escape(title)}</b><br>{escape(here)}<br>{escape(whole)}"
