"""Messages in QGIS's message bar that are removed when they no longer apply."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton


class Message:
    """One item in the message bar. A new text replaces the previous one."""

    def __init__(self, bar: Any, level: Any = Qgis.MessageLevel.Info) -> None:
        self._bar = bar
        self._level = level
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
