"""Passes a run's progress and messages on to QGIS, for as long as the run lasts."""

from __future__ import annotations

from typing import Any

from ...core import Progress
from ...core.foundation.redaction import without_secrets


class Relay:
    """A tile's thread may outlive a cancelled run. It then holds this, and none of Qt's objects."""

    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback

    def __enter__(self) -> Progress:
        return Progress(
            lambda share: self._send("setProgress", 100 * share),
            self._is_cancelled,
            lambda text: self._send("pushInfo", without_secrets(text)),
            lambda text: self._send("pushWarning", without_secrets(text)),
        )

    def __exit__(self, *_: object) -> None:
        self._feedback = None

    def _send(self, method: str, value: object) -> None:
        if (feedback := self._feedback) is not None:
            getattr(feedback, method)(value)

    def _is_cancelled(self) -> bool:
        return (feedback := self._feedback) is None or bool(feedback.isCanceled())
