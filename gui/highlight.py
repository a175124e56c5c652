"""Showing on the canvas what the dock is about."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRectangle, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

COLOUR = "#4b2bff"  # which no default style uses
# The view is this many times the size of a road, so that both of its ends can be judged.
_VIEW_SCALE = 1.6
# This share of the smallest view is always added, so that a straight road's view is never flat.
_PADDING_SHARE = 0.02


def highlight_band(canvas: Any, width_px: int) -> QgsRubberBand:
    """It has a white rim, so that it shows on any image."""
    band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
    band.setColor(QColor(COLOUR))
    band.setSecondaryStrokeColor(QColor("white"))
    band.setWidth(width_px)
    return band


def zoom_to(canvas: Any, box: QgsRectangle, smallest: float) -> None:
    """Both are in the canvas's units."""
    box.scale(_VIEW_SCALE)
    shortfall = max(0.0, smallest - max(box.width(), box.height()))
    box.grow(shortfall / 2 + smallest * _PADDING_SHARE)
    canvas.setExtent(box)
    canvas.refresh()
