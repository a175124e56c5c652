"""Adapting the detector on halves of the city chips. Those detectors are for measuring only."""

from __future__ import annotations

import time

import numpy as np
from osgeo import gdal

from ..core import RoadNetwork
from ..devtools.headless import run_tool
from .scenes import SCRATCH, images, reference, saved, score_on


def main() -> None:
    chips, gains = images("cities"), []
    halves = {
        "even": chips[::2],
        "odd": chips[1::2],
        "first": chips[: len(chips) // 2],
        "last": chips[len(chips) // 2 :],
    }
    for name, taught in halves.items():
        image, detector = SCRATCH / f"{name}.vrt", SCRATCH / f"{name}.roadline"
        gdal.BuildVRT(str(image), [str(path) for path in taught]).FlushCache()
        roads = RoadNetwork(
            (r for path in taught for r in reference(path)), reference(chips[0]).crs
        )
        started = time.perf_counter()
        own = run_tool("traindetector", INPUT=image, ROADS=saved(roads), OUTPUT=detector)
        took, others = time.perf_counter() - started, [path for path in chips if path not in taught]
        before = score_on(others, "extractroads").quality
        after = score_on(others, "extractroads", DETECTOR=detector).quality
        gains.append(after - before)
        print(
            f"taught the {name} chips in {took:.0f} s: the others {before:.3f} to {after:.3f}; "
            f"its own held-back blocks {own['QUALITY_BEFORE']:.3f} to {own['QUALITY_AFTER']:.3f}",
            flush=True,
        )
    print(f"mean gain {np.mean(gains):.3f}, least {min(gains):.3f}")
