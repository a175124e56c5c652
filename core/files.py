"""Writing files whole or not at all, and GDAL's errors as messages."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from osgeo import gdal

from .errors import Cancelled, RoadlineError

# Decoders report a cut-off file as a mere warning, and fill the rest with grey.
_DAMAGE_WARNINGS = ("premature end", "corrupt jpeg", "stream too short")


@contextmanager
def gdal_errors(what: str, remedy: str) -> Iterator[None]:
    """Raise what GDAL reports, whether or not the host has switched its exceptions on."""
    failures: list[str] = []

    def collect(level: int, _: int, message: str) -> None:
        if level >= gdal.CE_Failure or any(word in message.lower() for word in _DAMAGE_WARNINGS):
            failures.append(message or "unknown error")

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error) or "unknown error")
    except (AttributeError, TypeError, ValueError):
        if not failures:  # otherwise it is only the None that GDAL returned for its failure
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise RoadlineError(f"{what}: {failures[0].strip().splitlines()[0].rstrip('.')}. {remedy}")


@contextmanager
def staged(path: str | Path) -> Iterator[Path]:
    """Give a path to write to; it and its side files move into place only if all goes well."""
    target = Path(path)
    folder = None
    try:
        if target.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        folder = Path(tempfile.mkdtemp(prefix=".roadline-unfinished-", dir=target.parent))
        yield folder / target.name
        # QGIS's indexes and statistics of a replaced file would describe the old one.
        for stale in (
            f"{target.stem}.qix",
            *(target.name + end for end in (".aux.xml", ".ovr", "-wal", "-shm")),
        ):
            (target.parent / stale).unlink(missing_ok=True)
        for file in sorted(folder.iterdir(), key=lambda file: file.name == target.name):
            os.replace(file, target.parent / file.name)
    except OSError as error:
        raise RoadlineError(
            f"Can't write {target}: {error.strerror}. Choose a file in a folder that exists, "
            "that you may write to and that has free space."
        ) from error
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def check_writable(path: str | Path, inputs: Iterable[str] = ()) -> None:
    """Refuse now, not after the work, an output that can't be written or would replace an input."""
    if os.path.exists(path) and any(
        os.path.exists(name) and os.path.samefile(name, path) for name in inputs
    ):
        raise RoadlineError(f"Can't write {path}: it is an input of this run. Choose another file.")
    with suppress(Cancelled), staged(path):
        raise Cancelled
