"""Highlights the current way on the canvas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject, QgsWkbTypes

from ..editing import is_line_layer
from ..highlight import highlight_band, zoom_to
from .suggestions import Suggestion

# Even around a short road, the view shows the neighbouring streets.
_SMALLEST_VIEW_M = 150.0
_HIGHLIGHT_WIDTH_PX = 4  # covers the line of the layer


class Spotlight:
    def __init__(self, canvas: Any, other_bands: Sequence[Any] = ()) -> None:
        """`other_bands` are hidden with the lines too."""
        self._canvas = canvas
        self._layers: list[Any] | None = None
        self.band = highlight_band(canvas, _HIGHLIGHT_WIDTH_PX)
        self._bands = [self.band, *other_bands]

    def show(
        self, way: Sequence[Suggestion] = (), layer: Any = None, *, zoom: bool = False
    ) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if not way:
            return
        self.band.setToGeometry(QgsGeometry.collectGeometry([each.geometry for each in way]), layer)
        self.band.setVisible(self._layers is None)
        if zoom:
            line = self.band.asGeometry()
            length_m = sum(part.length for each in way for part in each.parts)
            zoom_to(self._canvas, line.boundingBox(), _SMALLEST_VIEW_M * line.length() / length_m)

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
            for band in self._bands:
                band.hide()

    def show_lines(self) -> None:
        if self._layers is not None:
            self._canvas.setLayers(self._layers)
            self._layers = None
            for band in self._bands:
                band.show()

    def remove(self) -> None:
        self.show_lines()
        self._canvas.scene().removeItem(self.band)
