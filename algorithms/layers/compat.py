"""What differs between QGIS 3.22 and 4."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProperty,
    QgsSettings,
    QgsVectorFileWriter,
)
from qgis.PyQt import QtCore

from ...core import RoadlineError
from ...core.foundation.translation import tr

# The most text that a field of a Shapefile holds.
_SHAPEFILE_TEXT_CHARS = 254
# A longer integer field of a Shapefile is read back as a real number.
_SHAPEFILE_INTEGER_DIGITS = 18


def holds(field: QgsField, *kinds: str) -> bool:
    """Whether the field's type is one of `kinds`.

    The kinds are `Int`, `LongLong`, `Map`, `List`, `StringList` and `ByteArray`. Qt 5 and Qt 6 give
    them the same numbers.
    """
    numbers = {"Int": 2, "LongLong": 4, "Map": 8, "List": 9, "StringList": 11, "ByteArray": 12}
    return getattr(field.type(), "value", field.type()) in [numbers[kind] for kind in kinds]


def make_field(name: str, kind: type, *, length: int = _SHAPEFILE_TEXT_CHARS) -> QgsField:
    """`length` applies to text fields only. A length of 0 means no limit."""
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


def make_id_field(name: str) -> QgsField:
    """For feature ids, which may need 64 bits, as OpenStreetMap's do."""
    types = QtCore.QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QtCore.QVariant
    return QgsField(name, types.LongLong, len=_SHAPEFILE_INTEGER_DIGITS)


def plain(value: Any) -> Any:
    """Convert NULL, which Qt 5 gives as a QVariant, to None."""
    return None if isinstance(value, QtCore.QVariant) and value.isNull() else value


def property_of(definition: Any, name: str) -> QgsProperty:
    """A definition's `sink` or `source`. Reading the attribute would tie both into a cycle."""
    found = QgsProperty()
    found.loadVariant(definition.toVariant()[name])
    return found


def sqlite_options() -> list[str]:
    """QGIS 3.22's own options have an empty SRID, which leaves the layer without a CRS."""
    return [each for each in QgsVectorFileWriter.defaultLayerOptions("SQLite") if each != "SRID="]


def default_z() -> float:
    """The Z that the user gives new vertices. Later versions of QGIS keep it under another key."""
    settings = QgsSettings()
    keys = "digitizing/default-z-value", "qgis/digitizing/default_z_value"
    return next((settings.value(key, 0.0, float) for key in keys if settings.contains(key)), 0.0)


def crs_text(crs: QgsCoordinateReferenceSystem, layer_name: str | None = None) -> str:
    """Return the CRS of a layer as WKT. Without a layer's name, the CRS is the project's."""
    if crs.isValid():
        return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
    if layer_name is None:
        raise RoadlineError(
            tr(
                "The project has no CRS, so distances in metres are unknown. Set the CRS in the "
                "project's properties."
            )
        )
    raise RoadlineError(
        tr(
            "The layer {layer} has no CRS, so its size in metres is unknown. Set the CRS in the "
            "layer's properties.",
            layer=layer_name,
        )
    )
