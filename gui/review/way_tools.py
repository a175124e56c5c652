"""The dock's buttons that fix the current way, and the one click that some of them wait for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QPushButton

from ...core import RoadlineError
from ...core.foundation.translation import tr
from .fixes import WayFixer
from .session import Session

# From two points on the canvas to the line between them, which it gives to the third argument.
Trace = Callable[[np.ndarray, np.ndarray, Callable[[np.ndarray], None]], None]
# Runs an action on the session, and shows its result, its error or the given hint.
Attempt = Callable[..., None]


class OneClick(QgsMapTool):
    """Gives way to the tool before it after a click, or after Esc."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._then: Callable[[np.ndarray], None] | None = None
        self._before: Any = None

    def wait(self, then: Callable[[np.ndarray], None]) -> None:
        if self.canvas().mapTool() is not self:
            self._before = self.canvas().mapTool()
        self._then = then
        self.canvas().setMapTool(self)

    def stop(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._before is not None:
                self.canvas().setMapTool(self._before)
        self._then = self._before = None

    def canvasReleaseEvent(self, event: Any) -> None:
        then, point = self._then, event.originalMapPoint()
        self.stop()
        if then and event.button() == Qt.MouseButton.LeftButton:
            then(np.array([point.x(), point.y()]))


class WayTools(QGroupBox):
    def __init__(self, canvas: Any, trace: Trace, attempt: Attempt) -> None:
        super().__init__(tr("Fix this way"))
        self._canvas, self._trace, self._attempt = canvas, trace, attempt
        self.click = OneClick(canvas)
        self.is_in_own_map: Callable[[Session], bool] = lambda _: False
        self.keys: dict[Any, QPushButton] = {}
        grid, keys = QGridLayout(self), Qt.Key
        for place, (key, label, action) in enumerate(
            (
                (
                    keys.Key_E,
                    tr("Extend (E)"),
                    partial(
                        self._after_a_click, tr("Click where the way goes on to."), self._extend
                    ),
                ),
                (keys.Key_J, tr("Join (J)"), partial(self._fix, WayFixer.join)),
                (
                    keys.Key_T,
                    tr("Trim (T)"),
                    partial(
                        self._after_a_click,
                        tr("Click where the way should end."),
                        partial(self._fix_at, WayFixer.trim),
                    ),
                ),
                (
                    keys.Key_X,
                    tr("Split (X)"),
                    partial(
                        self._after_a_click,
                        tr("Click where the way should be split."),
                        partial(self._fix_at, WayFixer.split),
                    ),
                ),
                (keys.Key_Y, tr("Type (Y)"), partial(self._fix, WayFixer.change_type)),
            )
        ):
            button = self.keys[key] = QPushButton(label)
            button.clicked.connect(lambda _=False, action=action: action())
            grid.addWidget(button, *divmod(place, 2))
        self.save = QPushButton(tr("Save"))
        self.save.setToolTip(tr("Save the fixes, and the decisions since the first of them."))
        self.save.clicked.connect(lambda: attempt(Session.save, zoom=False))
        grid.addWidget(self.save, 2, 1)

    def describe(self, session: Session | None) -> None:
        current = session.current if session else None
        for button in self.keys.values():
            button.setEnabled(current is not None and current.road.status == "new")
        self.save.setEnabled(session is not None and session.layer.isModified())

    def _fixer(self, session: Session) -> WayFixer:
        if self.is_in_own_map(session):
            raise RoadlineError(
                tr("This way is in your map already. Edit it there, or reject it first.")
            )
        return WayFixer(session.layer, session.current_way)

    def _fix(self, action: Callable[[WayFixer], None]) -> None:
        def fix(session: Session) -> None:
            if session.current is not None:
                action(self._fixer(session))
                session.refresh()

        self._attempt(fix, zoom=False)

    def _after_a_click(self, hint: str, then: Callable[[np.ndarray], None]) -> None:
        def wait(session: Session) -> None:
            self._fixer(session)
            self.click.wait(then)

        self._attempt(wait, zoom=False, hint=f"{hint} {tr('Esc cancels.')}")

    def _moved(self, session: Session, points: np.ndarray, *, to_layer: bool) -> np.ndarray:
        settings = self._canvas.mapSettings()
        move = settings.mapToLayerCoordinates if to_layer else settings.layerToMapCoordinates
        return np.array([tuple(move(session.layer, QgsPointXY(*xy))) for xy in points])

    def _fix_at(self, action: Callable[[WayFixer, np.ndarray], None], point: np.ndarray) -> None:
        def fix(session: Session) -> None:
            (place,) = self._moved(session, point[None], to_layer=True)
            action(self._fixer(session), place)
            session.refresh()

        self._attempt(fix, zoom=False)

    def _extend(self, point: np.ndarray) -> None:
        def start(session: Session) -> None:
            end = self._fixer(session).end_towards(
                self._moved(session, point[None], to_layer=True)[0]
            )
            traced = partial(self._traced, session, session.current)
            self._trace(self._moved(session, end[None], to_layer=False)[0], point, traced)

        self._attempt(start, zoom=False)

    def _traced(self, started: Session, current: object, line: np.ndarray) -> None:
        def extend(session: Session) -> None:
            if session is not started or session.current is not current:
                raise RoadlineError(
                    tr(
                        "The review went on before that way was traced. Go back, and extend it again."
                    )
                )
            self._fixer(session).extend(self._moved(session, line, to_layer=True))
            session.refresh()

        self._attempt(extend, zoom=False)
