"""GDAL's errors as messages."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .errors import RoadlineError
from .translation import tr

# Decoders report a cut-off file only as a warning, and fill the rest with grey.
_DAMAGE_WARNINGS = ("premature end", "corrupt jpeg", "stream too short")


@contextmanager
def gdal_errors(what: str, remedy: str) -> Iterator[list[str]]:
    """Raise what GDAL reports, whether or not the host has switched its exceptions on.

    The error is raised at the end of the block. To stop sooner, check the yielded list of failures.
    """
    failures: list[str] = []

    def collect(level: int, _: int, message: str) -> None:
        if level >= gdal.CE_Failure or any(word in message.lower() for word in _DAMAGE_WARNINGS):
            failures.append(message or tr("unknown error"))

    gdal.PushErrorHandler(collect)
    try:
        yield failures
    except RuntimeError as error:
        failures.append(str(error) or tr("unknown error"))
        traceback.clear_frames(error.__traceback__)  # the frames would keep the file open
    except (AttributeError, TypeError, ValueError):
        if not failures:  # after a failure, these errors come from the None that GDAL returned
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        cause = failures[0].strip().splitlines()[0].rstrip(".")
        raise RoadlineError(f"{what}: {cause}. {remedy}")
