"""Packages that only some methods need, and that QGIS does not ship everywhere."""

from __future__ import annotations

import importlib
import sys
from typing import Any

from .errors import RoadlineError

_PACKAGES = {
    "skfmm": ("scikit-fmm", "python3-scikit-fmm"),
    "skimage": ("scikit-image", "python3-skimage"),
    "distributed": ("distributed", "python3-distributed"),
}


def require(module: str) -> Any:
    """Import a module, or say how to install it on this system."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        pip_name, debian_name = _PACKAGES[module.split(".")[0]]
        remedy = {
            "win32": f"open the OSGeo4W Shell and run: python -m pip install {pip_name}",
            "darwin": "run in a terminal: "
            f"/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install {pip_name}",
        }.get(sys.platform, f"run: sudo apt install {debian_name} (or: pip install {pip_name})")
        raise RoadlineError(
            f"This method needs {pip_name}, which can't be imported. To install it, {remedy}. "
            "Then restart QGIS."
        ) from error
