"""The fields of an inventory's two layers. Each is an attribute of its records too."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

STREET_FIELDS: dict[str, type] = {
    "name": str,
    "way_id": int,
    "length_m": float,
    "area_m2": float,
    "width_mean": float,
    "width_min": float,
    "min_at_m": float,
    "min_x": float,
    "min_y": float,
    "road_type": str,
    "measured": float,
    "checked": float,
}
NARROW_FIELDS: dict[str, type] = {
    "name": str,
    "way_id": int,
    "start_m": float,
    "end_m": float,
    "length_m": float,
    "width_min": float,
    "width_err": float,
    "certain": int,
    "checked": int,
}
_DECIMALS = {"min_x": 7, "min_y": 7, "measured": 3, "checked": 3}  # the others are metres


def usual_type_field(names: Iterable[str]) -> str:
    spelled = {name.lower(): name for name in names}
    return next(
        (spelled[each] for each in ("road_type", "highway", "fclass") if each in spelled), ""
    )


def record_values(record: object, fields: Mapping[str, type]) -> list[Any]:
    values = ((name, kind, getattr(record, name)) for name, kind in fields.items())
    return [
        None
        if value is None
        else round(float(value), _DECIMALS.get(name, 2))
        if kind is float
        else kind(value)
        for name, kind, value in values
    ]
