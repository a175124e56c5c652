"""Refuses NaN as a setting. It fails every comparison, so it would quietly change the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from functools import wraps
from numbers import Real
from typing import Any, TypeVar, cast

from .errors import RoadlineError
from .translation import tr

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _parts(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if is_dataclass(value):
        yield from ((f"{name}.{part.name}", getattr(value, part.name)) for part in fields(value))
    else:
        yield from ((name, part) for part in (value if isinstance(value, tuple) else [value]))


def refuse_nan(**settings: Any) -> None:
    """Check each one that is a number, a tuple of numbers or a class of settings."""
    for setting in settings.items():
        for name, value in _parts(*setting):
            if isinstance(value, Real) and math.isnan(value):
                raise RoadlineError(tr("{name} is NaN. Give a number, or leave it out.", name=name))


def refusing_nan(function: _Function) -> _Function:
    """Check all of a function's keyword arguments."""

    @wraps(function)
    def checked(*inputs: Any, **settings: Any) -> Any:
        refuse_nan(**settings)
        return function(*inputs, **settings)

    return cast(_Function, checked)
