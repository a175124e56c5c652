"""Highlights the current suggestion on the canvas."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..editing import is_line_layer
from .suggestions import Suggestion

# Even around a short road, the view shows the neighbouring streets.
_SMALLEST_VIEW_M = 150.0
# The view is this many times the size of the road, so that both of its ends can be judged.
_VIEW_SCALE = 1.6
# This share of the smallest view is always added, so that a straight road's view is never flat.
_PADDING_SHARE = 0.02
# Wider than the lines of the layer, so that the highlight shows on both sides of them.
_HIGHLIGHT_WIDTH_PX = 9


class Spotlight:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._layers: list[Any] | None = None
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.band.setColor(QColor(0, 255, 255, 110))
        self.band.setWidth(_HIGHLIGHT_WIDTH_PX)

    def show(self, suggestion: Suggestion | None, layer: Any, *, zoom: bool = False) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if suggestion is None:
            return
        self.band.setToGeometry(suggestion.geometry, layer)
        self.band.setVisible(self._layers is None)
        if zoom:
            self._zoom_to(suggestion)

    def _zoom_to(self, suggestion: Suggestion) -> None:
        line = self.band.asGeometry()
        length_m = sum(part.length for part in suggestion.parts)
        smallest = _SMALLEST_VIEW_M * line.length() / length_m  # in the canvas's units
        box = line.boundingBox()
        box.scale(_VIEW_SCALE)
        shortfall = max(0.0, smallest - max(box.width(), box.height()))
        box.grow(shortfall / 2 + smallest * _PADDING_SHARE)
        self._canvas.setExtent(box)
        self._canvas.refresh()

    def view_in(self, layer: Any) -> QgsGeometry:
        settings = self._canvas.mapSettings()
        view = QgsGeometry.fromQPolygonF(settings.visiblePolygon()).convexHull()
        view.transform(
            QgsCoordinateTransform(settings.destinationCrs(), layer.crs(), QgsProject.instance())
        )
        return view

    def hide_lines(self) -> None:
        """Hide every line layer, because a missing road is in the user's map too.

        This changes only the canvas, not the project.
        """
        if self._layers is None:
            self._layers = self._canvas.layers()
            self._canvas.setLayers([each for each in self._layers if not is_line_layer(each)])
            self.band.hide()

    def show_lines(self) -> None:
        if self._layers is not None:
            self._canvas.setLayers(self._layers)
            self._layers = None
            self.band.show()

    def remove(self) -> None:
        self.show_lines()
        self._canvas.scene().removeItem(self.band)
