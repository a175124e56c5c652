"""The default styles of the outputs."""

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
from ...core.widths.width_report import CLASS_COLOURS
from .display_names import ROAD_TYPE_LABELS, STATUS_LABELS

Style = Callable[[Any], None]
_STATUS_COLOURS = {
    "new": "#ff2bd6",
    "missing": "#e3261c",
    "uncertain": "#ffc61a",
    "confirmed": "#5cff8a",
}
_TYPE_COLOURS = {"street": "#ffe11a", "service": "#22d3ff", "unpaved": "#ff6a2b"}
# The line style and the label of each type of new road that is not a street.
_NEW_ROAD_STYLES = {
    "service": ("dot", tr("new service road")),
    "unpaved": ("dash dot", tr("new unpaved road")),
}
_NO_TYPE = "#ff5cf0"
_GREY = "#a0a0a0"
# Positions in CLASS_COLOURS. The darkest colours, at both ends, are hard to see on imagery.
_FIRST_BRIGHT_COLOUR = 1
_BRIGHT_COLOURS = 7
_PLAIN_COLOUR = CLASS_COLOURS[3]
# Equal steps for the legend. The last limit is above any real street density.
_DENSITY_LIMITS_KM_PER_KM2 = (0, 5, 10, 15, 20, 1000)
_DENSITY_COLOURS = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")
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
    band = symbol.symbolLayer(0)
    tint = QColor(colour)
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
    layer.setRenderer(QgsSingleSymbolRenderer(_line(_PLAIN_COLOUR)))


def _class_colour(rank: int, count: int) -> str:
    """Spread `count` width classes over the bright colours, or use all colours for many classes."""
    if count == 1:
        return _PLAIN_COLOUR
    if count > _BRIGHT_COLOURS:
        return CLASS_COLOURS[rank]
    return CLASS_COLOURS[round(_FIRST_BRIGHT_COLOUR + (_BRIGHT_COLOURS - 1) * rank / (count - 1))]


def by_width(layer: Any, breaks: Sequence[float] = ()) -> None:
    """Draw each line at its true width, coloured by its class."""
    if layer.fields().lookupField("width_cls") < 0:
        layer.setRenderer(QgsSingleSymbolRenderer(_true_width(_PLAIN_COLOUR)))
        return
    widths: dict[int, list[float]] = {}
    for feature in layer.getFeatures():
        if feature["width_cls"] and feature["width_m"]:
            widths.setdefault(feature["width_cls"], []).append(feature["width_m"])
    categories = []
    for rank, (number, values) in enumerate(sorted(widths.items())):
        symbol = _true_width(_class_colour(rank, len(widths)))
        label = f"{number}: {class_label(number, values, breaks)}"
        categories.append(QgsRendererCategory(number, symbol, label))
    categories.append(QgsRendererCategory("", _unknown(), tr("width unknown")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("width_cls", categories))


def by_type(layer: Any) -> None:
    """Draw each line at its true width, coloured by its type."""
    categories = [
        QgsRendererCategory(name, _true_width(colour), ROAD_TYPE_LABELS[name])
        for name, colour in _TYPE_COLOURS.items()
    ]
    categories.append(QgsRendererCategory("", _true_width(_NO_TYPE), tr("type unknown")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("road_type", categories))


def by_status(layer: Any) -> None:
    """Colour each line by its status. The dashes of a new road show its type."""
    categories = [
        QgsRendererCategory(
            status,
            _line(colour, 0.5 if status == "confirmed" else 0.9, status == "missing"),
            STATUS_LABELS[status],
        )
        for status, colour in _STATUS_COLOURS.items()
    ]
    for position, (name, (dashes, label)) in enumerate(_NEW_ROAD_STYLES.items(), 1):
        symbol = QgsLineSymbol.createSimple(
            {"color": _STATUS_COLOURS["new"], "width": "0.7", "line_style": dashes}
        )
        categories.insert(position, QgsRendererCategory(f"new {name}", symbol, label))
    categories.append(QgsRendererCategory("accepted", _line("#22d3ff", 0.9), tr("accepted")))
    categories.append(QgsRendererCategory("unseen", _line(_GREY, 0.3), tr("not seen")))
    categories.append(
        QgsRendererCategory("rejected", _line(_GREY, 0.3, dashed=True), tr("rejected"))
    )
    layer.setRenderer(QgsCategorizedSymbolRenderer(_STATUS_AND_TYPE, categories))


def by_source(layer: Any) -> None:
    categories = [
        QgsRendererCategory("bridged", _line(_STATUS_COLOURS["new"], 0.9), tr("bridged")),
        QgsRendererCategory(None, _line(_PLAIN_COLOUR), tr("from the input")),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("source", categories))


def as_surface(layer: Any) -> None:
    symbol = QgsFillSymbol.createSimple(
        {"color": "255,225,26,90", "outline_color": "255,225,26", "outline_width": "0.2"}
    )
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def by_street_density(layer: Any) -> None:
    limits = _DENSITY_LIMITS_KM_PER_KM2
    ranges = [
        QgsRendererRange(
            low,
            high,
            QgsFillSymbol.createSimple({"color": colour}),
            tr("from {density} km per km²", density=low),
        )
        for low, high, colour in zip(limits, limits[1:], _DENSITY_COLOURS)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("street_den", ranges))
    layer.setOpacity(0.7)


def as_evidence(layer: Any, highest: float = 1) -> None:
    """Draw 0 as transparent and the highest value in red, so that the image shows through."""
    ramp = QgsColorRampShader(0, highest)
    shader = QgsRasterShader()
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
    if fields.lookupField("width_cls") >= 0:  # only this legend depends on the values
        layer.dataProvider().addFeatures(features)
    style(layer)
    document = QDomDocument("qgis")
    kinds = QgsMapLayer.StyleCategory
    layer.exportNamedStyle(document, categories=kinds.Symbology | kinds.Labeling | kinds.Rendering)
    return str(document.toString())


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS owns the C++ object only. This list keeps the Python object alive after the run.
    _alive: list[Styler] = []  # noqa: RUF012

    def __init__(self, style: Style, then: Style | None = None) -> None:
        super().__init__()
        self._style = style
        self._then = then
        in_use = [styler for styler in Styler._alive if not sip.isdeleted(styler)]
        Styler._alive[:] = [*in_use, self]

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.triggerRepaint()
        if self._then:
            self._then(layer)
