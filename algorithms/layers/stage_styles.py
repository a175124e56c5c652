"""How the steps of the papers' methods look when they are loaded."""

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

_COVER_COLOURS = {
    Cover.BUILDING: "#e3261c",
    Cover.VEGETATION: "#3fb950",
    Cover.SHADOW: "#5b3fd1",
    Cover.CAR_PARK: "#22d3ff",
}
_REGION_COLOURS = 250
# A plain line's own votes give a junction saliency of up to 0.35 beside it.
_JUNCTION_RANGE, _CURVE_RANGE = (0.38, 0.65), (0.2, 1.0)
_GOLDEN_ANGLE = 137.5  # hues this far apart stay distinct, however many there are


def _as_palette(layer: Any, classes: Sequence[tuple[int, QColor, str]]) -> None:
    entries = [QgsPalettedRasterRenderer.Class(*entry) for entry in classes]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))


def _distinct(number: int) -> QColor:
    return QColor.fromHsv(round(number * _GOLDEN_ANGLE) % 360, 170, 230 - 50 * (number % 3))


def _highest(layer: Any) -> int:
    return int(min(max(layer.dataProvider().bandStatistics(1).maximumValue, 1), 2**31))


def as_regions(layer: Any) -> None:
    """Neighbours in different colours, over the image."""
    highest = _highest(layer)
    count = min(highest, _REGION_COLOURS)
    ramp, shader = QgsColorRampShader(0, highest), QgsRasterShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(highest * n / count, _distinct(n))
            for n in range(1, count + 1)
        ]
    )
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.setOpacity(0.6)


def as_clusters(layer: Any) -> None:
    _as_palette(
        layer, [(n, _distinct(n), tr("class {n}", n=n)) for n in range(1, _highest(layer) + 1)]
    )


def as_strength(layer: Any) -> None:
    as_evidence(layer, highest=255)


def as_saliency(layer: Any) -> None:
    """Curves in cyan and junctions in red, as light on the image."""
    renderer = QgsMultiBandColorRenderer(layer.dataProvider(), 2, 1, 1)
    for set_stretch, (low, high) in (
        (renderer.setRedContrastEnhancement, _JUNCTION_RANGE),
        (renderer.setGreenContrastEnhancement, _CURVE_RANGE),
        (renderer.setBlueContrastEnhancement, _CURVE_RANGE),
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
        (int(cover), QColor(colour), cover.name.lower().replace("_", " "))
        for cover, colour in _COVER_COLOURS.items()
    ]
    _as_palette(layer, classes)
    layer.setOpacity(0.6)


def _as_lines(layer: Any, **properties: str) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(properties)))


def as_first_path(layer: Any) -> None:
    _as_lines(layer, color="#22d3ff", width="0.4", line_style="dash")


def as_segments(layer: Any) -> None:
    _as_lines(layer, color="#22d3ff", width="0.25")


def as_pairs(layer: Any) -> None:
    _as_lines(layer, color="#ff2bd6", width="0.5")
