"""Text in a CSV file that a spreadsheet would run as a formula."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsFeature

from ...core import Progress
from ...core.foundation.translation import tr

_TABLE_ENDINGS = (".csv", ".tsv", ".psv")
_FORMULA = re.compile(r"\s*(?:[=@].|[+-](?![\d.,]*(?:[eE][+-]?\d+)?\s*$))", re.DOTALL)


def looks_like_a_formula(value: object) -> bool:
    return isinstance(value, str) and bool(_FORMULA.match(value))


def warn_of_formulas(path: Path, features: Iterable[QgsFeature], progress: Progress) -> None:
    """The text is not changed, since every other reader of the file needs it as it is."""
    if path.suffix.lower() not in _TABLE_ENDINGS:
        return
    cells = {
        (-1 if is_heading else row, name)
        for row, feature in enumerate(features)
        for name, value in zip(feature.fields().names(), feature.attributes())
        for is_heading, text in ((True, name), (False, value))
        if looks_like_a_formula(text)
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
