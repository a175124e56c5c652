"""Telling the traffic islands in a town's layer of road polygons from its roads."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

_ISLAND = re.compile(
    r"(?<![a-z])(islands?|medians?|refuges?|central.reserv(e|ation))(?![a-z])", re.I
)
# "Rhode Island Avenue" is none, so only a field that gives a feature's kind counts.
_KIND_FIELD = re.compile(r"type|class|kind|categ|feat|desc|func|use|code|layer|highway", re.I)


def is_island(values: Mapping[str, object]) -> bool:
    return any(
        _KIND_FIELD.search(name) and "name" not in name.lower() and _ISLAND.search(str(value))
        for name, value in values.items()
    )


def roads_and_islands(
    shapes: Mapping[int, Any], rows: Sequence[Mapping[str, object]]
) -> tuple[list[Any], list[Any]]:
    """`shapes` are by the positions of their rows."""
    islands = {key for key in shapes if is_island(rows[key])}
    return [s for key, s in shapes.items() if key not in islands], [
        shapes[key] for key in sorted(islands)
    ]
