"""How the steps of the papers' methods look when they are loaded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsContrastEnhancement,
    QgsLineSymbol,
    QgsMultiBandColorRenderer,
    QgsPalettedRasterRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor

from ..core.updating.segment_filters import Cover
from .styles import as_evidence

_COVER_COLOURS = {
    Cover.BUILDING: "#e3261c",
    Cover.VEGETATION: "#3fb950",
    Cover.SHADOW: "#5b3fd1",
    Cover.CAR_PARK: "#22d3ff",
}
_GOLDEN_ANGLE = 137.5  # hues this far apart stay distinct, however many there are


def _as_palette(layer: Any, classes: Sequence[tuple[int, QColor, str]]) -> None:
    entries = [QgsPalettedRasterRenderer.Class(*entry) for entry in classes]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))


def _as_colours(layer: Any, bands: Sequence[int], highest: Sequence[float]) -> None:
    renderer = QgsMultiBandColorRenderer(layer.dataProvider(), *bands)
    setters = (
        renderer.setRedContrastEnhancement,
        renderer.setGreenContrastEnhancement,
        renderer.setBlueContrastEnhancement,
    )
    for band, most, set_stretch in zip(bands, highest, setters):
        stretch = QgsContrastEnhancement(layer.dataProvider().dataType(band))
        stretch.setContrastEnhancementAlgorithm(
            QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
        )
        stretch.setMinimumValue(0)
        stretch.setMaximumValue(most)
        set_stretch(stretch)
    layer.setRenderer(renderer)


def as_regions(layer: Any) -> None:
    """Each region in its mean colour."""
    _as_colours(layer, (2, 3, 4), (255, 255, 255))


def as_clusters(layer: Any) -> None:
    numbers = range(1, int(layer.dataProvider().bandStatistics(1).maximumValue) + 1)
    hues = (round(number * _GOLDEN_ANGLE) % 360 for number in numbers)
    _as_palette(
        layer, [(n, QColor.fromHsv(hue, 170, 230), f"class {n}") for n, hue in zip(numbers, hues)]
    )


def as_strength(layer: Any) -> None:
    as_evidence(layer, highest=255)


def as_saliency(layer: Any) -> None:
    """Curves in cyan, and junctions in red, or white where they are both."""
    _as_colours(layer, (2, 1, 1), (0.6, 1, 1))
    layer.setOpacity(0.7)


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
