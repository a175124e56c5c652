"""Run the benchmarks named on the command line, or all but the slow `scale` and `no_blas`."""

from __future__ import annotations

import importlib
import sys

from ..devtools.headless import start_qgis
from .scenes import DATA

USUAL = (
    "extraction",
    "held_back",
    "speed",
    "vectors",
    "cluster",
    "tracing",
    "widths",
    "inventory",
    "polygons",
    "masks",
    "classical",
    "overpasses",
    "updating",
    "adapting",
    "formats",
)

if __name__ == "__main__":
    if not (DATA / "validation").is_dir():
        sys.exit(
            f"The benchmarks need the real scenes, and {DATA} has none. Set DATA to their folder."
        )
    start_qgis()
    for name in sys.argv[1:] or USUAL:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"{__package__}.{name}").main()
