"""What an ONNX file says of itself, in the keys and units that the Deepness plugin reads.

Each value is JSON. One that is absent or unusable reads as None.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..foundation.json_text import check_nesting

_CM_PER_M = 100
_MEAN, _DEVIATION = "standardization_mean", "standardization_std"
_PYTHON_DICTIONARY = re.compile(r"\{[^{}]*\}")
_PYTHON_ENTRY = re.compile(r"""([0-9]{1,6})['"]?\s*:\s*(?:'([^']*)'|"([^"]*)")""")


def _as_number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _in_order(names: Any) -> list[str]:
    """Empty unless the classes are numbered from 0 without a gap."""
    keys = [str(number) for number in range(len(names))] if isinstance(names, dict) else []
    return [str(names[key]) for key in keys] if keys and set(keys) == set(names) else []


@dataclass(frozen=True)
class Metadata:
    entries: Mapping[str, str]

    def _value(self, key: str) -> Any:
        try:
            return json.loads(check_nesting(self.entries.get(key, "")))
        except ValueError:
            return None

    def _number(self, key: str) -> float | None:
        return _as_number(self._value(key))

    def _per_band(self, key: str, neutral: float) -> tuple[float, ...] | None:
        if _MEAN not in self.entries or _DEVIATION not in self.entries:  # Deepness needs both
            return (neutral,)
        values = self._value(key)
        listed = values if isinstance(values, list) else [values]
        numbers = tuple(number for number in map(_as_number, listed) if number is not None)
        return numbers if listed and len(numbers) == len(listed) else None

    @property
    def model_type(self) -> str | None:
        value = self._value("model_type")
        return value.capitalize() if isinstance(value, str) else None

    @property
    def pixel_m(self) -> float | None:
        centimetres = self._number("resolution")
        return centimetres / _CM_PER_M if centimetres else None

    @property
    def tile_px(self) -> int | None:
        """Deepness's code reads the first key, and its manual gives the second."""
        pixels = self._number("tile_size") or self._number("tiles_size")
        return int(pixels) if pixels else None

    @property
    def overlap_share(self) -> float | None:
        percent = self._number("tiles_overlap")
        return percent / 100 if percent is not None and 0 <= percent < 100 else None

    @property
    def threshold(self) -> float | None:
        value = self._number("seg_thresh")
        return value if value and 0 < value < 1 else None

    @property
    def mean(self) -> tuple[float, ...] | None:
        return self._per_band(_MEAN, 0.0)

    @property
    def deviation(self) -> tuple[float, ...] | None:
        return self._per_band(_DEVIATION, 1.0)

    def class_names(self, output: int) -> list[str]:
        """They may be a dictionary or one for each output, in JSON or as Python prints them."""
        key = "class_names" if "class_names" in self.entries else "names"
        value = self._value(key)
        if value is None:
            value = [
                {number: one or other for number, one, other in _PYTHON_ENTRY.findall(text)}
                for text in _PYTHON_DICTIONARY.findall(self.entries.get(key, ""))
            ]
        of_outputs = value if isinstance(value, list) else [value]
        return _in_order(of_outputs[output]) if output < len(of_outputs) else []
