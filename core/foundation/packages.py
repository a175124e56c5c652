"""The Python packages that Roadline needs, and how to add one to this installation.

Nothing here imports more than the standard library, since it must work where the rest is absent.
"""

from __future__ import annotations

import importlib
import os
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import RoadlineError
from .translation import tr

# A package may import although the compiled modules in it don't, so the parts in use are named.
BASICS = (
    "numpy", "scipy.linalg", "scipy.ndimage", "scipy.sparse.csgraph", "scipy.spatial", "scipy.special",
    "shapely.geometry", "osgeo.gdal_array",
)  # fmt: skip
_NAMES = {"skfmm": "scikit-fmm", "skimage": "scikit-image", "osgeo": "gdal"}
# By a word in /etc/os-release: the command, and the names that differ. None means not packaged.
_SYSTEMS: dict[str, tuple[str, dict[str, str | None]]] = {
    "debian": ("sudo apt install python3-", {"scikit-image": "skimage", "onnxruntime": None}),
    "fedora": ("sudo dnf install python3-", {"scikit-fmm": None, "onnxruntime": None}),
    "arch": ("sudo pacman -S python-", {"scikit-fmm": None, "onnxruntime": None}),
}


@dataclass(frozen=True)
class Installation:
    """What tells one way of installing QGIS from another."""

    platform: str
    prefix: Path
    executable: Path
    in_venv: bool = False
    flatpak: str = ""
    os_release: str = ""

    @classmethod
    def this_one(cls) -> Installation:
        release = Path("/etc/os-release")
        return cls(
            sys.platform,
            Path(sys.prefix),
            Path(sys.executable or sys.prefix),
            sys.prefix != sys.base_prefix,
            os.environ.get("FLATPAK_ID", ""),
            release.read_text(errors="replace") if release.is_file() else "",
        )

    def how_to_install(self, names: Sequence[str]) -> str:
        """A sentence that says where to type, followed by the command."""
        if (self.prefix / "conda-meta").is_dir():
            command = f'conda install --prefix "{self.prefix}" -c conda-forge {" ".join(names)}'
            return tr("Close QGIS and run this in a conda terminal: {command}", command=command)
        if self.platform == "win32" and self.prefix.parent.name.lower() == "apps":
            command = f"python -m pip install --user {_pip_requirements(names)}"
            return tr("Close QGIS and run this in its OSGeo4W Shell: {command}", command=command)
        return tr("Close QGIS and run this in a terminal: {command}", command=self._command(names))

    def _command(self, names: Sequence[str]) -> str:
        listed = _pip_requirements(names)
        if self.flatpak:
            return f"flatpak run --command=pip3 {self.flatpak} install --user {listed}"
        if self.in_venv:
            return f'"{self._python()}" -m pip install {listed}'
        if command := self._system_command(names):
            return command
        managed = self.platform == "linux" and sys.version_info >= (3, 11)
        options = "--user --break-system-packages" if managed else "--user"
        return f'"{self._python()}" -m pip install {options} {listed}'

    def _python(self) -> Path:
        """Inside QGIS, `sys.executable` may be QGIS itself."""
        if self.platform == "win32":
            return self.prefix / ("Scripts/python.exe" if self.in_venv else "python.exe")
        bundles = [
            p for p in (*self.executable.parents, *self.prefix.parents) if p.suffix == ".app"
        ]
        if self.platform != "darwin" or self.in_venv or not bundles:
            return self.prefix / "bin" / "python3"
        programs = bundles[-1] / "Contents" / "MacOS"  # the outermost: qgis_process is a bundle too
        # Bundles up to 3.40 have the first, later ones the second.
        return (
            programs / "bin/python3" if (programs / "bin/python3").exists() else programs / "python"
        )

    def _system_command(self, names: Sequence[str]) -> str:
        if self.platform != "linux" or self.prefix != Path("/usr"):
            return ""
        families = " ".join(re.findall(r"^ID(?:_LIKE)?=(.*)$", self.os_release, re.MULTILINE))
        for family, (start, renamed) in _SYSTEMS.items():
            packaged = [renamed.get(name, name) for name in names]
            if family in re.findall(r"\w+", families) and all(packaged):
                program, prefix = start.rsplit(" ", 1)
                return " ".join([program, *(f"{prefix}{name}" for name in packaged)])
        return ""


def _pip_requirements(names: Sequence[str]) -> str:
    """NumPy is pinned, or pip may install one that QGIS's other packages were not built for."""
    if "numpy" not in names and "numpy" in sys.modules:
        names = [*names, f"numpy=={sys.modules['numpy'].__version__}"]
    return " ".join(names)


def _imports(module: str) -> bool:
    try:
        importlib.import_module(module)
    except Exception:  # a package built for another NumPy fails in many ways
        return False
    return True


def what_is_missing(modules: Iterable[str], needed_by: str) -> str:
    """One message for all the modules that can't be imported; empty if there is none."""
    roots = [module.split(".")[0] for module in modules if not _imports(module)]
    names = list(dict.fromkeys(_NAMES.get(root, root) for root in roots))
    if not names:
        return ""
    if len(names) == 1:
        problem = tr(
            "{needed_by} needs {package}, which this Python can't import. Please install it.",
            needed_by=needed_by,
            package=names[0],
        )
    else:
        problem = tr(
            "{needed_by} needs {packages} and {last_package}, which this Python can't import. "
            "Please install them.",
            needed_by=needed_by,
            packages=", ".join(names[:-1]),
            last_package=names[-1],
        )
    return f"{problem} {Installation.this_one().how_to_install(names)}"


def require(module: str, *others: str) -> Any:
    """Import a module that only some methods need, or say how to install it and the `others`."""
    if message := what_is_missing((module, *others), tr("This method")):
        raise RoadlineError(message)
    return importlib.import_module(module)


def require_basics() -> None:
    if message := what_is_missing(BASICS, "Roadline"):
        raise ImportError(message, name="roadline")
