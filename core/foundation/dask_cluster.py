"""A Dask cluster as an executor, which says so when it can no longer do the work."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from .errors import RoadlineError
from .packages import require
from .translation import tr

# Guesses, where no source is named.
_CONNECT_TIMEOUT_S = 5
_CHECK_EVERY_S = 1.0
# A guess: long enough for Dask's nanny to start a worker again.
_WITHOUT_WORKERS_S = 10.0
_LARGE_TASK_WARNING = "distributed.admin.large-graph-warning-threshold"


def _no_worker_left(scheduler: str) -> RoadlineError:
    return RoadlineError(
        tr(
            "The Dask workers have ended, and no worker is left for the tiles. Check in their logs "
            "that they have Roadline and enough memory, and start them again with `dask worker "
            "{scheduler}`.",
            scheduler=scheduler,
        )
    )


def _scheduler_gone(scheduler: str) -> RoadlineError:
    return RoadlineError(
        tr(
            "The Dask scheduler at {scheduler} has stopped, or has dropped the work. Check its "
            "log, and start it again.",
            scheduler=scheduler,
        )
    )


def _itself(function: Callable[..., Any]) -> Callable[..., Any]:
    return function


def _called(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    return function(*args, **kwargs)


class Cluster(Executor):
    """Dask itself waits for ever for a worker to come."""

    def __init__(self, client: Any, scheduler: str) -> None:
        self._client = client
        self._scheduler = scheduler
        self._executor = client.get_executor(pure=False)
        self._checked = time.monotonic()
        self._empty_since: float | None = None
        self._sent: tuple[object, Any] = None, None

    def _on_the_cluster(self, function: Callable[..., Any]) -> Any:
        """It may hold a detector's 20 MB, so it is sent once for all its tiles.

        It is a task's result, since Dask can make that again when a worker dies.
        """
        import dask

        if self._sent[0] is not function:
            with dask.config.set({_LARGE_TASK_WARNING: "1GB"}):
                self._sent = function, self._client.submit(_itself, function, pure=False)
        return self._sent[1]

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if self._client.status != "running":
            raise _scheduler_gone(self._scheduler)
        return self._executor.submit(_called, self._on_the_cluster(function), *args, **kwargs)

    def check(self) -> None:
        """Call this while waiting for results."""
        now = time.monotonic()
        if now < self._checked + _CHECK_EVERY_S:
            return
        self._checked = now
        if self._client.status != "running":
            raise _scheduler_gone(self._scheduler)
        try:
            has_workers = bool(self._client.nthreads())
        except OSError as error:
            raise _scheduler_gone(self._scheduler) from error
        self._empty_since = None if has_workers else self._empty_since or now
        if self._empty_since and now > self._empty_since + _WITHOUT_WORKERS_S:
            raise _no_worker_left(self._scheduler)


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
        try:
            yield Cluster(client, scheduler)
        except distributed.KilledWorker as error:
            raise _no_worker_left(scheduler) from error
        except (CancelledError, distributed.comm.CommClosedError) as error:
            raise _scheduler_gone(scheduler) from error
