"""The layers that Road inventory writes, and their styles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFields,
    QgsLineSymbol,
    QgsRendererCategory,
    QgsWkbTypes,
)

from ...core.foundation.libraries import many_lines
from ...core.foundation.translation import tr
from ...core.maps.inventory_fields import NARROW_FIELDS, STREET_FIELDS, record_values
from ...core.widths.inventory import Inventory
from .compat import make_field
from .outputs import Outputs
from .styles import as_map
from .vectors import line_geometry, shape_geometry


def _fields(kinds: Mapping[str, type]) -> QgsFields:
    fields = QgsFields()
    for name, kind in kinds.items():
        fields.append(make_field(name, kind))
    return fields


def _as_narrow(layer: Any) -> None:
    categories = [
        QgsRendererCategory(
            value,
            QgsLineSymbol.createSimple({"color": colour, "width": "1.8", "capstyle": "round"}),
            label,
        )
        for value, colour, label in ((1, "#e3261c", tr("certain")), (0, "#ff9a2b", tr("uncertain")))
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("certain", categories))


def write_inventory(outputs: Outputs, inventory: Inventory, crs: Any) -> None:
    kinds = QgsWkbTypes.Type
    rows = (
        (shape_geometry(many_lines(each.lines)), record_values(each, STREET_FIELDS))
        for each in inventory.streets
    )
    outputs.features("OUTPUT", _fields(STREET_FIELDS), kinds.MultiLineString, crs, rows, as_map)
    if outputs.wanted("NARROW"):
        rows = (
            (line_geometry(each.line), record_values(each, NARROW_FIELDS))
            for each in inventory.narrow
        )
        outputs.features("NARROW", _fields(NARROW_FIELDS), kinds.LineString, crs, rows, _as_narrow)
