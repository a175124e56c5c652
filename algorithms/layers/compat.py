"""What differs between QGIS 3.22 and 4."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsField
from qgis.PyQt import QtCore

from ...core import RoadlineError
from ...core.foundation.translation import tr


def holds(field: QgsField, *kinds: str) -> bool:
    """Whether it is one of `Map`, `List`, `StringList` and `ByteArray`, which Qt 5 and 6 number alike."""
    numbers = {"Map": 8, "List": 9, "StringList": 11, "ByteArray": 12}
    return getattr(field.type(), "value", field.type()) in [numbers[kind] for kind in kinds]


def make_field(name: str, kind: type, *, length: int = 254) -> QgsField:
    """`length` is for text: by default the most that a Shapefile holds, and 0 for no limit."""
    length = length if kind is str else 0
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(
            name, {float: types.Double, int: types.Int, str: types.QString}[kind], len=length
        )
    types = QtCore.QVariant
    return QgsField(
        name, {float: types.Double, int: types.Int, str: types.String}[kind], len=length
    )


def plain(value: Any) -> Any:
    """None for a NULL, which Qt 5 hands over as a variant."""
    return None if isinstance(value, QtCore.QVariant) and value.isNull() else value


def crs_text(crs: QgsCoordinateReferenceSystem, of: str) -> str:
    if not crs.isValid():
        raise RoadlineError(
            tr(
                "{of} has no CRS, so its size in metres is unknown. Set the layer's CRS in "
                "its properties.",
                of=of,
            )
        )
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
