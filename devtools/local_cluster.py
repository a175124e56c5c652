"""A Dask cluster on this machine's loopback address, for tests and benchmarks."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

_START_TIMEOUT_S = 60


class Cluster(NamedTuple):
    address: str
    workers: list[subprocess.Popen[bytes]]
    scheduler: subprocess.Popen[bytes]


def _address_in(path: Path) -> str:
    deadline = time.monotonic() + _START_TIMEOUT_S
    while not (path.exists() and path.read_text().endswith("}")):
        if time.monotonic() > deadline:
            raise TimeoutError("The Dask scheduler did not start.")
        time.sleep(0.1)
    return json.loads(path.read_text())["address"]


@contextmanager
def local_cluster(folder: Path, workers: int = 2) -> Iterator[Cluster]:
    """Each worker is a process with one thread. All are killed at the end."""
    from distributed import Client

    environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)}
    loopback = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"
    with ExitStack() as stack:

        def start(module: str, *arguments: str) -> subprocess.Popen[bytes]:
            command = sys.executable, "-m", f"distributed.cli.{module}", *loopback, *arguments
            process = subprocess.Popen(
                [*command, "--scheduler-file", folder / "address"],
                env=environment,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("dask_scheduler", "--port", "0")
        started = [start("dask_worker", "--no-nanny", "--nthreads", "1") for _ in range(workers)]
        address = _address_in(folder / "address")
        with Client(address) as client:
            client.wait_for_workers(workers, timeout=_START_TIMEOUT_S)
        yield Cluster(address, started, scheduler)
