"""How much of an extraction's work stays on the user's machine when Dask does the rest."""

from __future__ import annotations

import time

import psutil

from ..devtools.headless import run_tool
from ..devtools.local_cluster import Cluster, local_cluster
from .scenes import SCRATCH, images, mosaic

_SIDE_PX = 6000


def _processor_seconds(cluster: Cluster) -> tuple[float, float]:
    """So far: of this process, and of all the workers."""
    times = (psutil.Process(worker.pid).cpu_times() for worker in cluster.workers)
    return time.process_time(), sum(each.user + each.system for each in times)


def main() -> None:
    tile = images("massachusetts")[2]
    with local_cluster(SCRATCH) as cluster:
        # The workers import Roadline on their first job.
        run_tool("extractroads", INPUT=tile, SCHEDULER=cluster.address)
        for zoom in (1, 2):
            scene = mosaic(tile, _SIDE_PX, _SIDE_PX, f"cluster-{zoom}", zoom)
            before = _processor_seconds(cluster)
            run_tool("extractroads", INPUT=scene, SCHEDULER=cluster.address)
            here, there = (b - a for a, b in zip(before, _processor_seconds(cluster)))
            print(
                f"{_SIDE_PX} px a side at {1 / zoom:g} m: {here:.1f} s of processor time here, "
                f"{there:.1f} s on the workers; {here / (here + there):.0%} stays"
            )
