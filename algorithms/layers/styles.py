"""How results look when they are loaded."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...core.foundation.translation import tr
from ...core.widths.classes import class_label
from ...core.widths.report import CLASS_COLOURS

Style = Callable[[Any], None]
_STATUS_COLOURS = {
    "new": "#ff2bd6",
    "missing": "#e3261c",
    "uncertain": "#ffc61a",
    "confirmed": "#5cff8a",
}
_TYPE_COLOURS = {"street": "#ffe11a", "service": "#22d3ff", "unpaved": "#ff6a2b"}
_NEW_ROAD_DASHES = {"service": "dot", "unpaved": "dash dot"}
_NO_TYPE = "#ff5cf0"
_GREY = "#a0a0a0"
_STATUS_AND_TYPE = """CASE WHEN "decision" = 'reject' THEN 'rejected'
WHEN "decision" = 'accept' THEN 'accepted'
WHEN "status" = 'uncertain' AND "confidence" = 0 THEN 'unseen'
WHEN "status" = 'new' AND "road_type" <> 'street' THEN 'new ' || "road_type"
ELSE "status" END"""


def _line(colour: str, width_mm: float = 0.6, dashed: bool = False) -> QgsLineSymbol:
    return QgsLineSymbol.createSimple(
        {
            "color": colour,
            "width": str(width_mm),
            "line_style": "dash" if dashed else "solid",
            "capstyle": "round",
        }
    )


def _true_width(colour: str) -> QgsLineSymbol:
    """A translucent band as wide as the road, under a thin centerline that shows at any scale."""
    symbol = QgsLineSymbol.createSimple(
        {
            "width": "1",
            "line_width_unit": "RenderMetersInMapUnits",
            "capstyle": "flat",
            "joinstyle": "round",
        }
    )
    band, tint = symbol.symbolLayer(0), QColor(colour)
    tint.setAlpha(120)
    band.setColor(tint)
    band.setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth,
        QgsProperty.fromExpression('coalesce("width_m", 0)'),
    )
    centerline = _line(colour, 0.4)
    symbol.appendSymbolLayer(centerline.symbolLayer(0).clone())
    return symbol


def _unknown() -> QgsLineSymbol:
    """White dashes on a dark line, which show on any image and in the legend."""
    symbol = _line("#303030", 0.8)
    dashes = _line("#ffffff", 0.4, dashed=True)
    symbol.appendSymbolLayer(dashes.symbolLayer(0).clone())
    return symbol


def as_map(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_line(CLASS_COLOURS[3])))


def by_width(layer: Any, breaks: Sequence[float] = ()) -> None:
    """Each line at its true width, coloured by its class."""
    widths: dict[int, list[float]] = {}
    if layer.fields().lookupField("width_cls") >= 0:
        for feature in layer.getFeatures():
            if feature["width_cls"] and feature["width_m"]:
                widths.setdefault(feature["width_cls"], []).append(feature["width_m"])
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(_true_width(CLASS_COLOURS[3])))
        return
    categories = []
    for rank, (number, values) in enumerate(sorted(widths.items())):
        colour = CLASS_COLOURS[
            round(1 + 6 * rank / (len(widths) - 1))
            if 1 < len(widths) < 8
            else rank + (len(widths) == 1) * 3
        ]
        label = f"{number}: {class_label(number, values, breaks)}"
        categories.append(QgsRendererCategory(number, _true_width(colour), label))
    categories.append(QgsRendererCategory("", _unknown(), tr("width unknown")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("width_cls", categories))


def by_type(layer: Any) -> None:
    """Each line at its true width, coloured by its type."""
    categories = [
        QgsRendererCategory(name, _true_width(colour), name)
        for name, colour in _TYPE_COLOURS.items()
    ]
    categories.append(QgsRendererCategory("", _true_width(_NO_TYPE), tr("type unknown")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("road_type", categories))


def by_status(layer: Any) -> None:
    """New roads show their type by their dashes."""
    categories = [
        QgsRendererCategory(
            status,
            _line(colour, 0.5 if status == "confirmed" else 0.9, status == "missing"),
            status,
        )
        for status, colour in _STATUS_COLOURS.items()
    ]
    for position, (name, dashes) in enumerate(_NEW_ROAD_DASHES.items(), 1):
        symbol = QgsLineSymbol.createSimple(
            {"color": _STATUS_COLOURS["new"], "width": "0.7", "line_style": dashes}
        )
        categories.insert(
            position, QgsRendererCategory(f"new {name}", symbol, tr("new, {name}", name=name))
        )
    categories.append(QgsRendererCategory("accepted", _line("#22d3ff", 0.9), "accepted"))
    categories.append(QgsRendererCategory("unseen", _line(_GREY, 0.3), tr("not seen")))
    categories.append(QgsRendererCategory("rejected", _line(_GREY, 0.3, dashed=True), "rejected"))
    layer.setRenderer(QgsCategorizedSymbolRenderer(_STATUS_AND_TYPE, categories))


def by_source(layer: Any) -> None:
    categories = [
        QgsRendererCategory("bridged", _line(_STATUS_COLOURS["new"], 0.9), "bridged"),
        QgsRendererCategory(None, _line(CLASS_COLOURS[3]), tr("as given")),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("source", categories))


def as_surface(layer: Any) -> None:
    layer.setRenderer(
        QgsSingleSymbolRenderer(
            QgsFillSymbol.createSimple({"color": "255,225,26,110", "outline_style": "no"})
        )
    )


def by_street_density(layer: Any) -> None:
    limits, colours = (
        (0, 5, 10, 15, 20, 1000),
        ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494"),
    )
    ranges = [
        QgsRendererRange(
            low,
            high,
            QgsFillSymbol.createSimple({"color": colour}),
            tr("from {low} km per km²", low=low),
        )
        for low, high, colour in zip(limits, limits[1:], colours)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("street_den", ranges))
    layer.setOpacity(0.7)


def as_evidence(layer: Any, highest: float = 1) -> None:
    """Clear at 0 and red at the highest, so that the image shows through."""
    ramp, shader = QgsColorRampShader(0, highest), QgsRasterShader()
    stops = (
        (0, QColor(255, 225, 26, 0)),
        (highest / 2, QColor(255, 225, 26, 150)),
        (highest, QColor(227, 38, 28, 200)),
    )
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(at, colour, str(at)) for at, colour in stops]
    )
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))


def as_qml(style: Style, fields: Any, wkb_type: Any, features: list[Any]) -> str:
    """The style as QGIS stores it, for a layer of these features."""
    layer = QgsMemoryProviderUtils.createMemoryLayer("", fields, wkb_type)
    if fields.lookupField("width_cls") >= 0:  # only their legend comes from the values
        layer.dataProvider().addFeatures(features)
    style(layer)
    document, kinds = QDomDocument("qgis"), QgsMapLayer.StyleCategory
    layer.exportNamedStyle(document, categories=kinds.Symbology | kinds.Rendering)
    return str(document.toString())


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS owns a post-processor but not its Python half, which must outlive the tool's run.
    _alive: list[Styler] = []  # noqa: RUF012

    def __init__(self, style: Style, then: Style | None = None) -> None:
        super().__init__()
        self._style, self._then = style, then
        Styler._alive[:] = [
            *(styler for styler in Styler._alive if not sip.isdeleted(styler)),
            self,
        ]

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.triggerRepaint()
        if self._then:
            self._then(layer)
