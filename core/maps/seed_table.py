"""Seeds from a table, as a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from .text_files import read_text

TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt")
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
    ("coordx", "coordy", False),
    ("xcoordinate", "ycoordinate", False),
    ("pointx", "pointy", False),
)
_SEPARATORS = ",;\t| "
# A guess.
_TITLE_ROWS = 20  # searched for the header


def _no_columns() -> RoadlineError:
    return RoadlineError(
        tr(
            "The seeds have no geometry and no coordinate columns. Name them x and y, or lon and lat."
        )
    )


def plain_name(name: object) -> str:
    """A column's name without its case, punctuation and unit: `X_coord (m)` is `xcoord`."""
    return re.sub(r"[(\[].*|[\W_]", "", str(name).casefold())


def _find_columns(names: Sequence[str]) -> tuple[str, str, bool] | None:
    plain = {plain_name(name): name for name in names}
    found = ((plain[x], plain[y], degrees) for x, y, degrees in _COLUMNS if {x, y} <= set(plain))
    return next(found, None)


def coordinate_columns(names: Sequence[str]) -> tuple[str, str, bool]:
    """The names of the east and north columns, and whether they say that they hold degrees."""
    if found := _find_columns(names):
        return found
    raise _no_columns()


def parse_number(value: object) -> float | None:
    """A number with a decimal point or comma, and perhaps thousands separators."""
    text = re.sub(r"[\s']", "", unicodedata.normalize("NFKC", str(value))).replace("\u2212", "-")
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


def parse_numbers(values: Sequence[object]) -> list[float | None]:
    """Read numbers together: the comma in 512,345 is decimal, unless 4,650,123 is also there."""
    texts = [str(value).strip() for value in values]
    for mark in ".,":
        grouped = re.compile(rf"-?\d{{1,3}}([{mark}]\d{{3}})*")
        if all(map(grouped.fullmatch, texts)) and any(text.count(mark) > 1 for text in texts):
            return [float(text.replace(mark, "")) for text in texts]
    return [parse_number(value) for value in values]


def _is_empty(cell: object) -> bool:
    return cell is None or cell == ""


def rows_under_header(cells: Sequence[Sequence[Any]]) -> list[Mapping[str, Any]] | None:
    """The rows under the first one that names coordinate columns; None if none does."""
    filled = [row for row in cells if not all(map(_is_empty, row))]
    for number, header in enumerate(filled[:_TITLE_ROWS]):
        names = [str(name) for name in header]
        if not (columns := _find_columns(names)):
            continue
        # Without a digit, a row is one of units, a note, or the header again.
        rows = [row for row in filled[number + 1 :] if row != header and re.search(r"\d", str(row))]
        for name in columns[:2]:
            if names.count(name) > 1:
                raise RoadlineError(
                    tr("The seeds have two columns named {name}. Rename or delete one.", name=name)
                )
        for row in rows:
            if not all(map(_is_empty, row[len(names) :])):
                raise RoadlineError(
                    tr(
                        "The row of seeds that begins with '{first_cell}' has more values than "
                        "there are columns. Put quotes around values with commas, or "
                        "separate with semicolons.",
                        first_cell=row[0],
                    )
                )
        return [dict(zip(names, [*row, *[""] * len(names)])) for row in rows]
    return None


def _readings(lines: Sequence[str], separator: str) -> Iterator[list[list[str]]]:
    """Three ways to split the lines into cells, from the most to the least usual.

    The first is plain CSV. The second reads each line alone, in case the title has an unclosed
    quote. The third is for files in which each whole row is in quotes.
    """

    def cells(some: Iterable[str]) -> list[list[str]]:
        reader = csv.reader(some, delimiter=separator, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in reader]

    with suppress(csv.Error):
        yield cells(lines)
    with suppress(csv.Error):
        rows = [row for line in lines for row in cells([line])]
        yield rows
        yield [inner for row in rows if len(row) == 1 for inner in cells(row)]


def read_table(path: str | Path, progress: Progress = SILENT) -> list[Mapping[str, str]]:
    """The rows of a text file, whatever its encoding, separator and title."""
    lines = [
        line.strip(" \xa0\n") + "\n"
        for line in io.StringIO(read_text(path, progress), newline=None)
    ]
    for separator in _SEPARATORS:
        for cells in _readings(lines, separator):
            if (rows := rows_under_header(cells)) is not None:
                return rows
    raise _no_columns()
