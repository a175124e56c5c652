"""Widths as people type them into OpenStreetMap's `width` tag."""

from __future__ import annotations

import re

MAX_WIDTH_M = 200.0  # wider than any road, so a larger value is a mistake
_FOOT_M = 0.3048
_INCH_M = 0.0254
_NUMBER = r"(\d{1,6}(?:[.,]\d{0,20})?|[.,]\d{1,20})"
_FEET = re.compile(rf"{_NUMBER} ?(?:'|ft|feet|foot)(?: ?{_NUMBER} ?(?:\"|''|in)?)?", re.ASCII)
_WITH_UNIT = re.compile(rf"{_NUMBER} ?([a-z\"]*)\.?", re.ASCII)
_METRES_IN = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    "cm": 0.01,
    "km": 1000.0,
    "yd": 0.9144,
    "in": _INCH_M,
    '"': _INCH_M,
}
_TYPOGRAPHIC = str.maketrans("\u2019\u2032\u201d\u2033", "''\"\"")


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0


def parse_width(value: object) -> float | None:
    """Metres from `7`, `7.5 m`, `7,5`, `24'` or `16'3"`; None if the text is not a single width."""
    text = " ".join(str(value).lower().translate(_TYPOGRAPHIC).split())
    if feet := _FEET.fullmatch(text):
        metres = _number(feet[1]) * _FOOT_M + _number(feet[2]) * _INCH_M
    elif plain := _WITH_UNIT.fullmatch(text):
        metres = _number(plain[1]) * _METRES_IN.get(plain[2], 0.0)
    else:
        return None
    return metres if 0 < metres <= MAX_WIDTH_M else None
