"""The default styles for the intermediate results of the papers' methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsLineSymbol,
    QgsMultiBandColorRenderer,
    QgsPalettedRasterRenderer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor, QPainter

from ...core.foundation.translation import tr
from ...core.updating.segment_filters import Cover
from .styles import as_evidence

_COVER_CLASSES = {
    Cover.BUILDING: ("#e3261c", tr("building")),
    Cover.VEGETATION: ("#3fb950", tr("vegetation")),
    Cover.SHADOW: ("#5b3fd1", tr("shadow")),
    Cover.CAR_PARK: ("#22d3ff", tr("car park")),
}
# Each colour is an entry in the legend, so many regions must share colours.
_MOST_REGION_COLOURS = 250
# Beside a line without junctions, the line's own votes give a junction saliency of up to 0.35.
_JUNCTION_SALIENCY_RANGE = (0.38, 0.65)
# Weak votes are hidden. An unbroken line has a curve saliency of 1.
_CURVE_SALIENCY_RANGE = (0.2, 1.0)
# Hues that are this far apart stay distinct, however many there are.
_GOLDEN_ANGLE_DEGREES = 137.5
# The image stays visible under a raster of regions or classes.
_OVERLAY_OPACITY = 0.6
# Of 255. Three brightnesses in turn tell similar hues apart.
_SATURATION = 170
_BRIGHTNESSES = 230, 180, 130


def _as_palette(layer: Any, classes: Sequence[tuple[int, QColor, str]]) -> None:
    entries = [QgsPalettedRasterRenderer.Class(*entry) for entry in classes]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))


def _distinct(number: int) -> QColor:
    hue = round(number * _GOLDEN_ANGLE_DEGREES) % 360
    brightness = _BRIGHTNESSES[number % len(_BRIGHTNESSES)]
    return QColor.fromHsv(hue, _SATURATION, brightness)


def _highest(layer: Any) -> int:
    statistics = layer.dataProvider().bandStatistics(1)
    return int(min(max(statistics.maximumValue, 1), 2**31))


def as_regions(layer: Any) -> None:
    """Draw neighbouring regions in different colours, over the image."""
    highest = _highest(layer)
    count = min(highest, _MOST_REGION_COLOURS)
    ramp = QgsColorRampShader(0, highest)
    shader = QgsRasterShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(highest * n / count, _distinct(n))
            for n in range(1, count + 1)
        ]
    )
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.setOpacity(_OVERLAY_OPACITY)


def as_clusters(layer: Any) -> None:
    numbers = range(1, _highest(layer) + 1)
    _as_palette(layer, [(n, _distinct(n), tr("class {number}", number=n)) for n in numbers])


def as_strength(layer: Any) -> None:
    as_evidence(layer, highest=255)


def as_saliency(layer: Any) -> None:
    """Draw curves in cyan and junctions in red, so that they brighten the image."""
    renderer = QgsMultiBandColorRenderer(layer.dataProvider(), 2, 1, 1)
    for set_stretch, (low, high) in (
        (renderer.setRedContrastEnhancement, _JUNCTION_SALIENCY_RANGE),
        (renderer.setGreenContrastEnhancement, _CURVE_SALIENCY_RANGE),
        (renderer.setBlueContrastEnhancement, _CURVE_SALIENCY_RANGE),
    ):
        stretch = QgsContrastEnhancement(layer.dataProvider().dataType(1))
        stretch.setContrastEnhancementAlgorithm(
            QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
        )
        stretch.setMinimumValue(low)
        stretch.setMaximumValue(high)
        set_stretch(stretch)
    layer.setRenderer(renderer)
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Screen)


def as_cover(layer: Any) -> None:
    classes = [
        (int(cover), QColor(colour), label) for cover, (colour, label) in _COVER_CLASSES.items()
    ]
    _as_palette(layer, classes)
    layer.setOpacity(_OVERLAY_OPACITY)


def _as_lines(layer: Any, **properties: str) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(properties)))


def as_first_path(layer: Any) -> None:
    _as_lines(layer, color="#22d3ff", width="0.4", line_style="dash")


def as_segments(layer: Any) -> None:
    _as_lines(layer, color="#22d3ff", width="0.25")


def as_pairs(layer: Any) -> None:
    _as_lines(layer, color="#ff2bd6", width="0.5")
