"""Text in a table that a spreadsheet would run as a formula."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsFeature

from ...core import Progress
from ...core.foundation.translation import tr

_IN_TEXT = re.compile(r"\s*(?:[=@].|[+-](?![\d.,]*(?:[eE][+-]?\d+)?\s*$))", re.DOTALL)
_FORMULAS = {
    **dict.fromkeys((".csv", ".tsv", ".psv"), _IN_TEXT),
    ".ods": re.compile("of:="),  # GDAL stores such a text as a formula
}


def warn_of_formulas(path: Path, features: Iterable[QgsFeature], progress: Progress) -> None:
    """The text is not changed, since every other reader of the file needs it as it is."""
    if (formula := _FORMULAS.get(path.suffix.lower())) is None:
        return
    cells = {
        (-1 if is_heading else row, name)
        for row, feature in enumerate(features)
        for name, value in zip(feature.fields().names(), feature.attributes())
        for is_heading, text in ((True, name), (False, value))
        if isinstance(text, str) and formula.match(text)
    }
    if cells:
        progress.warn(
            tr(
                "{count} cells of {name} look like formulas, which a spreadsheet would run. They "
                "are in the columns {columns}. Import those as text, or write another format.",
                count=len(cells),
                name=path.name,
                columns=", ".join(sorted({name for _, name in cells})),
            )
        )
