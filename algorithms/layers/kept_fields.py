"""The user's own columns, carried into an output whose format may not take them as they are."""

from __future__ import annotations

import base64
import json
from collections.abc import Collection
from functools import cache
from itertools import count
from typing import Any

from qgis.core import QgsField, QgsFields

from ...core.maps.seed_table import parse_number
from ...core.network.roads import ROAD_TYPES, SOURCES
from .compat import holds, make_field, plain
from .vectors import VectorInput

_OWN_WORDS = {
    "source": set(SOURCES),
    "status": {"confirmed", "new", "missing", "uncertain"},
    "road_type": set(ROAD_TYPES),
    "decision": {"accept", "reject"},
}
# The fields that a tool writes: those of every release, and those that came later. No format keeps
# a mark on a field, and users may well have one or two of these names, but not a whole set.
_WRITTEN_TOGETHER = (
    ("width_m width_min width_max width_cls length_m confidence source", "road_type"),
    ("width_m width_min width_max width_cls confidence", ""),
    ("width_m width_min width_max length_m confidence source", ""),
    ("status width_m length_m confidence source", "road_type decision"),
    ("length_m confidence source", ""),
    ("area_km2 street_km street_den inter_n inter_den land_share", "nowidth_km"),
)
_SHAPEFILE_NAME = 10  # letters at most
# By the destination's ending: the columns of its row numbers and of its geometry.
_RESERVED = {".gpkg": ("fid", "geom"), ".sqlite": ("ogc_fid", "geometry")}
_TAKE_BYTES = ("memory", *_RESERVED)


def written_by_us(layer: VectorInput) -> set[str]:
    """The names of the fields that an earlier run of Roadline wrote."""

    @cache
    def fits(name: str) -> bool:
        if name not in {each.lower() for each in layer.fields.names()}:
            return False
        values = [value for value in layer.column(name) if value not in (None, "")]
        if name in _OWN_WORDS:
            return {str(value) for value in values} <= _OWN_WORDS[name]
        numbers = [parse_number(value) for value in values]  # a CSV file has only text
        return all(n is not None and (name != "confidence" or 0 <= n <= 1) for n in numbers)

    return {
        name
        for always, later in _WRITTEN_TOGETHER
        if all(map(fits, always.split()))
        for name in filter(fits, f"{always} {later}".split())
    }


def _can_number_rows(values: list[Any]) -> bool:
    return all(type(value) is int and value >= 0 for value in values) and (
        len(set(values)) == len(values)
    )


def free_name(name: str, taken: Collection[str], longest: int = 255) -> str:
    """The name with `_in` added, and a number if that is taken too."""
    endings = (f"_in{number or ''}" for number in count())
    names = (name[: longest - len(ending)] + ending for ending in endings)
    return next(each for each in names if each.lower() not in taken)


def _as_text(value: Any) -> str | None:
    if plain(value) is None or isinstance(value, str):
        return plain(value)
    if hasattr(value, "toBase64"):
        return base64.b64encode(bytes(value)).decode()
    return json.dumps(value, ensure_ascii=False, default=lambda each: plain(each) and str(each))


class KeptFields:
    """An input's fields followed by new ones, for a destination with the given `ending`.

    A field of the same name is replaced if Roadline wrote it. The user's own stays, with `_in`
    added. So does a field whose name the format keeps for itself. Objects and lists become JSON text.
    """

    def __init__(self, layer: VectorInput, added: QgsFields, ending: str) -> None:
        self._layer, self.fields = layer, QgsFields()
        self._kept: list[tuple[int, bool]] = []
        row_number, geometry = _RESERVED.get(ending, ("", ""))
        taken = {name.lower() for name in (*layer.fields.names(), *added.names())}
        used, ours = {geometry, *added.names()}, written_by_us(layer)
        longest = _SHAPEFILE_NAME if ending == ".shp" else 255
        for index, field in enumerate(layer.fields.toList()):
            name = field.name().lower()
            if name in added.names() and name in ours:
                continue
            as_text = holds(field, "Map", "List", "StringList") or (
                holds(field, "ByteArray") and ending not in _TAKE_BYTES
            )
            kept = make_field(field.name(), str, length=0) if as_text else QgsField(field)
            # Only a file's format minds two names that differ in case.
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
