"""Build the zip that QGIS's plugin manager installs."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_CONTENTS = (
    "__init__.py",
    "plugin.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "algorithms/**/*.py",
    "gui/**/*.py",
    "core/**/*.py",
    "icons/*.svg",
    "resources/*.roadline",
    "resources/models/*.model3",
    "resources/help/*.html",
    "resources/translations/*.qm",
    "docs/*.md",
    "docs/images/*",
)


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"roadline-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(file for pattern in _CONTENTS for file in ROOT.glob(pattern)):
            archive.write(file, Path("roadline") / file.relative_to(ROOT))
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
