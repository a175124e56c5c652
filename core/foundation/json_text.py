"""JSON from users' files."""

from __future__ import annotations

import re

import numpy as np

from .translation import tr

# A guess.
# GDAL's own reader allows 32 levels. Python 3.9 may abort, not raise, when it runs out of stack.
_MAX_DEPTH = 200
_NOT_A_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[^"\[\]{}]+', re.DOTALL)


def check_nesting(text: str) -> str:
    """Return the text if it is safe to parse. Otherwise raise ValueError, as for other bad JSON."""
    if text.count("[") + text.count("{") > _MAX_DEPTH:
        brackets = np.frombuffer(_NOT_A_BRACKET.sub("", text).encode(), np.uint8)
        steps = np.where(np.isin(brackets, list(b"[{")), 1, -1)
        if np.cumsum(steps).max(initial=0) > _MAX_DEPTH:
            raise ValueError(tr("its nesting is deeper than {limit} levels", limit=_MAX_DEPTH))
    return text
