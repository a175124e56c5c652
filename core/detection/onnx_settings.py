"""What must be known to run an ONNX model: from the user, or else from its file."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr

# These numbers are guesses.
PIXEL_RANGE_M = (0.02, 10.0)
TILE_RANGE_PX = (64, 4096)
# The tools' parameter for each keyword. The command's option is the same in lower case.
PARAMETERS = {
    "pixel_m": "MODEL_PIXEL",
    "tile_px": "MODEL_TILE",
    "classes": "MODEL_CLASSES",
    "mean": "MODEL_MEAN",
    "deviation": "MODEL_DEVIATION",
}
_ROAD_WORDS = {"road", "roads", "roadway", "street", "streets", "highway", "carriageway"}
_NEGATIONS = {"no", "non", "not"}


@dataclass(frozen=True)
class Settings:
    """As `load_detector` takes them. What is empty is not known."""

    pixel_m: float | None = None
    tile_px: int | None = None
    classes: tuple[int | str, ...] = ()
    mean: tuple[float, ...] = ()
    deviation: tuple[float, ...] = ()


def _described(keyword: str, bands: int = 0) -> str:
    low_m, high_m = PIXEL_RANGE_M
    low_px, high_px = TILE_RANGE_PX
    return {
        "pixel_m": tr("its pixel size, from {low:g} to {high:g} m", low=low_m, high=high_m),
        "tile_px": tr("its tile size, from {low} to {high} pixels", low=low_px, high=high_px),
        "mean": tr("its mean, as one number or {bands}", bands=bands),
        "deviation": tr("its standard deviation, as one positive number or {bands}", bands=bands),
    }[keyword]


def _how_to_give(keyword: str) -> str:
    name = PARAMETERS[keyword]
    return f"{name}, --{name.lower().replace('_', '-')}, {keyword}="


class Unstated(RoadlineError):
    """`missing` describes each setting that is needed, by its keyword."""

    missing: dict[str, str]


def unstated(name: str, missing: dict[str, str]) -> Unstated:
    error = Unstated(
        tr(
            "The model {name} doesn't state {settings}. Give that in the advanced parameters, as "
            "an option of the command, or to load_detector. The model's author will know it.",
            name=name,
            settings="; ".join(f"{what} ({_how_to_give(key)})" for key, what in missing.items()),
        )
    )
    error.missing = missing
    return error


def _is_usable(keyword: str, value: Any, bands: int) -> bool:
    try:
        if keyword == "pixel_m":
            return bool(PIXEL_RANGE_M[0] <= value <= PIXEL_RANGE_M[1])
        if keyword == "tile_px":
            return bool(TILE_RANGE_PX[0] <= value <= TILE_RANGE_PX[1] and value == int(value))
        least = 0 if keyword == "deviation" else -math.inf
        return len(value) in (1, bands) and all(least < each < math.inf for each in value)
    except TypeError:
        return False


def settled(given: Settings, stated: Settings, bands: int) -> tuple[Settings, dict[str, str]]:
    """The numbers that were given, or else the stated ones; and those that neither has."""
    values: dict[str, Any] = {}
    missing = {}
    for keyword in ("pixel_m", "tile_px", "mean", "deviation"):
        value = getattr(given, keyword)
        if value is None or (isinstance(value, tuple) and not value):
            value = getattr(stated, keyword)
        elif not _is_usable(keyword, value, bands):
            raise RoadlineError(
                tr(
                    "The model can't run with {value} ({option}). Give {setting}.",
                    value=value,
                    option=_how_to_give(keyword),
                    setting=_described(keyword, bands),
                )
            )
        if _is_usable(keyword, value, bands):
            values[keyword] = int(value) if keyword == "tile_px" else value
        else:
            missing[keyword] = _described(keyword, bands)
    return Settings(classes=given.classes, **values), missing


def _is_road(name: str) -> bool:
    words = set(re.findall("[a-z]+", name.casefold()))
    return bool(words & _ROAD_WORDS) and not words & _NEGATIONS


def road_classes(wanted: Sequence[int | str], names: Sequence[str], count: int) -> tuple[int, ...]:
    """Empty if they can't be told. `count` is that of the classes, or 0 if it is not known."""
    if not wanted:
        if not names:
            return (1,) if count == 2 else ()
        return tuple(number for number, name in enumerate(names) if _is_road(name))
    numbers = {name.casefold(): number for number, name in enumerate(names)}
    found = set()
    for text in (str(each).strip().casefold() for each in wanted):
        number = int(text) if re.fullmatch("[0-9]{1,6}", text) else numbers.get(text)
        if number is None or 0 < count <= number:
            return ()
        found.add(number)
    return tuple(sorted(found))


def listed_classes(names: Sequence[str], count: int) -> str:
    if names:
        return ", ".join(f"{number} {name}" for number, name in enumerate(names))
    return tr("0 to {last}", last=count - 1) if count else tr("numbers from 0")


def from_text(typed: Mapping[str, str]) -> dict[str, Any]:
    """Keywords for `load_detector`, from what was typed for each. Blank ones are left out."""
    settings: dict[str, Any] = {}
    for keyword, text in typed.items():
        between = r"[,;]" if keyword == "classes" else r"[\s,;\[\]()]"
        words = [word.strip() for word in re.split(between, text) if word.strip()]
        if not words:
            continue
        try:
            if keyword == "classes":
                settings[keyword] = words
            elif keyword in ("mean", "deviation"):
                settings[keyword] = [float(word) for word in words]
            else:
                settings[keyword] = float(text)
        except ValueError as error:
            raise RoadlineError(
                tr(
                    "The model's setting {text} ({name}) is not in numbers. Write them like 0.5.",
                    text=text,
                    name=PARAMETERS[keyword],
                )
            ) from error
    return settings
