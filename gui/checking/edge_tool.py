"""The map tool that shows a road's two edges, picks a station, and drags an edge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...algorithms.layers.vectors import shape_geometry
from ...core.foundation.libraries import many_lines
from ...core.network.polyline import norms
from ..highlight import highlight_band
from .stations import Station

_GRAB_PX, _DRAG_PX = 14, 2  # how near a press must be, and how far it must move to be a drag
_EDGE_PX, _HANDLE_PX, _CHOSEN_PX = 2, 8, 4


class EdgeTool(QgsMapTool):
    """Away from the road, a drag pans the map."""

    picked = pyqtSignal(int)  # the position of a station
    dragged = pyqtSignal(int, float, bool)  # the side, the metres outwards, and whether all along

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.whole_road = False
        self.edges = [highlight_band(canvas, _EDGE_PX) for _ in range(2)]
        self._chosen_band = highlight_band(canvas, _CHOSEN_PX)
        self._handles = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PointGeometry)
        self._handles.setColor(QColor("white"))
        self._handles.setStrokeColor(QColor("black"))
        self._handles.setIconSize(_HANDLE_PX)
        self.bands = [*self.edges, self._chosen_band, self._handles]
        self._ends = np.empty((0, 2, 2))  # on the canvas
        self._widths_m = np.empty(0)
        self._breaks = np.empty(0, int)
        self._chosen = 0
        self._grip: tuple[int, np.ndarray] | None = None
        self._is_panning = False

    def show(self, layer: Any, stations: Sequence[Station], chosen: int) -> None:
        move = self.canvas().mapSettings().layerToMapCoordinates
        ends = [tuple(move(layer, QgsPointXY(*end))) for each in stations for end in each.ends]
        self._ends, self._chosen = np.reshape(ends, (-1, 2, 2)), chosen
        self._widths_m = np.array([station.width_m for station in stations])
        # No edge is drawn from one part of a multi-part road to the next.
        per_metre = norms(self._ends[:, 0] - self._ends[:, 1]) / self._widths_m
        apart_m = norms(np.diff(self._ends.mean(1), axis=0)) / per_metre[1:]
        along_m = np.diff([station.along_m for station in stations])
        self._breaks = np.flatnonzero(apart_m > along_m + self._widths_m[1:]) + 1
        self._draw(self._ends)

    def _draw(self, ends: np.ndarray) -> None:
        parts = np.split(ends, self._breaks)
        edges = [[part[:, side] for part in parts] for side in (0, 1)]
        for band, lines in zip(self.bands, [*edges, list(ends[self._chosen : self._chosen + 1])]):
            band.reset(QgsWkbTypes.GeometryType.LineGeometry)
            if drawn := [line for line in lines if len(line) > 1]:
                band.setToGeometry(shape_geometry(many_lines(drawn)), None)
        self._handles.reset(QgsWkbTypes.GeometryType.PointGeometry)
        for number, point in enumerate(ends.reshape(-1, 2), 1):
            self._handles.addPoint(QgsPointXY(*point), number == 2 * len(ends))

    def _distance_px(self, point: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> float:
        """To the nearest of some segments."""
        steps = ends - starts
        shares = ((point - starts) * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-30)
        nearest = starts + shares.clip(0, 1)[:, None] * steps
        return float(norms(nearest - point).min() / self.canvas().mapUnitsPerPixel())

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not len(self._ends):
            return
        point, ends = np.array(tuple(event.originalMapPoint())), self._ends
        to_edges = [
            self._distance_px(point, edge, np.vstack([edge[1:], edge[-1]]))
            for edge in ends.swapaxes(0, 1)
        ]
        side = int(np.argmin(to_edges))
        if min(*to_edges, self._distance_px(point, ends[:, 0], ends[:, 1])) > _GRAB_PX:
            self._is_panning = True
            return
        self.picked.emit(
            int(np.argmin([self._distance_px(point, *each[:, None]) for each in ends]))
        )
        self._grip = (side, point) if to_edges[side] <= _GRAB_PX else None

    def _drag(self, event: Any, side: int, start: np.ndarray) -> tuple[float, bool]:
        """The metres outwards, and whether that is for the whole road."""
        outwards = self._ends[self._chosen, side] - self._ends[self._chosen, 1 - side]
        moved = (np.array(tuple(event.originalMapPoint())) - start) @ outwards / norms(outwards)
        metres = moved / norms(outwards) * self._widths_m[self._chosen]
        is_drag = abs(moved) > _DRAG_PX * self.canvas().mapUnitsPerPixel()
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        return float(metres) * is_drag, self.whole_road or shift

    def canvasMoveEvent(self, event: Any) -> None:
        if self._is_panning:
            self.canvas().panAction(event)
        elif self._grip:
            side, ends = self._grip[0], self._ends.copy()
            metres, all_along = self._drag(event, *self._grip)
            moved = slice(None) if all_along else slice(self._chosen, self._chosen + 1)
            per_metre = (ends[:, side] - ends[:, 1 - side]) / self._widths_m[:, None]
            ends[moved, side] += metres * per_metre[moved]
            self._draw(ends)

    def canvasReleaseEvent(self, event: Any) -> None:
        grip, self._grip = self._grip, None
        if self._is_panning:
            self._is_panning = False
            self.canvas().panActionEnd(event.pixelPoint())
        elif grip and len(self._ends):
            metres, all_along = self._drag(event, *grip)
            self._draw(self._ends)
            if metres:
                self.dragged.emit(grip[0], metres, all_along)

    def remove(self) -> None:
        self.canvas().unsetMapTool(self)
        for band in self.bands:
            self.canvas().scene().removeItem(band)
