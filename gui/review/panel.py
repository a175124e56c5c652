"""The widgets of the dock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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

from ...algorithms.layers.display_names import ROAD_TYPE_LABELS, STATUS_LABELS
from ...core.foundation.translation import tr
from ...core.maps.suggestions import SUGGESTED
from .session import Session
from .suggestions import description
from .way_tools import WayTools

_TITLES = {"new": tr("New road: add it?"), "missing": tr("Missing road: remove it?")}
_DECIDED = {"accept": tr("Accepted."), "reject": tr("Rejected."), None: ""}
# The description keeps this height, so that the buttons do not move between suggestions.
_DESCRIPTION_LINES = 4


def _choices(labels: Mapping[str, str]) -> QComboBox:
    """Make a filter's box. It shows the labels, and holds the stored values as its data."""
    box = QComboBox()
    box.addItem(tr("any"), "")
    for value, label in labels.items():
        box.addItem(label, value)
    return box


def _refill(box: QComboBox, entries: Sequence[tuple[str, str]]) -> None:
    chosen = box.currentData()
    box.clear()
    for entry in entries:
        box.addItem(*entry)
    box.setCurrentIndex(max(0, box.findData(chosen)))


class Panel(QWidget):
    filter_changed = pyqtSignal()

    def __init__(self, way_tools: WayTools, widths: QWidget) -> None:
        """`widths` is shown in place of the rest for a layer of stations."""
        super().__init__()
        self.way_tools, self._widths, self._ways = way_tools, widths, QWidget()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.layers = QComboBox()
        self.maps = QComboBox()
        self.maps.setToolTip(
            tr(
                "Turn on editing for your road layer to choose it here. Each suggestion that you "
                "accept then changes it immediately."
            )
        )
        self.facts = QLabel(wordWrap=True)
        self.count = QLabel(wordWrap=True)
        self.problem = QLabel(wordWrap=True)
        self.facts.setMinimumHeight(_DESCRIPTION_LINES * self.fontMetrics().lineSpacing())
        self.problem.setTextFormat(Qt.TextFormat.PlainText)
        self.problem.setStyleSheet("color: #d0342c")
        self.accept = QPushButton(tr("Accept (A)"))
        self.reject = QPushButton(tr("Reject (R)"))
        self.back = QPushButton(tr("Back (B)"))
        self.skip = QPushButton(tr("Skip (S)"))
        self.hide_lines = QPushButton(tr("Hide lines (hold H)"))
        self.accept_all = QPushButton()
        self.catch_up = QPushButton()
        self._lay_out()
        # If the button with the focus were disabled, the keys would go to another widget.
        for button in self._ways.findChildren(QPushButton):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.pressed.connect(self.setFocus)

    def _lay_out(self) -> None:
        layers = QFormLayout()
        buttons = QGridLayout()
        top, outer, layout = QFormLayout(), QVBoxLayout(self), QVBoxLayout(self._ways)
        top.addRow(tr("Layer"), self.layers)
        outer.addLayout(top)
        outer.addWidget(self._ways)
        outer.addWidget(self._widths)
        self._widths.hide()
        layout.setContentsMargins(0, 0, 0, 0)
        layers.addRow(tr("Your map"), self.maps)
        for place, button in enumerate((self.accept, self.reject, self.back, self.skip)):
            buttons.addWidget(button, *divmod(place, 2))
        buttons.addWidget(self.hide_lines, 2, 0, 1, 2)
        layout.addLayout(layers)
        layout.addWidget(self.facts)
        layout.addLayout(buttons)
        for widget in (self.count, self.problem, self.catch_up, self.way_tools, self._filters()):
            layout.addWidget(widget)
        layout.addStretch()

    def _filters(self) -> QGroupBox:
        self.status = _choices({status: STATUS_LABELS[status] for status in SUGGESTED})
        self.road_type = _choices({**ROAD_TYPE_LABELS, "unknown": tr("unknown")})
        self.confidence = QDoubleSpinBox(maximum=1, singleStep=0.05, keyboardTracking=False)
        self.in_view = QCheckBox(tr("Only in the current view"))
        self.in_view.setToolTip(
            tr("The filter uses the map view at the moment when you tick this box.")
        )
        for box in (self.status, self.road_type):
            box.currentIndexChanged.connect(self.filter_changed)
        self.confidence.valueChanged.connect(self.filter_changed)
        group = QGroupBox(tr("Filter"))
        form = QFormLayout(group)
        form.addRow(tr("Status"), self.status)
        form.addRow(tr("Type"), self.road_type)
        form.addRow(tr("Lowest confidence"), self.confidence)
        form.addRow(self.in_view)
        form.addRow(self.accept_all)
        return group

    def filter_values(self) -> tuple[str, str, float]:
        return self.status.currentData(), self.road_type.currentData(), self.confidence.value()

    def offer(self, suggestions: Sequence[Any], maps: Sequence[Any]) -> None:
        _refill(self.layers, [(layer.name(), layer.id()) for layer in suggestions])
        no_map = tr("(only store decisions)"), ""
        _refill(self.maps, [no_map, *((layer.name(), layer.id()) for layer in maps)])

    def show_widths(self, wanted: bool) -> None:
        self._ways.setVisible(not wanted)
        self._widths.setVisible(wanted)

    def describe(self, session: Session | None, problem: str, hint: str = "") -> None:
        self.way_tools.describe(session)
        left = len(session.left) if session else 0
        pending = len(session.pending) if session else 0
        self.facts.setText(f"<b>{escape(hint)}</b>" if hint else self._facts_text(session))
        self.count.setText(_count_text(session) if session else "")
        self.problem.setText(problem)
        self.catch_up.setText(tr("Apply {count} earlier decisions to your map", count=pending))
        self.catch_up.setVisible(bool(pending))
        self.accept_all.setText(tr("Accept all {count} that match", count=left))
        self.accept_all.setEnabled(bool(left))
        self.back.setEnabled(session is not None)
        for button in (self.accept, self.reject, self.skip):
            button.setEnabled(session is not None and session.current is not None)

    def _facts_text(self, session: Session | None) -> str:
        """Describe the current suggestion, or say what to do next."""
        if session is None:
            return tr(
                "Run <b>Update roads</b> or <b>Extract roads</b>, or measure widths with stations."
            )
        if (current := session.current) is not None:
            title = _TITLES[str(current.road.status)]
            facts = escape(description(session.current_way))
            return f"<b>{title}</b> {_DECIDED[current.decision]}<br>{facts}"
        if any(not each.decision for each in session.all):
            return tr("None of the remaining suggestions matches the filter.")
        if session.pending:
            return tr(
                "Every suggestion has a decision, but some decisions are not in your map yet."
            )
        if self.maps.currentData():
            return tr("<b>All done.</b> Save the edits to your map.")
        return tr("<b>All done.</b> Run <b>Apply an update</b> to put the decisions into your map.")


def _count_text(session: Session) -> str:
    left = len(session.left)
    total = len(ways := session.ways)
    hidden = sum(not way[0].decision for way in ways) - left
    if hidden:
        return tr(
            "{left} left of {total}, and {hidden} more outside the filter",
            left=left,
            total=total,
            hidden=hidden,
        )
    return tr("{left} left of {total}", left=left, total=total)
