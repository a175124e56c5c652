"""Text for users, in their language."""

from __future__ import annotations

import sys

CONTEXT = "Roadline"


def tr(text: str, /, **values: object) -> str:
    """The text in QGIS's language, with `values` in its {placeholders}.

    `make translations` finds each call, so `text` must be a literal and a whole sentence or label.
    The core never imports Qt. It uses the one that QGIS has loaded, and is in English without it.
    """
    qt = sys.modules.get("qgis.PyQt.QtCore")
    translated: str = qt.QCoreApplication.translate(CONTEXT, text) if qt else text
    if not values:
        return translated
    try:
        return translated.format(**values)
    except (KeyError, IndexError, ValueError, AttributeError, TypeError):  # a translator's slip
        return text.format(**values)
