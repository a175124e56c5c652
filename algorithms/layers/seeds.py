"""Seeds from points, or from a table of coordinates, in their groups and order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsField, QgsFields, QgsWkbTypes

from ...core import Progress, Road, RoadlineError, RoadNetwork
from ...core.foundation.frame import DEGREES, is_in_degrees
from ...core.foundation.translation import tr
from ...core.maps.road_fields import FIELDS
from ...core.maps.seed_table import (
    coordinate_columns,
    parse_number,
    parse_numbers,
    plain_name,
    rows_under_header,
)
from .compat import make_field
from .outputs import Outputs, Row
from .stage_styles import as_first_path
from .styles import Style
from .vectors import VectorInput, line_geometry, own_fields, own_values

# No longitude or latitude is larger than these.
_LARGEST_DEGREES = (360, 90)
# Seeds that lie closer together than this would be a single point if the unit were metres.
_SAME_POINT_UNITS = 2
# Numbers in text are padded to this length for sorting. Any 64-bit integer fits.
_SORT_DIGITS = 20


def _column(rows: Sequence[Mapping[str, Any]], name: str) -> list[Any]:
    if not name or not rows:
        return [None] * len(rows)
    spelled = name if name in rows[0] else {plain_name(k): k for k in rows[0]}.get(plain_name(name))
    if spelled is None:
        raise RoadlineError(
            tr(
                "The seeds have no field {field}. Choose one of these fields: {fields}.",
                field=name,
                fields=", ".join(rows[0]),
            )
        )
    return [row[spelled] for row in rows]


def _rank(value: Any) -> tuple[Any, ...]:
    """A sort key that puts 10 after 9, also inside text, and puts empty values last."""
    if (number := parse_number(value)) is not None:
        return 0, number
    if hasattr(value, "toString"):  # Qt's dates and times sort themselves
        return 1, value
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(_SORT_DIGITS), str(value))
    return 2 if value else 3, padded


def _table_rows(layer: VectorInput) -> Sequence[Mapping[str, Any]]:
    """Return the rows below the header. A table with a title has its header in a later row."""
    cells = [layer.fields.names(), *(list(row.values()) for row in layer.rows())]
    rows = rows_under_header(cells)
    return layer.rows() if rows is None else rows


def _parse_points(rows: Sequence[Mapping[str, Any]], east: str, north: str) -> np.ndarray:
    parsed = parse_numbers([row[name] for row in rows for name in (east, north)])
    numbers = list(zip(parsed[::2], parsed[1::2]))
    for number, (row, point) in enumerate(zip(rows, numbers), 1):
        if None in point:
            raise RoadlineError(
                tr(
                    "Seed {number} has the coordinates '{x}', '{y}', which are not numbers. "
                    "Correct that row.",
                    number=number,
                    x=row[east],
                    y=row[north],
                )
            )
    return np.reshape(np.array(numbers, float), (-1, 2))


def _table_points(
    rows: Sequence[Mapping[str, Any]], image_crs: str, progress: Progress
) -> tuple[np.ndarray, str]:
    east, north, in_degrees = coordinate_columns(list(rows[0]) if rows else ["x", "y"])
    points = _parse_points(rows, east, north)
    could_be_degrees = bool(len(points) and (np.abs(points) <= _LARGEST_DEGREES).all())
    if in_degrees and len(points) and not could_be_degrees:
        raise RoadlineError(
            tr(
                "The columns {x_column} and {y_column} hold numbers that can't be degrees. Check "
                "their order and decimal marks. If they are in the image's CRS, name them x and "
                "y.",
                x_column=east,
                y_column=north,
            )
        )
    if could_be_degrees and not in_degrees and np.ptp(points, axis=0).max() < _SAME_POINT_UNITS:
        in_degrees = not is_in_degrees(image_crs)
        if in_degrees:
            progress.warn(
                tr(
                    "The columns {x_column} and {y_column} look like degrees, so they are read as "
                    "lon and lat.",
                    x_column=east,
                    y_column=north,
                )
            )
    return points, DEGREES if in_degrees else image_crs


def _filled_down(names: list[Any], progress: Progress) -> list[Any]:
    """Repeat each group's name down the rows of a merged cell.

    A spreadsheet saves a merged cell in its first row only, so no name appears twice.
    """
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
        rows = layer.rows()
        points = layer.points()
        crs = layer.wkt
    else:
        rows = _table_rows(layer)
        coordinates, crs = _table_points(rows, image_crs, layer.progress)
        if crs == DEGREES:
            crs = layer.tie(QgsCoordinateReferenceSystem(DEGREES), layer_name=layer.name)
        points = {key: [(x, y)] for key, (x, y) in enumerate(coordinates.tolist())}
    names = _column(rows, group_field)
    order = _column(rows, order_field)
    if layer.wkb_type == QgsWkbTypes.Type.NoGeometry:
        names = _filled_down(names, layer.progress)
    groups: dict[Any, list[tuple[float, float]]] = {name: [] for name in names}
    for key in sorted(points, key=lambda key: _rank(order[key])):
        groups[names[key]] += points[key]
    # Messages name a group by its key. Without a group field, the key is not written to a layer.
    seeds = {
        name if group_field else tr("(all seeds)"): np.reshape(xy, (-1, 2))
        for name, xy in groups.items()
    }
    return seeds, crs


def group_fields(layer: VectorInput, group_field: str, keys: Iterable[object]) -> QgsFields:
    """Return the output field that names the group of each line, or no field without groups."""
    fields = QgsFields()
    if not group_field:
        return fields
    is_table = layer.wkb_type == QgsWkbTypes.Type.NoGeometry
    as_text = is_table and all(isinstance(key, str) for key in keys)
    index = layer.fields.lookupField(group_field)
    field = make_field(group_field, str) if as_text or index < 0 else QgsField(layer.fields[index])
    if group_field.lower() in (*FIELDS, "fid", "ogc_fid", "geom", "geometry"):
        field.setName(f"{group_field}_in")
    fields.append(field)
    return fields


@dataclass(frozen=True)
class TracedLines:
    """Writes the lines that were traced between seeds, each with the name of its group."""

    outputs: Outputs
    group_fields: QgsFields
    crs: QgsCoordinateReferenceSystem

    def write(self, name: str, roads: RoadNetwork, names: Sequence[str], style: Style) -> None:
        def row(road: Road) -> Row:
            group = [road.key] * len(self.group_fields)
            return line_geometry(road.coords), [*group, *own_values(road, names)]

        fields = own_fields(names, self.group_fields)
        kind = QgsWkbTypes.Type.LineString
        self.outputs.features(name, fields, kind, self.crs, map(row, roads), style)

    def write_first_paths(self, paths: RoadNetwork) -> None:
        self.write("FIRST_PATH", paths, ["length_m"], as_first_path)
