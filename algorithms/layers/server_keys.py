"""The keys that a result's rows will have in a PostGIS table, before the run changes that table."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from qgis.core import QgsFeature, QgsVectorLayer

from ...core import RoadlineError
from . import postgis
from .compat import holds, plain
from .server_tables import Rows, ServerTable


def _integer_key(layer: QgsVectorLayer) -> int | None:
    """The index of the key's field; None unless it is a single whole number."""
    indexes = layer.primaryKeyAttributes() if layer.isValid() else []
    is_integer = len(indexes) == 1 and holds(layer.fields()[indexes[0]], "Int", "LongLong")
    return int(indexes[0]) if is_integer else None


def keys_in_draft(draft: ServerTable, rows: Rows) -> list[int | None]:
    """`rows` are those that the draft was filled with."""
    layer = draft.layer()
    if (index := _integer_key(layer)) is None:
        return [None] * len(rows.features)
    if (name := layer.fields()[index].name()) in rows.fields.names():
        return [feature[rows.fields.indexOf(name)] for feature in rows.features]
    return sorted(layer.uniqueValues(index))  # the server has numbered them as they came


def reserve_keys(table: ServerTable, rows: Sequence[Sequence[QgsFeature]]) -> list[int | None]:
    """Give features that will be appended their numbers from the table's sequence now.

    Each row is the features that it became. One that became several has no key of its own.
    """
    layer = table.layer()
    if (index := _integer_key(layer)) is None:
        return [None] * len(rows)
    waiting = [feature for row in rows for feature in row if plain(feature[index]) is None]
    default = layer.dataProvider().defaultValueClause(index)
    if waiting and default.startswith("nextval("):
        with suppress(RoadlineError):  # the user may lack the right to use the sequence directly
            for feature, key in zip(waiting, postgis.evaluated(table, default, len(waiting))):
                feature[index] = int(key)
    keys = [row[0][index] if len(row) == 1 else None for row in rows]
    return [key if type(key) is int else None for key in keys]
