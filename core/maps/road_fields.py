"""The fields of Roadline's own layers, and telling them from a user's of the same names."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from itertools import count
from typing import Any

from ..network.roads import FORMS, ROAD_TYPES, SOURCES, Road
from .seed_table import parse_number

# Each is an attribute of `Road` too.
FIELDS: dict[str, type] = {
    "width_m": float,
    "width_min": float,
    "width_max": float,
    "width_cls": int,
    "length_m": float,
    "confidence": float,
    "source": str,
    "status": str,
    "road_type": str,
    "decision": str,
    "width_err": float,
    "way_id": int,
    "level": int,
    "form": str,
}
LINE_FIELDS = tuple(name for name in FIELDS if name not in ("status", "decision"))
WAY_FIELDS = ("way_id", "level", "form")
TRACED_FIELDS = tuple(name for name in LINE_FIELDS if name not in WAY_FIELDS)
WIDTH_FIELDS = ("width_m", "width_min", "width_max", "width_cls", "confidence", "width_err")
UPDATE_FIELDS = (
    "status",
    "width_m",
    "length_m",
    "confidence",
    "source",
    "road_type",
    "decision",
    "width_err",
    *WAY_FIELDS,
)
LAYER = "roads"
LONGEST_NAME_CHARS = 255
_OWN_WORDS = {
    "source": set(SOURCES),
    "status": {"confirmed", "new", "missing", "uncertain"},
    "road_type": set(ROAD_TYPES),
    "form": set(FORMS),
    "decision": {"accept", "reject"},
}
# For each tool: the fields that every release writes, and the fields that later releases added.
# No format can mark a field as Roadline's. A user's layer may have one or two of these names, but
# it is unlikely to have a whole set.
_WRITTEN_TOGETHER = (
    (
        "width_m width_min width_max width_cls length_m confidence source",
        "road_type width_err decision",
    ),
    ("width_m width_min width_max width_cls confidence", "width_err"),
    ("width_m width_min width_max length_m confidence source", "width_err"),
    ("status width_m length_m confidence source", "road_type decision width_err"),
    ("length_m confidence source", "decision"),
    ("length_m source way_id level form", ""),
    ("area_km2 street_km street_den inter_n inter_den land_share", "nowidth_km"),
)
_DECIMALS = 3  # millimetres


def field_value(road: Road, name: str) -> float | int | str | None:
    value = getattr(road, name)
    if value is None or FIELDS[name] is not float:
        return value
    return round(float(value), _DECIMALS)


def own_field_names(names: Iterable[str], column: Callable[[str], Sequence[Any]]) -> set[str]:
    """Of a layer's fields, in lower case, those that an earlier run of Roadline wrote."""
    spelled = {name.lower(): name for name in names}

    @cache
    def fits(name: str) -> bool:
        if name not in spelled:
            return False
        values = [value for value in column(spelled[name]) if value not in (None, "")]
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


def free_name(name: str, taken: Collection[str], longest: int = LONGEST_NAME_CHARS) -> str:
    """The name with `_in` added, and a number if that is taken too."""
    endings = (f"_in{number or ''}" for number in count())
    names = (name[: longest - len(ending)] + ending for ending in endings)
    return next(each for each in names if each.lower() not in taken)
