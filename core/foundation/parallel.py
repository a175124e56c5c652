"""Mapping a pure function over tiles, on this machine's threads or on a Dask cluster."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any, TypeVar

from .blas import single_threaded_blas
from .dask_cluster import Cluster, cluster
from .forecast import Forecast
from .progress import SILENT, Progress, checkpoint

__all__ = ["OnDemand", "cluster", "map_in_order", "map_tiles", "shared_out", "thread_count"]

Item = TypeVar("Item")
Result = TypeVar("Result")

# These numbers are guesses.
MAX_THREADS = 6  # each holds a tile, so this bounds memory
_TILES_ON_A_CLUSTER = 64  # under way at once, which also bounds the workers that are busy
_CANCEL_CHECK_S = 0.1
_this_thread = threading.local()  # `pool` is a weak reference to the one that it works for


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


def _local_pool() -> ThreadPoolExecutor:
    def enlist() -> None:
        _this_thread.pool = reference

    pool = ThreadPoolExecutor(thread_count(), initializer=enlist)
    reference = weakref.ref(pool)
    return pool


def shared_out(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """As `map`. Within a tile on this machine, threads that have no tile left take some items."""
    pool = getattr(_this_thread, "pool", lambda: None)()
    if pool is None:
        yield from map(function, items)
        return
    # The others start at the end, and this thread takes back what none of them has begun.
    offered = [pool.submit(function, item) for item in reversed(items)]
    try:
        for item in items:
            future = offered.pop()
            yield function(item) if future.cancel() else future.result()
    finally:
        future = Future()  # as in `map_tiles`
        while offered:
            offered.pop().cancel()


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
            executor = _local_pool()
            ahead = 2 * thread_count()
            stack.callback(executor.shutdown, wait=False)
        waiting = enumerate(items)
        done, forecast = 0, Forecast(len(items), progress)
        running: dict[Future[Result], int] = {}
        try:
            while done < len(items):
                for index, item in islice(waiting, ahead - len(running)):
                    running[executor.submit(function, item)] = index
                for future in wait(running, _CANCEL_CHECK_S, FIRST_COMPLETED).done:
                    done += 1
                    forecast.count_one()
                    yield running.pop(future), future.result()
                checkpoint()
                if isinstance(executor, Cluster):
                    executor.check()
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
