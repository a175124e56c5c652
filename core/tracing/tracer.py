"""The road between two points, read from a window around them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..centerlines.geodesic import PathTree
from ..detection import DetectorSource, load_detector
from ..foundation.errors import RoadlineError
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery, Patch, Window
from ..network.polyline import norms, smooth
from .colour_geodesic import ColourGeodesic, GeodesicSettings
from .geodesic_steps import GeodesicSteps
from .road_likeness import RoadLikeness

# These numbers are guesses.
MAX_LINK_M = 1500.0
SNAP_M = 6.0  # a click may miss the centerline by about a street's width
PREVIEW_REACH_M = 320.0  # about the distance between two clicks
_PREVIEW_PIXEL_M = 2
_PREVIEW_SMOOTHING_M = 4.0
_PREVIEW_TOLERANCE_M = 0.4  # a fifth of such a pixel
_COLOUR_PIXEL_M = 0.6  # finer pixels take more time, and show markings that disturb the path
_LINK_SMOOTHING_M = 3.0
_LINK_TOLERANCE_M = 0.25  # less than a pixel
# The window around two seeds has room for a bend. It doubles while the road seems to leave it.
_FIRST_MARGIN_M = 60
_MARGIN_SHARE = 0.1  # of the seeds' distance
_WIDEST_MARGIN_M = 330.0
_NEAR_EDGE_M = 8.0  # a path this near the window's edge was probably stopped by it
_MAX_OFF_ROAD_M = 40  # more than a few trees hide, so the road probably left the window
_EDGE_SLACK_M = 2.0  # a click on the image's edge may fall just outside it

Method = Literal["detector", "colour-geodesic"]


@dataclass(frozen=True)
class TracedLink:
    coords: np.ndarray
    confidence: float
    steps: GeodesicSteps | None = None


def check_link_length(apart_m: float) -> None:
    if apart_m > MAX_LINK_M:
        raise RoadlineError(
            tr(
                "Two points are {distance_m:.0f} m apart, and the limit is {limit_m:.0f} m. "
                "Add points between them.",
                distance_m=apart_m,
                limit_m=MAX_LINK_M,
            )
        )


class Preview:
    """Paths from one point to anywhere near it. They are computed once, so each is quick to get."""

    def __init__(self, grid: Grid, cost: np.ndarray, start: np.ndarray) -> None:
        step = max(1, round(_PREVIEW_PIXEL_M / grid.pixel_m))
        rows, columns = max(1, grid.rows // step), max(1, grid.columns // step)
        self._grid = Grid(grid.crs, grid.west, grid.north, grid.pixel_m * step, rows, columns)
        blocks = np.pad(cost, (0, step), "edge")[: rows * step, : columns * step]
        coarse = blocks.reshape(rows, step, columns, step).mean((1, 3))
        self._tree = PathTree(coarse, self._grid.to_pixels(start))
        self._start = start

    def path_to(self, point: np.ndarray) -> np.ndarray:
        """Outside the preview's window the path is straight. Beyond the longest link it is empty."""
        if not norms(point - self._start) <= MAX_LINK_M:
            return np.array([self._start, self._start])
        path = self._grid.to_map(self._tree.path_to(self._grid.to_pixels(point)))
        line = np.vstack([self._start, path[1:-1], point])
        return smooth(line, _PREVIEW_SMOOTHING_M, _PREVIEW_TOLERANCE_M)


class Tracer:
    """Points are in `imagery.frame`. No call reads more than a window, or changes the tracer."""

    def __init__(
        self,
        imagery: Imagery,
        *,
        method: Method = "detector",
        detector: DetectorSource = None,
        fast: bool = False,
        snap_m: float = SNAP_M,
        settings: GeodesicSettings | None = None,
    ) -> None:
        self._settings = settings or GeodesicSettings()
        self.imagery = imagery
        self._snap_m = snap_m
        if method == "detector":
            self._detector = load_detector(detector, fast=fast)
            self._grid = self._detector.grid(imagery)
        else:
            require("skfmm", "skimage")
            self._grid = imagery.grid_no_finer_than(_COLOUR_PIXEL_M)
        self._by_colour = method != "detector"

    def check_point(self, point: np.ndarray) -> None:
        if not np.isfinite(point).all() or not self._near_grid(point):
            raise RoadlineError(
                tr("A point lies off the image. Move it onto the image, or check the layers' CRS.")
            )
        around = self._grid.window_around(point, _EDGE_SLACK_M)
        if not self.imagery.read(self._grid, around).valid.any():
            raise RoadlineError(tr("A point lies on nodata. Move it onto the image."))

    def _near_grid(self, point: np.ndarray) -> bool:
        around = self._grid.window_around(point, _EDGE_SLACK_M)
        return 0 not in around.clipped(self._grid.window).shape

    def _surface(
        self, window: Window, points: np.ndarray
    ) -> tuple[Patch, RoadLikeness | ColourGeodesic]:
        patch = self.imagery.read(self._grid, window)
        seeds = patch.grid.to_pixels(points)
        if self._by_colour:
            return patch, ColourGeodesic(patch, seeds, self._snap_m, self._settings)
        probability = self._detector.probability_in(self.imagery, self._grid, window)
        return patch, RoadLikeness(patch, probability, seeds, self._snap_m)

    def preview(self, start: np.ndarray) -> Preview:
        window = self._grid.window_around(start, PREVIEW_REACH_M).clipped(self._grid.window)
        patch, surface = self._surface(window, start[None])
        return Preview(patch.grid, surface.cost, start)

    def link(self, start: np.ndarray, end: np.ndarray, progress: Progress = SILENT) -> TracedLink:
        """The road between two seeds. Its ends are the seeds, moved onto the road."""
        points = np.array([start, end], float)
        apart = float(norms(np.subtract(end, start)))
        for point in points:
            self.check_point(point)
        check_link_length(apart)
        margin = min(_FIRST_MARGIN_M + _MARGIN_SHARE * apart, _WIDEST_MARGIN_M)
        while True:
            progress.check()
            window = self._grid.window_around(points, margin).clipped(self._grid.window)
            patch, surface = self._surface(window, points)
            path = surface.path()
            coords = patch.grid.to_map(path)
            can_grow = 2 * margin <= _WIDEST_MARGIN_M
            if not (can_grow and self._needs_larger_window(surface, path, coords, window)):
                break
            margin *= 2
        steps = None
        if isinstance(surface, ColourGeodesic):
            steps = GeodesicSteps.of(self._grid, window, surface.first_path, surface.density)
        line = smooth(coords, _LINK_SMOOTHING_M, _LINK_TOLERANCE_M)
        return TracedLink(line, surface.confidence(path), steps)

    def _needs_larger_window(
        self,
        surface: RoadLikeness | ColourGeodesic,
        path: np.ndarray,
        coords: np.ndarray,
        window: Window,
    ) -> bool:
        """Whether the path nears the window's edge, or is off the road for a long way."""
        needed = self._grid.window_around(coords, _NEAR_EDGE_M).clipped(self._grid.window)
        if window == self._grid.window:
            return False
        return needed.clipped(window) != needed or (
            isinstance(surface, RoadLikeness) and surface.off_road_m(path) > _MAX_OFF_ROAD_M
        )
