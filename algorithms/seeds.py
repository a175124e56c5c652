"""Seeds from points, or from a table of coordinates, in their groups and order."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ..core import RoadlineError
from ..core.maps.seed_table import coordinate_columns, parse_number, read_table
from .vectors import VectorInput


def _column(rows: Sequence[Mapping[str, Any]], name: str) -> list[Any]:
    if not name or not rows:
        return [None] * len(rows)
    spelled = {key.strip().lower(): key for key in rows[0]}.get(name.strip().lower())
    if spelled is None:
        raise RoadlineError(f"The seeds have no field {name}. Choose one of: {', '.join(rows[0])}.")
    return [row[spelled] for row in rows]


def _rank(value: Any) -> tuple[Any, ...]:
    """Numbers by value, also in text, so that 10 comes after 9; empty values last."""
    if (number := parse_number(value)) is not None:
        return 0, number
    if hasattr(value, "toString"):  # Qt's dates and times sort themselves
        return 1, value
    return 2 if value else 3, re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(value))


def read_seeds(
    layer: VectorInput, path: str, group_field: str, order_field: str, image_crs: str
) -> tuple[dict[Any, np.ndarray], str]:
    """Each group's (n, 2) points, and their CRS."""
    rows: Sequence[Mapping[str, Any]] = layer.rows()
    if layer.wkb_type != QgsWkbTypes.Type.NoGeometry:
        points, crs = layer.points(), layer.wkt
    else:
        rows = (
            read_table(path, layer.progress)
            if path.lower().endswith((".csv", ".tsv", ".txt"))
            else rows
        )
        east, north, in_degrees = coordinate_columns(list(rows[0]) if rows else ["x", "y"])
        points, crs = {}, "EPSG:4326" if in_degrees else image_crs
        for key, row in enumerate(rows):
            x, y = parse_number(row[east]), parse_number(row[north])
            if x is None or y is None:
                raise RoadlineError(
                    f"Seed {key + 1} has the coordinates '{row[east]}', '{row[north]}', which "
                    "are not numbers. Correct that row."
                )
            points[key] = [(x, y)]
    names, order = _column(rows, group_field), _column(rows, order_field)
    groups: dict[Any, list[tuple[float, float]]] = {name: [] for name in names}
    for key in sorted(points, key=lambda key: _rank(order[key])):
        groups[names[key]] += points[key]
    return {
        name if group_field else "of all seeds": np.reshape(xy, (-1, 2))
        for name, xy in groups.items()
    }, crs
