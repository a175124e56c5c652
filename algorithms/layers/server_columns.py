"""Fits a result's fields to a new table on a server, whose rows each need a key of their own."""

from __future__ import annotations

from itertools import count
from typing import Any

from qgis.core import QgsField, QgsFieldConstraints, QgsFields

from .compat import plain
from .kept_fields import free_name
from .server_tables import Rows
from .vectors import new_feature

# PostgreSQL's own columns, which every table has.
_SYSTEM_COLUMNS = ("tableoid", "xmin", "cmin", "xmax", "cmax", "ctid")


def _as_keys(values: list[Any]) -> list[Any] | None:
    """The values, with numbers for new roads; None if they can't tell the rows apart."""
    given = [value for value in values if value is not None]
    if len(set(map(str, given))) < len(given):
        return None
    if not all(type(value) is int for value in given):
        return values if len(given) == len(values) else None
    numbers = count(max(given, default=0) + 1)
    return [next(numbers) if value is None else value for value in values]


def for_new_table(rows: Rows, key: str, geometry: str) -> Rows:
    """A field that the table needs the name of gets `_in` added, unless it can be the key.

    Constraints are dropped. They held for the input, but new roads and pieces break them.
    """
    table = [list(map(plain, feature.attributes())) for feature in rows.features]
    taken = {name.lower() for name in (*rows.fields.names(), key, geometry)}
    fields = QgsFields()
    for index, given in enumerate(rows.fields):
        field = QgsField(given)
        field.setConstraints(QgsFieldConstraints())
        keys = _as_keys([row[index] for row in table]) if field.name() == key else None
        if keys is not None and (field.isNumeric() or all(type(each) is not int for each in keys)):
            for row, value in zip(table, keys):
                row[index] = value
        elif field.name() in (key, geometry, *_SYSTEM_COLUMNS):
            field.setName(free_name(field.name(), taken))
            taken.add(field.name().lower())
        fields.append(field)
    features = [new_feature(fields, f.geometry(), row) for f, row in zip(rows.features, table)]
    return rows._replace(fields=fields, features=features)
