"""The suggestion in hand on the canvas."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..editing import is_line_layer
from .suggestions import Suggestion

_LEAST_VIEW_M, _AROUND = 150.0, 1.6


class Spotlight:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._layers: list[Any] | None = None
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.band.setColor(QColor(0, 255, 255, 110))
        self.band.setWidth(9)

    def show(self, suggestion: Suggestion | None, layer: Any, *, zoom: bool = False) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if suggestion is None:
            return
        self.band.setToGeometry(suggestion.geometry, layer)
        self.band.setVisible(self._layers is None)
        if zoom:
            line = self.band.asGeometry()
            box, length_m = line.boundingBox(), sum(part.length for part in suggestion.parts)
            least = _LEAST_VIEW_M * line.length() / length_m
            box.scale(_AROUND)
            box.grow(max(0.0, least - max(box.width(), box.height())) / 2 + least / 50)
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
        """All of them, since a missing road is in the user's map too. The project is not changed."""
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
