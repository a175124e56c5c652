"""Copies the user's own fields to an output, and adapts them to the output's format."""

from __future__ import annotations

import base64
import json
from typing import Any

from qgis.core import QgsField, QgsFields

from ...core.maps.road_fields import LONGEST_NAME_CHARS, free_name, own_field_names
from .compat import holds, make_field, plain
from .vectors import VectorInput

# The longest field name that a Shapefile allows.
_SHAPEFILE_NAME_CHARS = 10
# For each file extension: the columns that hold the row number and the geometry.
_RESERVED = {".gpkg": ("fid", "geom"), ".sqlite": ("ogc_fid", "geometry")}
_TAKE_BYTES = ("memory", *_RESERVED)


def written_by_us(layer: VectorInput) -> set[str]:
    """The names of the fields that an earlier run of Roadline wrote."""
    return own_field_names(layer.fields.names(), layer.column)


def _can_number_rows(values: list[Any]) -> bool:
    return all(type(value) is int and value >= 0 for value in values) and (
        len(set(values)) == len(values)
    )


def _as_text(value: Any) -> str | None:
    if plain(value) is None or isinstance(value, str):
        return plain(value)
    if hasattr(value, "toBase64"):
        return base64.b64encode(bytes(value)).decode()
    return json.dumps(value, ensure_ascii=False, default=lambda each: plain(each) and str(each))


class KeptFields:
    """An input's fields followed by new ones, for a destination with the given `ending`.

    If an input field has the name of a new field, it is replaced only if Roadline wrote it.
    Otherwise it is kept, and `_in` is added to its name. The same is done to a name that the format
    reserves. Objects and lists become JSON text.
    """

    def __init__(self, layer: VectorInput, added: QgsFields, ending: str) -> None:
        self._layer = layer
        self.fields = QgsFields()
        self._kept: list[tuple[int, bool]] = []
        row_number, geometry = _RESERVED.get(ending, ("", ""))
        taken = {name.lower() for name in (*layer.fields.names(), *added.names())}
        used = {geometry, *added.names()}
        ours = written_by_us(layer)
        longest = _SHAPEFILE_NAME_CHARS if ending == ".shp" else LONGEST_NAME_CHARS
        for index, field in enumerate(layer.fields.toList()):
            name = field.name().lower()
            if name in added.names() and name in ours:
                continue
            as_text = holds(field, "Map", "List", "StringList") or (
                holds(field, "ByteArray") and ending not in _TAKE_BYTES
            )
            kept = make_field(field.name(), str, length=0) if as_text else QgsField(field)
            # A memory layer allows two names that differ only in case. A file does not.
            clashes = name in used and (ending != "memory" or name in added.names())
            if clashes or (name == row_number and not _can_number_rows(layer.column(name))):
                kept.setName(free_name(field.name(), taken, longest))
            taken.add(kept.name().lower())
            used.add(kept.name().lower())
            self._kept.append((index, as_text))
            self.fields.append(kept)
        for field in added:
            self.fields.append(field)

    def values(self, key: int | None) -> list[Any]:
        """The kept values of a feature; all None for a new one."""
        if key is None:
            return [None] * len(self._kept)
        given = self._layer.features[key].attributes()
        return [
            _as_text(given[index]) if as_text else given[index] for index, as_text in self._kept
        ]
