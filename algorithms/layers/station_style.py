"""The default style of stations: dimension lines, coloured by doubt, with their widths."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...core.foundation.translation import tr

_DOUBT = """CASE WHEN "checked" = 1 THEN 'checked'
WHEN "width_err" <= 1 THEN 'sure'
WHEN "width_err" <= 1.5 THEN 'fair'
ELSE 'unsure' END"""
_CLASSES = (
    ("checked", "#22d3ff", "solid", tr("checked")),
    ("sure", "#5cff8a", "solid", tr("within 1 m")),
    ("fair", "#ffe11a", "solid", tr("within 1.5 m")),
    ("unsure", "#ff6a2b", "dash", tr("less certain")),
)
_LABEL = """format_number("width_m", 1) || CASE WHEN "checked" = 1 OR "width_err" IS NULL THEN ''
ELSE ' ±' || format_number("width_err", 1) END"""
# At this scale, stations 10 m apart are 7 mm apart, which is room for a label.
_SMALLEST_LABELLED_SCALE = 1500
_LABEL_POINTS = 8
_OVERRUN_MM = 7  # past each end, or a station shorter than its label would get none
_DARK = "#202020"


def _symbol(colour: str, dashes: str) -> QgsLineSymbol:
    """On a dark line, which shows on any image. Flat ends stop exactly at the edges."""
    symbol, line = (
        QgsLineSymbol.createSimple({"color": c, "width": mm, "line_style": s, "capstyle": "flat"})
        for c, mm, s in ((_DARK, "0.7", "solid"), (colour, "0.4", dashes))
    )
    symbol.appendSymbolLayer(line.symbolLayer(0).clone())
    return symbol


def _labels() -> QgsPalLayerSettings:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setColor(QColor(_DARK))
    halo.setSize(0.6)
    text = QgsTextFormat()
    text.setColor(QColor("white"))
    text.setSize(_LABEL_POINTS)
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.setFormat(text)
    labels.fieldName = _LABEL
    labels.isExpression = True
    labels.placement = QgsPalLayerSettings.Placement.Line
    labels.overrunDistance = _OVERRUN_MM
    labels.scaleVisibility = True
    labels.minimumScale = _SMALLEST_LABELLED_SCALE
    return labels


def as_stations(layer: Any) -> None:
    categories = [
        QgsRendererCategory(name, _symbol(colour, dashes), label)
        for name, colour, dashes, label in _CLASSES
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(_DOUBT, categories))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(_labels()))
    layer.setLabelsEnabled(True)
