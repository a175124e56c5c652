"""Runs the map tool's slow work in background tasks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...algorithms.layers.extents import extent_around
from ...algorithms.layers.rasters import RasterInput
from ...core import Cancelled, Progress, Road, RoadlineError, RoadNetwork, load_detector
from ...core.detection import DetectorSource
from ...core.detection.onnx_settings import from_text
from ...core.foundation.blas import single_threaded_blas
from ...core.foundation.frame import Reprojection
from ...core.foundation.redaction import without_secrets
from ...core.foundation.translation import tr
from ...core.tracing.tracer import Method, TracedLink, Tracer, check_link_length
from ...core.widths.from_image import with_image_widths

# The image is read this far around the clicks, because a road may curve far from them.
_TRACING_MARGIN_M = 340.0
# Measuring a width needs only the road and the ground beside it.
_WIDTH_MARGIN_M = 30.0


class Work(QgsTask):
    """Calls `done(result, "")` or `done(None, message)` on the main thread, unless cancelled."""

    def __init__(self, job: Callable[[Progress], Any], done: Callable[[Any, str], None]) -> None:
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        super().__init__(tr("Tracing a road"), flags | getattr(QgsTask.Flag, "Silent", flags))
        self._job = job
        self._done = done
        self._result = None
        self._message = ""

    def run(self) -> bool:
        try:
            # Other tasks may run at the same time, and BLAS threads waste time when they share
            # cores.
            with single_threaded_blas():
                self._result = self._job(Progress(is_cancelled=self.isCanceled, warn=self._note))
        except Cancelled:
            self._message = tr("Tracing was cancelled.")
        except RoadlineError as error:
            self._message = str(error)
        except Exception as error:  # nothing may escape into QGIS's thread pool
            self._message = tr("Tracing failed: {error}", error=without_secrets(repr(error)))
        return True

    def _note(self, message: str) -> None:
        self._message = message

    def finished(self, _: bool) -> None:
        try:
            self._done(self._result, self._message)
        finally:
            QTimer.singleShot(0, queue.advance)


class Queue:
    """Gives QGIS one task at a time, and only after QGIS has cleaned up the previous one.

    When QGIS cleans up a task, it removes the task's runnable from the thread pool by its address.
    That runnable is already freed, so a new task may have the same address. The new task is then
    removed instead, and never starts.
    """

    def __init__(self) -> None:
        self._waiting: deque[Work] = deque()
        self._current: Work | None = None  # keeps the Python object alive while it runs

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
    """The settings of a task. All points are in `crs`, the CRS of the canvas."""

    raster: RasterInput
    method: Method
    detector: str | None
    crs: str
    model_settings: Mapping[str, str]  # as typed, for an ONNX model

    def _detector(self) -> DetectorSource:
        if self.method != "detector":
            return None
        # With the transformer a click takes seconds, so only a detector that was chosen has one.
        return load_detector(
            self.detector, fast=not self.detector, **from_text(self.model_settings)
        )

    @contextmanager
    def _tracer(
        self, points: np.ndarray, margin_m: float, progress: Progress
    ) -> Iterator[tuple[Tracer, np.ndarray]]:
        extent = extent_around(points, self.crs, margin_m, self.raster.wkt)
        with self.raster.open(extent, progress) as imagery:
            tracer = Tracer(imagery, method=self.method, detector=self._detector())
            yield tracer, Reprojection(self.crs, imagery.frame)(points)

    def preview(self, start: np.ndarray, progress: Progress) -> Callable[[np.ndarray], np.ndarray]:
        """Return a fast function that gives the path from `start` to the cursor."""
        with self._tracer(start[None], _TRACING_MARGIN_M, progress) as (tracer, points):
            tracer.check_point(points[0])
            preview = tracer.preview(points[0])
            frame = tracer.imagery.frame
        forth = Reprojection(self.crs, frame)
        back = Reprojection(frame, self.crs)
        return lambda cursor: back(preview.path_to(forth(cursor[None])[0]))

    def link(self, start: np.ndarray, end: np.ndarray, progress: Progress) -> TracedLink:
        straight = RoadNetwork.from_lines([[start, end]], self.crs)
        check_link_length(straight.in_metres().length_m)
        with self._tracer(np.array([start, end]), _TRACING_MARGIN_M, progress) as (tracer, points):
            link = tracer.link(points[0], points[1], progress)
            to_canvas = Reprojection(tracer.imagery.frame, self.crs)
            return TracedLink(to_canvas(link.coords), link.confidence)

    def measured(self, road: Road, exact: Sequence[bool], progress: Progress) -> Road:
        """The road with its width and its length on the ground, centred between its edges.

        `exact` says which clicks were snapped or placed by hand. They stay where they are.
        """
        recentre = not any(exact[1:-1]) and len(road.coords) > sum(exact)
        with self._tracer(road.coords, _WIDTH_MARGIN_M, progress) as (tracer, points):
            network = RoadNetwork([road.reprojected(points)], tracer.imagery.frame)
            fixed = [network[0].node(end == 0) for end in (0, -1) if exact[end]]
            measured = with_image_widths(
                tracer.imagery, network, progress, recentre=recentre, fixed=fixed
            ).to_crs(self.crs)[0]
        line = measured.coords.copy() if recentre else road.coords
        for end in (0, -1):
            if exact[end]:  # to the last bit, which reprojecting loses
                line[end] = road.coords[end]
        return measured.reprojected(line, measured.length)
