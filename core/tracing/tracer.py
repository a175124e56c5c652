"""The road between two points, read from a window around them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..detection import DetectorSource, load_detector
from ..foundation.errors import RoadlineError
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery, Patch, Window
from ..network.geodesic import PathTree
from ..network.polyline import norms, smooth
from .colour_geodesic import ColourGeodesic, GeodesicSettings
from .steps import GeodesicSteps
from .support import Support

MAX_LINK_M = 1500.0
SNAP_M = 6.0
PREVIEW_REACH_M = 320.0
_WIDEST_MARGIN_M = 330.0
_PRESSING_M = 8.0
_EDGE_SLACK_M = 2.0  # a click on the image's very edge may fall just outside it

Method = Literal["detector", "colour-geodesic"]


@dataclass(frozen=True)
class Link:
    coords: np.ndarray
    confidence: float
    steps: GeodesicSteps | None = None


def check_link_length(apart_m: float) -> None:
    if apart_m > MAX_LINK_M:
        raise RoadlineError(
            tr(
                "Two points are {apart_m:.0f} m apart, and the limit is {max_link_m:.0f} m. "
                "Add points between them.",
                apart_m=apart_m,
                max_link_m=MAX_LINK_M,
            )
        )


class Preview:
    """Paths from one point to anywhere near it, each found by merely walking back."""

    def __init__(self, grid: Grid, cost: np.ndarray, start: np.ndarray) -> None:
        step = max(1, round(2 / grid.pixel_m))
        rows, columns = max(1, grid.rows // step), max(1, grid.columns // step)
        self._grid = Grid(grid.crs, grid.west, grid.north, grid.pixel_m * step, rows, columns)
        blocks = np.pad(cost, (0, step), "edge")[: rows * step, : columns * step]
        coarse = blocks.reshape(rows, step, columns, step).mean((1, 3))
        self._tree, self._start = PathTree(coarse, self._grid.to_pixels(start)), start

    def path_to(self, point: np.ndarray) -> np.ndarray:
        """Beyond its reach, the path goes on in a straight line; past the longest link there is none."""
        if not norms(point - self._start) <= MAX_LINK_M:
            return np.array([self._start, self._start])
        path = self._grid.to_map(self._tree.path_to(self._grid.to_pixels(point)))
        return smooth(np.vstack([self._start, path[1:-1], point]), 4.0, 0.4)


class Tracer:
    """Points are in `imagery.frame`. No call reads more than a window, or changes the tracer."""

    def __init__(
        self,
        imagery: Imagery,
        *,
        method: Method = "detector",
        detector: DetectorSource = None,
        snap_m: float = SNAP_M,
        settings: GeodesicSettings | None = None,
    ) -> None:
        self._settings = settings or GeodesicSettings()
        self.imagery, self._snap_m = imagery, snap_m
        if method == "detector":
            self._detector = load_detector(detector)
            self._grid = self._detector.grid(imagery)
        else:
            require("skfmm", "skimage")
            self._grid = imagery.grid_no_finer_than(0.6)
        self._by_colour = method != "detector"

    def check_point(self, point: np.ndarray) -> None:
        if not np.isfinite(point).all() or not self._near_grid(point):
            raise RoadlineError(
                tr("A point lies off the image. Move it onto the image, or check the layers' CRS.")
            )
        if not self.imagery.read(
            self._grid, self._grid.window_around(point, _EDGE_SLACK_M)
        ).valid.any():
            raise RoadlineError(tr("A point lies on nodata. Move it onto the image."))

    def _near_grid(self, point: np.ndarray) -> bool:
        return (
            0 not in self._grid.window_around(point, _EDGE_SLACK_M).clipped(self._grid.window).shape
        )

    def _surface(
        self, window: Window, points: np.ndarray
    ) -> tuple[Patch, Support | ColourGeodesic]:
        patch = self.imagery.read(self._grid, window)
        seeds = patch.grid.to_pixels(points)
        if self._by_colour:
            return patch, ColourGeodesic(patch, seeds, self._snap_m, self._settings)
        probability = self._detector.probability(patch.pixels, patch.valid)
        return patch, Support(patch, probability, seeds, self._snap_m)

    def preview(self, start: np.ndarray) -> Preview:
        window = self._grid.window_around(start, PREVIEW_REACH_M).clipped(self._grid.window)
        patch, surface = self._surface(window, start[None])
        return Preview(patch.grid, surface.cost, start)

    def link(self, start: np.ndarray, end: np.ndarray, progress: Progress = SILENT) -> Link:
        """The road between two seeds, from and to where they are pulled onto it."""
        points, apart = np.array([start, end], float), float(norms(np.subtract(end, start)))
        for point in points:
            self.check_point(point)
        check_link_length(apart)
        margin = min(60 + 0.1 * apart, _WIDEST_MARGIN_M)
        while True:
            progress.check()
            window = self._grid.window_around(points, margin).clipped(self._grid.window)
            patch, surface = self._surface(window, points)
            path = surface.path()
            coords = patch.grid.to_map(path)
            if 2 * margin > _WIDEST_MARGIN_M or not self._wants_more_room(
                surface, path, coords, window
            ):
                steps = None
                if isinstance(surface, ColourGeodesic):
                    steps = GeodesicSteps.of(
                        self._grid, window, surface.first_path, surface.density
                    )
                return Link(smooth(coords, 3.0, 0.25), surface.confidence(path), steps)
            margin *= 2

    def _wants_more_room(
        self,
        surface: Support | ColourGeodesic,
        path: np.ndarray,
        coords: np.ndarray,
        window: Window,
    ) -> bool:
        """The path presses on the window's edge, or cuts across country because the road left it."""
        needed = self._grid.window_around(coords, _PRESSING_M).clipped(self._grid.window)
        if window == self._grid.window:
            return False
        return needed.clipped(window) != needed or (
            isinstance(surface, Support) and surface.off_road_m(path) > 40
        )
