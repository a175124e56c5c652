"""Asks for what an ONNX model's file doesn't state, since the map tool has no parameters."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QInputDialog

from ...core import load_detector
from ...core.detection.onnx_settings import Unstated, from_text
from ...core.foundation.translation import tr


def _unstated(path: str, typed: dict[str, str]) -> dict[str, str]:
    try:
        load_detector(path, **from_text(typed))
    except Unstated as error:
        return error.missing
    return {}


def ask_for_settings(parent: Any, path: str) -> dict[str, str] | None:
    """The answers as they were typed, with which the file loads. None if the user cancels."""
    typed: dict[str, str] = {}
    while missing := _unstated(path, typed):
        for keyword, what in missing.items():
            question = tr("The model doesn't state {what}. Please give it:", what=what)
            typed[keyword], accepted = QInputDialog.getText(parent, Path(path).name, question)
            if not accepted:
                return None
    return typed
