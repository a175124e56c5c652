"""Mapping a pure function over tiles, on this machine's threads or on a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, TypeVar

from .blas import single_threaded_blas
from .errors import RoadlineError
from .packages import require
from .progress import SILENT, Progress, checkpoint
from .translation import tr

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 6  # each holds a tile, so this bounds memory
_TILES_ON_A_CLUSTER = 64  # under way at once, which also bounds the workers that are busy
_CANCEL_CHECK_S = 0.1
_CONNECT_TIMEOUT_S = 5


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


class OnDemand(Sequence[Item]):
    """Items that are made only when their turn comes, since all of them would not fit in memory."""

    def __init__(self, make: Callable[[Any], Item], keys: Sequence[Any]) -> None:
        self._make = make
        self._keys = keys

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, index: Any) -> Any:
        return self._make(self._keys[index])


def map_tiles(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = SILENT,
    executor: Executor | None = None,
) -> Iterator[tuple[int, Result]]:
    """Yield (index, result) as tiles finish. Few are under way, and cancelling waits for none.

    For a cluster's `executor`, the function and the items must be fit to send to another machine.
    """
    with ExitStack() as stack:
        ahead = _TILES_ON_A_CLUSTER
        if executor is None:
            stack.enter_context(single_threaded_blas())
            executor = ThreadPoolExecutor(thread_count())
            ahead = 2 * thread_count()
            stack.callback(executor.shutdown, wait=False)
        waiting = enumerate(items)
        done = 0
        running: dict[Future[Result], int] = {}
        try:
            while done < len(items):
                for index, item in islice(waiting, ahead - len(running)):
                    running[executor.submit(function, item)] = index
                for future in wait(running, _CANCEL_CHECK_S, FIRST_COMPLETED).done:
                    done += 1
                    yield running.pop(future), future.result()
                checkpoint()
                progress.report(done / len(items))
        finally:
            # A failed future holds its error, which holds this frame and those of all its callers.
            future = Future()
            while running:
                running.popitem()[0].cancel()


def map_in_order(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = SILENT,
    executor: Executor | None = None,
) -> list[Result]:
    results = dict(map_tiles(function, items, progress, executor))
    return [results[index] for index in range(len(items))]


@contextmanager
def cluster(scheduler: str) -> Iterator[Executor | None]:
    """The executor of the Dask scheduler at an address; None, meaning threads, for no address."""
    if not scheduler.strip():
        yield None
        return
    distributed = require("distributed")
    try:
        client = distributed.Client(
            scheduler.strip(), timeout=_CONNECT_TIMEOUT_S, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise RoadlineError(
            tr(
                "The Dask scheduler at {scheduler} can't be reached. Start it with `dask "
                "scheduler` and give the address that it prints, or leave the scheduler "
                "empty.",
                scheduler=scheduler,
            )
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        except Exception as error:  # Dask's TimeoutError has changed its base between versions
            raise RoadlineError(
                tr(
                    "The Dask scheduler has no workers. Start some with `dask worker {scheduler}`.",
                    scheduler=scheduler,
                )
            ) from error
        yield client.get_executor(pure=False)
