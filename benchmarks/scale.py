"""Time, memory and cancelling on a large scene, and on a tenth of it.

The scene is one tile repeated, so its file is read from memory, and its roads end at each seam.
"""

from __future__ import annotations

import subprocess
import sys
import threading
import time
from pathlib import Path

from ..devtools.headless import run_tool, start_qgis
from .scenes import SCRATCH, images, mosaic, seconds

_TILE_PX = 3000  # at 0.5 m
# Rows and columns of whole tiles, so that both scenes have the same share of road.
_COPIES = {"tenth": (1, 3), "whole": (5, 6)}


def main() -> None:
    from qgis.core import QgsProcessingFeedback

    for name, (rows, columns) in _COPIES.items():
        path = mosaic(images("massachusetts")[2], rows * _TILE_PX, columns * _TILE_PX, name, zoom=2)
        subprocess.run(
            [sys.executable, "-m", __name__, str(path)], check=True
        )  # for a peak of its own
    feedback = QgsProcessingFeedback()
    threading.Timer(5, feedback.cancel).start()
    print(
        "cancelling took "
        f"{seconds(lambda: run_tool('extractroads', feedback, INPUT=path)) - 5:.2f} s"
    )


if __name__ == "__main__":
    start_qgis()
    started = time.perf_counter()
    run_tool("extractroads", INPUT=sys.argv[1], OUTPUT=SCRATCH / "roads.gpkg")
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    print(
        f"{Path(sys.argv[1]).stem}: {time.perf_counter() - started:.0f} s, "
        f"{int(peak.split()[1]) / 1024:.0f} MB",
        flush=True,
    )
