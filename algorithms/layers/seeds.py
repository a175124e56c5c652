"""Seeds from points, or from a table of coordinates, in their groups and order."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core import Progress, RoadlineError
from ...core.foundation.frame import DEGREES, is_in_degrees
from ...core.foundation.translation import tr
from ...core.maps.seed_table import (
    coordinate_columns,
    parse_number,
    parse_numbers,
    plain_name,
    rows_under_header,
)
from .vectors import VectorInput


def _column(rows: Sequence[Mapping[str, Any]], name: str) -> list[Any]:
    if not name or not rows:
        return [None] * len(rows)
    spelled = name if name in rows[0] else {plain_name(k): k for k in rows[0]}.get(plain_name(name))
    if spelled is None:
        raise RoadlineError(
            tr(
                "The seeds have no field {name}. Choose one of: {names}.",
                name=name,
                names=", ".join(rows[0]),
            )
        )
    return [row[spelled] for row in rows]


def _rank(value: Any) -> tuple[Any, ...]:
    """Numbers by value, also in text, so that 10 comes after 9; empty values last."""
    if (number := parse_number(value)) is not None:
        return 0, number
    if hasattr(value, "toString"):  # Qt's dates and times sort themselves
        return 1, value
    return 2 if value else 3, re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(value))


def _table_rows(layer: VectorInput) -> Sequence[Mapping[str, Any]]:
    """In a workbook or a layer with a title, the columns' names stand in a later row."""
    cells = [layer.fields.names(), *(list(row.values()) for row in layer.rows())]
    rows = rows_under_header(cells)
    return layer.rows() if rows is None else rows


def _table_points(
    rows: Sequence[Mapping[str, Any]], image_crs: str, progress: Progress
) -> tuple[np.ndarray, str]:
    east, north, in_degrees = coordinate_columns(list(rows[0]) if rows else ["x", "y"])
    parsed = parse_numbers([row[name] for row in rows for name in (east, north)])
    numbers = list(zip(parsed[::2], parsed[1::2]))
    for number, (row, point) in enumerate(zip(rows, numbers), 1):
        if None in point:
            raise RoadlineError(
                tr(
                    "Seed {number} has the coordinates '{value}', '{value2}', which are not "
                    "numbers. Correct that row.",
                    number=number,
                    value=row[east],
                    value2=row[north],
                )
            )
    points = np.reshape(np.array(numbers, float), (-1, 2))
    could_be_degrees = bool(len(points) and (np.abs(points) <= (360, 90)).all())
    if in_degrees and len(points) and not could_be_degrees:
        raise RoadlineError(
            tr(
                "The columns {east} and {north} hold numbers that can't be degrees. Check "
                "their order and decimal marks, or name them x and y if they are in the "
                "image's CRS.",
                east=east,
                north=north,
            )
        )
    # In metres, seeds that all lie within a unit or two would be one point.
    if could_be_degrees and not in_degrees and np.ptp(points, axis=0).max() < 2:
        in_degrees = not is_in_degrees(image_crs)
        if in_degrees:
            progress.warn(
                tr(
                    "{east} and {north} look like degrees, and are read as lon and lat.",
                    east=east,
                    north=north,
                )
            )
    return points, DEGREES if in_degrees else image_crs


def _filled_down(names: list[Any], progress: Progress) -> list[Any]:
    """A merged cell is saved in its first row alone, so then no name comes twice."""
    given = [name for name in names if name not in (None, "")]
    if not given or names[0] != given[0] or not len(set(given)) == len(given) < len(names):
        return names
    progress.info(tr("Seeds without a group belong to the group above them."))
    return list(accumulate(names, lambda above, name: above if name in (None, "") else name))


def read_seeds(
    layer: VectorInput, group_field: str, order_field: str, image_crs: str
) -> tuple[dict[Any, np.ndarray], str]:
    """Each group's (n, 2) points, and their CRS."""
    rows: Sequence[Mapping[str, Any]]
    if layer.wkb_type != QgsWkbTypes.Type.NoGeometry:
        rows, points, crs = layer.rows(), layer.points(), layer.wkt
    else:
        rows = _table_rows(layer)
        coordinates, crs = _table_points(rows, image_crs, layer.progress)
        if crs == DEGREES:
            crs = layer.tie(QgsCoordinateReferenceSystem(DEGREES), of=layer.name)
        points = {key: [(x, y)] for key, (x, y) in enumerate(coordinates.tolist())}
    names, order = _column(rows, group_field), _column(rows, order_field)
    if layer.wkb_type == QgsWkbTypes.Type.NoGeometry:
        names = _filled_down(names, layer.progress)
    groups: dict[Any, list[tuple[float, float]]] = {name: [] for name in names}
    for key in sorted(points, key=lambda key: _rank(order[key])):
        groups[names[key]] += points[key]
    return {
        name if group_field else tr("of all seeds"): np.reshape(xy, (-1, 2))
        for name, xy in groups.items()
    }, crs
