"""The trained detectors that are kept in the user's QGIS profile, by name."""

from __future__ import annotations

import re
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication

from ...core import RoadlineError
from ...core.foundation.staging import cant_write
from ...core.foundation.translation import tr

BUNDLED = "(bundled)"
_ENDING = ".roadline"
_LONGEST_NAME = 60
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "roadline" / "detectors"


def saved() -> dict[str, str]:
    """Each name with its file."""
    paths = sorted(folder().glob(f"*{_ENDING}"), key=lambda path: path.stem.casefold())
    return {path.stem: str(path) for path in paths}


def path_of(name: str) -> str | None:
    if name in ("", BUNDLED):
        return None
    if path := saved().get(name):
        return path
    raise RoadlineError(
        tr("This profile has no detector {name}. Choose another, or give its file.", name=name)
    )


def free_path(name: str) -> Path:
    """For a new detector, which never replaces an earlier one."""
    name = " ".join(re.sub(r"[^\w.-]", " ", name).split())[:_LONGEST_NAME].strip(". ") or "detector"
    name = "detector " * bool(_WINDOWS_DEVICES.fullmatch(name.split(".")[0])) + name
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cant_write(folder(), error) from error
    taken = {each.casefold() for each in saved()}
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    return folder() / (next(each for each in names if each.casefold() not in taken) + _ENDING)
