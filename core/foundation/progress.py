"""How long work reports its progress and learns that it should stop."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from .errors import Cancelled


def _ignore(_: object) -> None:
    return None


@dataclass(frozen=True)
class Progress:
    """Callbacks of the caller: `on_progress` gets 0 to 1, `info` and `warn` get sentences.

    Once `is_cancelled` returns True, the work stops with `Cancelled`.
    """

    on_progress: Callable[[float], object] = _ignore
    is_cancelled: Callable[[], bool] = bool
    info: Callable[[str], object] = _ignore
    warn: Callable[[str], object] = _ignore

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def report(self, share: float) -> None:
        self.check()
        self.on_progress(share)

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Let `checkpoint` see this cancelling, from loops too small to be handed a Progress."""
        token = _watched.set(self)
        try:
            yield
        finally:
            _watched.reset(token)

    def part(self, start: float, end: float) -> Progress:
        """The progress of a stage that takes up `start` to `end` of this one."""
        return replace(
            self, on_progress=lambda share: self.on_progress(start + share * (end - start))
        )


SILENT = Progress()
_watched: ContextVar[Progress] = ContextVar("watched", default=SILENT)


def checkpoint() -> None:
    if _watched.get().is_cancelled():
        raise Cancelled
