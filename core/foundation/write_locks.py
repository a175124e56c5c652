"""Runs that write into one folder take turns, whether they are threads or separate programs."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from .errors import RoadlineError
from .progress import checkpoint
from .translation import tr

# A guess: far longer than the largest result takes to be copied to a network drive.
LONGEST_WAIT_S = 600.0
_RETRY_S = 0.05
_held_here: dict[str, int] = {}  # the thread that holds each folder
_held_here_lock = threading.Lock()


def wait_until(is_done: Callable[[], bool], longest_s: float) -> bool:
    """Try again and again, so that the wait can be cancelled. Return False if time runs out."""
    deadline = time.monotonic() + longest_s
    while not is_done():
        checkpoint()
        if time.monotonic() > deadline:
            return False
        time.sleep(_RETRY_S)
    return True


if sys.platform == "win32":

    def _lock(folder: str) -> int:
        """Windows deletes this file when it is closed, also if the program is killed."""
        flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY
        return os.open(os.path.join(folder, ".roadline-turn"), flags)

else:
    import fcntl

    def _lock(folder: str) -> int:
        """The folder is locked, since the file may not exist yet, and SQLite has its own locks."""
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(descriptor)
            raise
        return descriptor


def _give_back(folder: str) -> None:
    with _held_here_lock:
        del _held_here[folder]


def _take(folder: str, held: ExitStack) -> bool:
    with _held_here_lock:
        if folder in _held_here:
            return _held_here[folder] == threading.get_ident()
        # A drive may have no locks. A folder that is missing or closed is reported by the write.
        with suppress(OSError):
            try:
                descriptor = _lock(folder)
            except (BlockingIOError, FileExistsError):
                return False
            held.callback(os.close, descriptor)
        _held_here[folder] = threading.get_ident()
        held.callback(_give_back, folder)
        return True


@contextmanager
def turn_to_write(files: Iterable[Path]) -> Iterator[None]:
    """No other run changes these files during the block."""
    folders = {os.path.normcase(os.path.dirname(os.path.realpath(file))) for file in files}
    with ExitStack() as held:
        for folder in sorted(folders):  # in one order, so that no two runs wait for each other
            if not wait_until(partial(_take, folder, held), LONGEST_WAIT_S):
                raise RoadlineError(
                    tr(
                        "Another run has been writing to {folder} for {minutes:.0f} minutes. Let "
                        "it end, or choose another folder.",
                        folder=folder,
                        minutes=LONGEST_WAIT_S / 60,
                    )
                )
        yield
