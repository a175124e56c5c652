"""Seeds from a table, as a spreadsheet saves it."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import RoadlineError
from ..progress import SILENT, Progress

_COLUMNS = (
    *(
        (east, north, True)
        for east in ("lon", "long", "lng", "longitude")
        for north in ("lat", "latitude")
    ),
    ("x", "y", False),
    ("easting", "northing", False),
    ("east", "north", False),
    ("xcoord", "ycoord", False),
)
_NO_COLUMNS = (
    "The seeds have no geometry and no coordinate columns. Name them x and y, or lon and lat."
)


def coordinate_columns(names: Sequence[str]) -> tuple[str, str, bool]:
    """The names of the east and north columns, and whether they say that they hold degrees."""
    plain = {name.strip().lower(): name for name in names}
    for east, north, degrees in _COLUMNS:
        if east in plain and north in plain:
            return plain[east], plain[north], degrees
    raise RoadlineError(_NO_COLUMNS)


def parse_number(value: object) -> float | None:
    """A number with a decimal point or comma, and perhaps thousands separators."""
    text = re.sub(r"[\s']", "", str(value)).replace("\u2212", "-")
    marks = re.sub("[^.,]", "", text)
    if marks and marks.count(marks[-1]) == 1:
        whole, _, fraction = text.rpartition(marks[-1])
        text = f"{re.sub('[.,]', '', whole)}.{fraction}"
    elif re.fullmatch(r"-?\d{1,3}([.,]\d{3})+", text):
        text = re.sub("[.,]", "", text)
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def read_table(path: str | Path, progress: Progress = SILENT) -> list[Mapping[str, str]]:
    """The rows under the first line that names coordinate columns, whatever the separator."""
    data = Path(path).read_bytes()
    try:
        text = data.decode(
            "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
        progress.warn(
            "The seed table is not UTF-8, and was read as Windows-1252. If names look wrong, "
            "save it as UTF-8."
        )
    for separator in ",;\t|":
        try:
            rows = [
                [cell.strip() for cell in row]
                for row in csv.reader(
                    io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
                )
            ]
        except csv.Error:
            continue
        for number, header in enumerate(rows[:20]):
            plain = {name.lower() for name in header}
            if any(east in plain and north in plain for east, north, _ in _COLUMNS):
                return [
                    dict(zip(header, row + [""] * len(header)))
                    for row in rows[number + 1 :]
                    if any(row) and row != header
                ]
    raise RoadlineError(_NO_COLUMNS)
