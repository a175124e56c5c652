"""Time, memory and cancelling on a scene the size of Xia et al.'s, and on a tenth of it.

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

_ROWS, _COLUMNS = 37_929, 28_648


def main() -> None:
    from qgis.core import QgsProcessingFeedback

    for name, share in (("tenth", 0.1**0.5), ("whole", 1)):
        path = mosaic(
            images("massachusetts")[2], round(_ROWS * share), round(_COLUMNS * share), name, zoom=2
        )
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
