"""The trained detectors that are kept in the user's QGIS profile, by name."""

from __future__ import annotations

import re
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication

from ...core import RoadlineError
from ...core.foundation.staging import cant_write
from ...core.foundation.translation import tr

# Scripts and models store this value, so it is not translated.
BUNDLED = "(bundled)"
_ENDING = ".roadline"
# Keeps the file's path well under the 260 characters that Windows allows.
_LONGEST_NAME_CHARS = 60
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "roadline" / "detectors"


def saved() -> dict[str, str]:
    """Return the name and the file of each saved detector."""
    paths = sorted(folder().glob(f"*{_ENDING}"), key=lambda path: path.stem.casefold())
    return {path.stem: str(path) for path in paths}


def path_of(name: str) -> str | None:
    if name in ("", BUNDLED):
        return None
    if path := saved().get(name):
        return path
    raise RoadlineError(
        tr(
            "This profile has no detector {name}. Choose another detector, or give its file.",
            name=name,
        )
    )


def _safe_file_name(name: str) -> str:
    words = re.sub(r"[^\w.-]", " ", name).split()
    name = " ".join(words)[:_LONGEST_NAME_CHARS]
    name = name.strip(". ") or "detector"
    is_device = _WINDOWS_DEVICES.fullmatch(name.split(".")[0])
    return f"detector {name}" if is_device else name


def free_path(name: str) -> Path:
    """Return an unused path, so that a new detector never replaces an earlier one."""
    name = _safe_file_name(name)
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cant_write(folder(), error) from error
    taken = {each.casefold() for each in saved()}
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    unused = next(each for each in names if each.casefold() not in taken)
    return folder() / (unused + _ENDING)
