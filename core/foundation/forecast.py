"""Telling the user early how long a long piece of work will take."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from .progress import Progress
from .translation import tr

# These numbers are guesses.
_WATCHED_S, _FEWEST_PARTS = 20.0, 4  # before the pace is trusted
_WORTH_TELLING_S = 60.0


class Forecast:
    def __init__(
        self, parts: int, progress: Progress, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._parts, self._progress, self._clock = parts, progress, clock
        self._started, self._done, self._is_told = clock(), 0, False

    def count_one(self) -> None:
        self._done += 1
        taken_s = self._clock() - self._started
        if self._is_told or self._done < _FEWEST_PARTS or taken_s < _WATCHED_S:
            return
        self._is_told = True
        if (left_s := taken_s * (self._parts / self._done - 1)) >= _WORTH_TELLING_S:
            self._progress.info(
                tr(
                    "At this pace, this step takes about {minutes} more minutes. Reading the image "
                    "is usually the longest step of a run.",
                    minutes=math.ceil(left_s / 60),
                )
            )
