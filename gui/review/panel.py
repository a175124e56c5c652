"""The widgets of the dock."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.layers.suggestions import SUGGESTED
from ...core.foundation.translation import tr
from ...core.network.roads import ROAD_TYPES
from .session import Session

_TITLES = {"new": tr("New road: add it?"), "missing": tr("Missing road: remove it?")}
_DECIDED = {"accept": "Accepted.", "reject": "Rejected.", None: ""}


def _choices(names: Sequence[str]) -> QComboBox:
    box = QComboBox()
    for name in ("", *names):
        box.addItem(name or "any", name)
    return box


def _refill(box: QComboBox, entries: Sequence[tuple[str, str]]) -> None:
    chosen = box.currentData()
    box.clear()
    for entry in entries:
        box.addItem(*entry)
    box.setCurrentIndex(max(0, box.findData(chosen)))


class Panel(QWidget):
    filter_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.layers, self.maps = QComboBox(), QComboBox()
        self.maps.setToolTip(
            tr("Start editing your own road layer, and accepting changes it at once.")
        )
        self.facts, self.count, self.problem = (QLabel(wordWrap=True) for _ in range(3))
        self.facts.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.problem.setTextFormat(Qt.TextFormat.PlainText)
        self.problem.setStyleSheet("color: #d0342c")
        self.accept, self.reject = QPushButton(tr("Accept (A)")), QPushButton(tr("Reject (R)"))
        self.back, self.skip = QPushButton(tr("Back (B)")), QPushButton(tr("Skip (S)"))
        self.hide_lines, self.accept_all = QPushButton(tr("Hide lines (hold H)")), QPushButton()
        self.catch_up = QPushButton()
        layers, buttons, layout = QFormLayout(), QGridLayout(), QVBoxLayout(self)
        layers.addRow(tr("Suggestions"), self.layers)
        layers.addRow(tr("Your map"), self.maps)
        for place, button in enumerate((self.accept, self.reject, self.back, self.skip)):
            buttons.addWidget(button, *divmod(place, 2))
        buttons.addWidget(self.hide_lines, 2, 0, 1, 2)
        layout.addLayout(layers)
        layout.addWidget(self.facts)
        layout.addLayout(buttons)
        for widget in (self.count, self.problem, self.catch_up, self._filters()):
            layout.addWidget(widget)
        layout.addStretch()
        for button in self.findChildren(QPushButton):  # a disabled one would pass the keys on
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.pressed.connect(self.setFocus)

    def _filters(self) -> QGroupBox:
        self.status, self.road_type = _choices(SUGGESTED), _choices((*ROAD_TYPES, "unknown"))
        self.confidence = QDoubleSpinBox(maximum=1, singleStep=0.05, keyboardTracking=False)
        self.in_view = QCheckBox(tr("Only in the present view"))
        self.in_view.setToolTip(tr("The view as it is when you tick this."))
        for box in (self.status, self.road_type):
            box.currentIndexChanged.connect(self.filter_changed)
        self.confidence.valueChanged.connect(self.filter_changed)
        group = QGroupBox(tr("Filter"))
        form = QFormLayout(group)
        form.addRow(tr("Status"), self.status)
        form.addRow(tr("Type"), self.road_type)
        form.addRow(tr("Confidence from"), self.confidence)
        form.addRow(self.in_view)
        form.addRow(self.accept_all)
        return group

    def filter_values(self) -> tuple[str, str, float]:
        return self.status.currentData(), self.road_type.currentData(), self.confidence.value()

    def offer(self, suggestions: Sequence[Any], maps: Sequence[Any]) -> None:
        _refill(self.layers, [(layer.name(), layer.id()) for layer in suggestions])
        no_map = tr("(only store decisions)"), ""
        _refill(self.maps, [no_map, *((layer.name(), layer.id()) for layer in maps)])

    def describe(self, session: Session | None, problem: str) -> None:
        current = session.current if session else None
        left = len(session.left) if session else 0
        undecided = sum(not each.decision for each in session.all) if session else 0
        if session is None:
            text = tr("Run <b>Update roads</b>, or add its output to the project.")
        elif current is not None:
            text = (
                f"<b>{_TITLES[str(current.road.status)]}</b> {_DECIDED[current.decision]}<br>"
                f"{escape(current.description())}"
            )
        elif undecided:
            text = tr("No suggestion that is left passes the filter.")
        elif session.pending:
            text = tr("All are decided, but some decisions are not in your map yet.")
        elif self.maps.currentData():
            text = tr("<b>All done.</b> Save your map's edits.")
        else:
            text = tr(
                "<b>All done.</b> Run <b>Apply an update</b> to put the decisions into your map."
            )
        self.facts.setText(text)
        hidden = tr(", and {value} more outside the filter", value=undecided - left) * (
            undecided > left
        )
        self.count.setText(
            tr("{left} left of {count}{hidden}", left=left, count=len(session.all), hidden=hidden)
            if session
            else ""
        )
        self.problem.setText(problem)
        pending = len(session.pending) if session else 0
        self.catch_up.setText(tr("Put {pending} earlier decisions into your map", pending=pending))
        self.catch_up.setVisible(bool(pending))
        self.accept_all.setText(tr("Accept all {left} that match", left=left))
        self.accept_all.setEnabled(bool(left))
        self.back.setEnabled(session is not None)
        for button in (self.accept, self.reject, self.skip):
            button.setEnabled(current is not None)
