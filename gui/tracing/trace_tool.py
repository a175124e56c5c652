"""The map tool that traces a road between clicks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeySequence

from ...algorithms.layers.compat import crs_text
from ...algorithms.layers.datums import Datums
from ...algorithms.layers.rasters import RasterInput
from ...algorithms.layers.vectors import line_geometry
from ...core import Progress, Road, RoadlineError, RoadNetwork
from ...core.foundation.translation import tr
from ...core.tracing.tracer import Method
from ..editing import TAKES_KEYS, takes_roads
from .sketch import Click, Sketch
from .target import add_road, scratch_layer
from .tasks import TraceJob, Work, queue

# Below this confidence, a piece probably does not follow a road, so the user is warned.
_LOW_CONFIDENCE = 0.3
# Wide enough to see on detailed imagery, and thin enough to leave the road visible.
_BAND_WIDTH_PX = 3
_FIXED_COLOUR = "#ff2bd6"
_PREVIEW_COLOUR = "#ffe11a"
_PREVIEW = object()  # the owner of the task that prepares a preview


class TraceTool(QgsMapTool):
    """Collects clicks into a sketch, traces it in background tasks, and adds the finished road."""

    notice = pyqtSignal(str)
    notice_over = pyqtSignal()

    def __init__(self, canvas: Any, imagery: Callable[[], Any]) -> None:
        super().__init__(canvas)
        self.method: Method = "detector"
        self.detector: str | None = None
        self.model_settings: dict[str, str] = {}
        self.sketch = Sketch()
        self._imagery = imagery
        self._snap_marker = QgsSnapIndicator(canvas)
        self._finishing: list[Sketch] = []
        self._tasks: dict[Work, object] = {}
        self._cursor: np.ndarray | None = None
        self._straight = False
        self.fixed_band = self._band(_FIXED_COLOUR)
        self.preview_band = self._band(_PREVIEW_COLOUR)
        self.setProperty(TAKES_KEYS, True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        canvas.destinationCrsChanged.connect(self.cancel_all)
        QgsProject.instance().cleared.connect(self.cancel_all)
        for widget in {canvas, canvas.window()}:
            widget.installEventFilter(self)

    def eventFilter(self, _: Any, event: Any) -> bool:
        """Make Undo cancel the unfinished trace. QGIS would remove the previous road instead."""
        kind = event.type()
        if kind not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            return False
        unfinished = [sketch for sketch in (*self._finishing, self.sketch) if sketch.clicks]
        if not unfinished or not event.matches(QKeySequence.StandardKey.Undo):
            return False
        event.accept()
        if kind == QEvent.Type.KeyPress:
            self._discard(unfinished[-1])
            self.notice_over.emit()
        return True

    def _band(self, colour: str) -> QgsRubberBand:
        band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
        band.setColor(QColor(colour))
        band.setWidth(_BAND_WIDTH_PX)
        return band

    @property
    def is_busy(self) -> bool:
        return bool(self._tasks)

    def deactivate(self) -> None:
        self._discard(self.sketch)
        self._snap_marker.setVisible(False)
        super().deactivate()

    def cancel_all(self) -> None:
        for sketch in (self.sketch, *self._finishing):
            self._discard(sketch)

    def remove(self) -> None:
        self.cancel_all()
        self.canvas().unsetMapTool(self)
        self.canvas().destinationCrsChanged.disconnect(self.cancel_all)
        QgsProject.instance().cleared.disconnect(self.cancel_all)
        for widget in {self.canvas(), self.canvas().window()}:
            widget.removeEventFilter(self)
        for band in (self.fixed_band, self.preview_band):
            self.canvas().scene().removeItem(band)

    def canvasMoveEvent(self, event: Any) -> None:
        self._cursor, _ = self._locate(event)
        self._straight = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        self._draw_preview()

    def canvasReleaseEvent(self, event: Any) -> None:
        self.notice_over.emit()
        if event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif event.button() == Qt.MouseButton.LeftButton:
            point, snapped = self._locate(event)
            straight = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            click = Click(point, snapped or straight, self._is_on_image(point))
            if click.on_image or straight or (snapped and not self.sketch.clicks):
                self._add(click, straight)

    def _is_on_image(self, point: np.ndarray) -> bool:
        if (layer := self._imagery()) is None or not layer.crs().isValid():
            return True  # the task says what is wrong
        if layer.extent().contains(self.toLayerCoordinates(layer, QgsPointXY(*point))):
            return True
        self.notice.emit(
            tr(
                "That click is off the image {layer}. Click on the image, or choose other imagery "
                "on the toolbar.",
                layer=layer.name(),
            )
        )
        return False

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._discard(self.sketch)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete) and self.sketch.clicks:
            self._take_back(self.sketch, len(self.sketch.clicks) - 1)
        else:
            return
        self.notice_over.emit()
        # This tells the canvas that the key was used. Otherwise it would delete the selection.
        event.ignore()

    def _locate(self, event: Any) -> tuple[np.ndarray, bool]:
        match = self.canvas().snappingUtils().snapToMap(event.originalMapPoint())
        self._snap_marker.setMatch(match)
        point = match.point() if match.isValid() else event.originalMapPoint()
        return np.array([point.x(), point.y()]), match.isValid()

    def _start(
        self,
        owner: object,
        job: Callable[[TraceJob, Progress], Any],
        done: Callable[[Any], None],
    ) -> None:
        """Run a job on the chosen imagery. `done` gets its result, or None after a failure."""
        try:
            if (layer := self._imagery()) is None:
                raise RoadlineError(
                    tr(
                        "There is no imagery to trace on. Add a raster layer, and choose it "
                        "on the toolbar."
                    )
                )
            shown = self.canvas().mapSettings()
            datums = Datums(shown.transformContext(), None)
            crs = datums.crs_beside(shown.destinationCrs(), layer.crs())
            settings = TraceJob(
                RasterInput(layer), self.method, self.detector, crs, self.model_settings
            )
        except RoadlineError as error:
            self.notice.emit(str(error))
            done(None)
            return

        def deliver(result: Any, message: str) -> None:
            if self._tasks.pop(task, None) is not None:
                if message:
                    self.notice.emit(message)
                done(result)

        task = Work(partial(job, settings), deliver)
        self._tasks[task] = owner
        queue.add(task)

    def trace_between(
        self, start: np.ndarray, end: np.ndarray, then: Callable[[np.ndarray], None]
    ) -> None:
        """For the dock, with the toolbar's settings. `then` gets the line, unless tracing fails."""

        def done(link: Any) -> None:
            if link is not None:
                if link.confidence < _LOW_CONFIDENCE:
                    self.notice.emit(
                        tr("No clear road was found under that piece. Ctrl+Z removes it.")
                    )
                then(link.coords)

        self.notice_over.emit()
        self._start(then, lambda job, progress: job.link(start, end, progress), done)

    def _drop_tasks(self, owner: object) -> None:
        for task in [task for task, its_owner in self._tasks.items() if its_owner is owner]:
            del self._tasks[task]
            queue.cancel(task)

    def _add(self, click: Click, straight: bool) -> None:
        sketch = self.sketch
        if sketch.clicks and (sketch.clicks[-1].point == click.point).all():
            return
        sketch.clicks.append(click)
        if len(sketch.clicks) > 1 and not straight:
            click.waiting = True
            start = sketch.clicks[-2].point
            self._start(
                click,
                lambda job, progress: job.link(start, click.point, progress),
                partial(self._linked, sketch, click),
            )
        self._ensure_preview()
        self._draw()

    def _ensure_preview(self) -> None:
        self._drop_tasks(_PREVIEW)  # only the last click needs one
        for click in self.sketch.clicks[:-2]:
            click.preview = None
        if not self.sketch.clicks:
            return
        click = self.sketch.clicks[-1]
        if click.preview is None and click.on_image:
            self._start(
                _PREVIEW,
                lambda job, progress: job.preview(click.point, progress),
                partial(self._previewed, click),
            )

    def _previewed(self, click: Click, preview: Any) -> None:
        click.preview = preview
        if preview is None and self.sketch.clicks == [click] and not click.exact:
            self._discard(self.sketch)  # a road can't start off the image
        self._draw_preview()

    def _linked(self, sketch: Sketch, click: Click, link: Any) -> None:
        click.link = link
        click.waiting = False
        if link is None:
            self._take_back(sketch, sketch.clicks.index(click))
        elif link.confidence < _LOW_CONFIDENCE:
            self.notice.emit(
                tr("No clear road was found under that piece. Press Backspace to remove it.")
            )
        self._draw()
        self._measure_when_ready(sketch)

    def _take_back(self, sketch: Sketch, keep: int) -> None:
        for click in sketch.clicks[keep:]:
            self._drop_tasks(click)
        del sketch.clicks[keep:]
        if sketch is self.sketch:
            self._ensure_preview()
        self._draw()

    def _discard(self, sketch: Sketch) -> None:
        self._drop_tasks(sketch)
        self._take_back(sketch, 0)
        if sketch in self._finishing:
            self._finishing.remove(sketch)

    def _finish(self) -> None:
        sketch = self.sketch
        self.sketch = Sketch()
        self._drop_tasks(_PREVIEW)
        layer = self.canvas().currentLayer()
        sketch.target_id = layer.id() if takes_roads(layer) else ""
        self._finishing.append(sketch)
        self._draw()
        self._measure_when_ready(sketch)

    def _measure_when_ready(self, sketch: Sketch) -> None:
        if sketch not in self._finishing or any(click.waiting for click in sketch.clicks):
            return
        if len(sketch.clicks) < 2:
            self._discard(sketch)
            return
        road, exact = sketch.road(), [click.exact for click in sketch.clicks]
        self._start(
            sketch,
            lambda job, progress: job.measured(road, exact, progress),
            partial(self._write, sketch, road),
        )

    def _write(self, sketch: Sketch, road: Road, measured: Road | None) -> None:
        crs = self.canvas().mapSettings().destinationCrs()
        self._discard(sketch)
        layer = QgsProject.instance().mapLayer(sketch.target_id)
        try:
            if measured is None:
                unmeasured = RoadNetwork([road], crs_text(crs))
                measured = replace(road, ground_length=unmeasured.in_metres().length_m)
            layer = layer if takes_roads(layer) else scratch_layer(crs)
            add_road(layer, measured, self.canvas(), self.notice.emit)
        except RoadlineError as error:
            self.notice.emit(str(error))

    def _draw(self) -> None:
        self._show(self.fixed_band, self.sketch.coords())
        self._draw_preview()

    def _draw_preview(self) -> None:
        path = np.empty((0, 2))
        if self.sketch.clicks and self._cursor is not None:
            last = self.sketch.clicks[-1]
            path = (
                last.preview(self._cursor)
                if last.preview and not self._straight
                else np.array([last.point, self._cursor])
            )
        self._show(self.preview_band, path)

    @staticmethod
    def _show(band: QgsRubberBand, coords: np.ndarray) -> None:
        band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if len(coords) > 1:
            band.setToGeometry(line_geometry(coords), None)
