"""The user's own columns, carried into an output whose format may not take them as they are."""

from __future__ import annotations

import base64
import json
from collections.abc import Collection
from itertools import count
from typing import Any

from qgis.core import QgsField, QgsFields

from ...core.network.roads import ROAD_TYPES, SOURCES
from ..compat import holds, make_field, plain
from ..vectors import VectorInput

_OWN_WORDS = {
    "source": set(SOURCES),
    "status": {"confirmed", "new", "missing", "uncertain"},
    "road_type": set(ROAD_TYPES),
}
# By the destination's ending: the columns of its row numbers and of its geometry.
_RESERVED = {".gpkg": ("fid", "geom"), ".sqlite": ("ogc_fid", "geometry")}
_TAKE_BYTES = ("memory", *_RESERVED)


def is_our_own(layer: VectorInput, name: str) -> bool:
    if name not in _OWN_WORDS:
        return all(value is None or isinstance(value, (int, float)) for value in layer.column(name))
    words = {str(value) for value in layer.column(name) if value}
    # A town's own layer may well call its roads "street" and "service" too.
    if name == "road_type" and not (any(layer.column("source")) and is_our_own(layer, "source")):
        return False
    return words <= _OWN_WORDS[name]


def _can_number_rows(values: list[Any]) -> bool:
    return all(type(value) is int and value >= 0 for value in values) and (
        len(set(values)) == len(values)
    )


def free_name(name: str, taken: Collection[str]) -> str:
    """The name with `_in` added, and a number if that is taken too."""
    names = (f"{name}_in{number or ''}" for number in count())
    return next(each for each in names if each.lower() not in taken)


def _as_text(value: Any) -> str | None:
    if plain(value) is None or isinstance(value, str):
        return plain(value)
    if hasattr(value, "toBase64"):
        return base64.b64encode(bytes(value)).decode()
    return json.dumps(value, ensure_ascii=False, default=lambda each: plain(each) and str(each))


class KeptFields:
    """An input's fields followed by new ones, for a destination with the given `ending`.

    A field of the same name is replaced, as when a tool runs on its own output. But a `source`,
    `status` or `road_type` that is the user's own stays, with `_in` added. So does a field whose
    name the format keeps for itself. Objects and lists become JSON text.
    """

    def __init__(self, layer: VectorInput, added: QgsFields, ending: str) -> None:
        self._layer, self.fields = layer, QgsFields()
        self._kept: list[tuple[int, bool]] = []
        row_number, geometry = _RESERVED.get(ending, ("", ""))
        taken = {name.lower() for name in (*layer.fields.names(), *added.names())}
        used = {geometry, *added.names()}
        for index, field in enumerate(layer.fields.toList()):
            name = field.name().lower()
            if name in added.names() and is_our_own(layer, name):
                continue
            as_text = holds(field, "Map", "List", "StringList") or (
                holds(field, "ByteArray") and ending not in _TAKE_BYTES
            )
            kept = make_field(field.name(), str, length=0) if as_text else QgsField(field)
            # Only a file's format minds two names that differ in case.
            clashes = name in used and (ending != "memory" or name in added.names())
            if clashes or (name == row_number and not _can_number_rows(layer.column(name))):
                kept.setName(free_name(field.name(), taken))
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
