"""The map tool's heavy work, off the main thread."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...algorithms.layers.rasters import RasterInput
from ...core import Cancelled, Progress, Road, RoadlineError, RoadNetwork
from ...core.foundation.blas import single_threaded_blas
from ...core.foundation.frame import Reprojection, bounds_of, frame_around
from ...core.foundation.translation import tr
from ...core.tracing.tracer import Link, Method, Tracer, check_link_length
from ...core.widths.from_image import with_image_widths

_AROUND_M = 340.0


class Work(QgsTask):
    """Calls `done(result, "")` or `done(None, message)` on the main thread, unless cancelled."""

    def __init__(self, job: Callable[[Progress], Any], done: Callable[[Any, str], None]) -> None:
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        super().__init__(tr("Tracing a road"), flags | getattr(QgsTask.Flag, "Silent", flags))
        self._job, self._done = job, done
        self._result, self._message = None, ""

    def run(self) -> bool:
        try:
            # Several tasks run at once, and a BLAS's threads spin when they must share the cores.
            with single_threaded_blas():
                self._result = self._job(Progress(is_cancelled=self.isCanceled, warn=self._note))
        except Cancelled:
            self._message = tr("Tracing was cancelled.")
        except RoadlineError as error:
            self._message = str(error)
        except Exception as error:  # nothing may escape into QGIS's thread pool
            self._message = tr("Tracing failed: {error!r}", error=error)
        return True

    def _note(self, message: str) -> None:
        self._message = message

    def finished(self, _: bool) -> None:
        try:
            self._done(self._result, self._message)
        finally:
            QTimer.singleShot(0, queue.advance)


class Queue:
    """Gives QGIS one task at a time, and only once it has cleared away the last.

    While it clears a task away, QGIS takes that task's runnable from the thread pool by its address.
    The runnable is freed by then, so a new task may have the same address, and then never starts.
    """

    def __init__(self) -> None:
        self._waiting: deque[Work] = deque()
        self._current: Work | None = None  # its Python half must outlive the map tool

    def add(self, task: Work) -> None:
        self._waiting.append(task)
        if self._current is None:
            self.advance()

    def advance(self) -> None:
        self._current = self._waiting.popleft() if self._waiting else None
        if self._current is not None:
            QgsApplication.taskManager().addTask(self._current)

    def cancel(self, task: Work) -> None:
        if task in self._waiting:
            self._waiting.remove(task)
        elif not sip.isdeleted(task):
            task.cancel()


queue = Queue()


@dataclass(frozen=True)
class TraceJob:
    """What a task needs. Points go in and come out in `crs`, the canvas's."""

    raster: RasterInput
    method: Method
    detector: str | None
    crs: str

    @contextmanager
    def _tracer(
        self, points: np.ndarray, margin_m: float, progress: Progress
    ) -> Iterator[tuple[Tracer, np.ndarray]]:
        frame = frame_around(self.crs, points)
        around = bounds_of(Reprojection(self.crs, frame)(points), margin_m)
        with self.raster.open(
            Reprojection(frame, self.raster.wkt).bounds(around), progress
        ) as imagery:
            yield (
                Tracer(imagery, method=self.method, detector=self.detector),
                Reprojection(self.crs, imagery.frame)(points),
            )

    def preview(self, start: np.ndarray, progress: Progress) -> Callable[[np.ndarray], np.ndarray]:
        """A quick function from the cursor to the path there."""
        with self._tracer(start[None], _AROUND_M, progress) as (tracer, points):
            tracer.check_point(points[0])
            preview, frame = tracer.preview(points[0]), tracer.imagery.frame
        forth, back = Reprojection(self.crs, frame), Reprojection(frame, self.crs)
        return lambda cursor: back(preview.path_to(forth(cursor[None])[0]))

    def link(self, start: np.ndarray, end: np.ndarray, progress: Progress) -> Link:
        check_link_length(RoadNetwork.from_lines([[start, end]], self.crs).in_metres().length_m)
        with self._tracer(np.array([start, end]), _AROUND_M, progress) as (tracer, points):
            link = tracer.link(points[0], points[1], progress)
            return Link(Reprojection(tracer.imagery.frame, self.crs)(link.coords), link.confidence)

    def measured(self, road: Road, progress: Progress) -> Road:
        """The road with its width and its length on the ground."""
        with self._tracer(road.coords, 30, progress) as (tracer, points):
            network = RoadNetwork([road.with_coords(points)], tracer.imagery.frame)
            return with_image_widths(tracer.imagery, network, progress).to_crs(self.crs)[0]
