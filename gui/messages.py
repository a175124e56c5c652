"""Messages in QGIS's bar that go when they no longer hold."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton


class Message:
    """One place in the bar: a new text replaces the last."""

    def __init__(self, bar: Any, level: Any = Qgis.MessageLevel.Info) -> None:
        self._bar, self._level = bar, level
        self._item: Any = None

    def show(self, text: str, button: str = "", action: Callable[[], object] = bool) -> None:
        self.clear()
        self._item = self._bar.createMessage("Roadline", escape(text, quote=False))
        if button:
            widget = QPushButton(button)
            widget.clicked.connect(lambda: action())
            self._item.layout().addWidget(widget)
        self._bar.pushWidget(self._item, self._level, 0)

    def clear(self) -> None:
        if self._item is not None and not sip.isdeleted(self._item):
            self._bar.popWidget(self._item)
        self._item = None
