"""What a server answers to a provider's requests. The provider itself only leaves holes."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import lru_cache
from http import HTTPStatus
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsNetworkAccessManager,
    QgsRasterBlockFeedback,
    QgsRectangle,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkAccessManager, QNetworkReply, QNetworkRequest

from ...core import Progress
from ...core.foundation.frame import Bounds
from ...core.foundation.translation import tr

# Short enough that cancelling feels immediate.
_CANCEL_CHECK_MS = 100
_NO_ANSWER = 0
_NOT_AN_IMAGE = 200


@lru_cache(maxsize=1)
def main_network_manager() -> QgsNetworkAccessManager:
    """The one that hears the replies of all threads. The first call must be on the main thread.

    Asking for it before there is an application crashes QGIS, so that can't happen on import.
    """
    return QgsNetworkAccessManager.instance()


class Failure(NamedTuple):
    status: int
    retry_after_s: float | None = None

    @property
    def is_busy(self) -> bool:
        return self.status == HTTPStatus.TOO_MANY_REQUESTS or self.retry_after_s is not None

    @property
    def may_pass(self) -> bool:
        """Whether the same request may succeed later."""
        passing = _NO_ANSWER, HTTPStatus.REQUEST_TIMEOUT
        return (
            self.is_busy
            or self.status in passing
            or self.status >= HTTPStatus.INTERNAL_SERVER_ERROR
        )

    def cause(self) -> str:
        if self.status == _NO_ANSWER:
            return tr("The server did not answer.")
        if self.status == _NOT_AN_IMAGE:
            return tr("The server sent text in place of an image.")
        phrase = {int(each): each.phrase for each in HTTPStatus}.get(self.status, "")
        return tr("The server answered {status}.", status=f"{self.status} {phrase}".strip())

    def remedy(self) -> str:
        if self.retry_after_s:
            return tr(
                "It asks for a pause of {seconds:.0f} s. Try again later, with a smaller extent.",
                seconds=self.retry_after_s,
            )
        if self.is_busy:
            return tr("It limits the number of requests. Try again later, with a smaller extent.")
        if self.status == _NO_ANSWER:
            return tr("Check the connection, the proxy and the layer's address.")
        if self.may_pass:
            return tr("The fault is the server's. Try again later.")
        if self.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            return tr("Check the layer's login or key, and that the provider allows this use.")
        if self.status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            return tr("Check the layer's address, and that the server covers this place.")
        return tr("Check the layer's address and settings.")


def seconds_to_wait(retry_after: str) -> float | None:
    """The header holds a number of seconds, or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(TypeError, ValueError, OverflowError):
        return max(0.0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return None


def _failure_of(reply: Any) -> Failure | None:
    """Of a `QNetworkReply` or a `QgsNetworkReplyContent`."""
    status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or _NO_ANSWER
    if status >= HTTPStatus.BAD_REQUEST:
        return Failure(
            status, seconds_to_wait(bytes(reply.rawHeader(b"Retry-After")).decode("latin-1"))
        )
    if reply.error() != QNetworkReply.NetworkError.NoError:
        is_remote = reply.request().url().scheme().startswith("http")
        return Failure(_NO_ANSWER) if is_remote else None
    kind = bytes(reply.rawHeader(b"Content-Type")).lower()
    is_text = kind.startswith(b"text/") or b"xml" in kind or b"json" in kind
    return Failure(_NOT_AN_IMAGE) if is_text and status == HTTPStatus.OK else None


def _is_for(provider: Any, request: QUrl) -> bool:
    """By the server and, where the layer's address is a template, by the start of the path."""
    source = QgsDataSourceUri()
    source.setEncodedUri(provider.dataSourceUri())
    own = QUrl(source.param("url"))
    start, is_template, _ = own.path().partition("{")
    same_server = (own.host(), own.port()) == (request.host(), request.port())
    return same_server and request.path().startswith(start if is_template else "")


def read_block(
    provider: Any,
    band: int,
    bounds: Bounds,
    shape: tuple[int, int],
    progress: Progress,
    stop_at: Callable[[Failure], bool] | None = None,
) -> tuple[Any, list[Failure]]:
    """Return the provider's block, and the requests that failed.

    QGIS may repeat a failed request at once. `stop_at` spares a server that asks for a pause.
    """
    feedback = QgsRasterBlockFeedback()
    failures = []

    def note(reply: Any) -> None:
        if not feedback.isCanceled() and (failure := _failure_of(reply)):
            failures.append(failure)
            if stop_at and stop_at(failure):
                feedback.cancel()

    def note_if_from_the_server(reply: Any) -> None:
        was_dropped = reply.error() == QNetworkReply.NetworkError.OperationCanceledError
        if _is_for(provider, reply.request().url()) and not was_dropped:
            note(reply)

    # Each thread has its own manager. QGIS 3.40 gets tiles in a thread of its own, though, whose
    # replies show only among those of all threads.
    manager = sip.cast(QgsNetworkAccessManager.instance(), QNetworkAccessManager)
    listening = manager.finished.connect(note)
    all_threads = main_network_manager()
    if QThread.currentThread() == all_threads.thread():
        QCoreApplication.sendPostedEvents(all_threads)  # the late replies to an earlier try
    overhearing = all_threads.finished.connect(note_if_from_the_server)
    timer = QTimer()
    # The provider waits in its own event loop, so only a timer can cancel it.
    timing = timer.timeout.connect(lambda: progress.is_cancelled() and feedback.cancel())
    timer.start(_CANCEL_CHECK_MS)
    try:
        block = provider.block(band, QgsRectangle(*bounds), shape[1], shape[0], feedback)
    finally:
        timer.stop()
        timer.timeout.disconnect(timing)
        manager.finished.disconnect(listening)
        all_threads.finished.disconnect(overhearing)
    progress.check()
    return block, failures
