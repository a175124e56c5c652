"""Running a network that sees one square at a time over an image of any size."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..foundation.parallel import shared_out
from ..imagery import Window

# 360 of the transformer's squares, which is a row of tiles in a strip and those under way.
_KEPT_BYTES = 160_000_000


@dataclass(frozen=True)
class Lattice:
    """Squares of `side` that start every `step`. The last one ends where the image does.

    A piece of an image gives the very values of the whole, if it starts on a multiple of `step`
    and reaches `side` beyond the part that is asked for.
    """

    side: int
    step: int

    def _starts(self, size: int, first: int, end: int) -> list[int]:
        last = max(0, size - self.side)
        return [at for at in (*range(0, last, self.step), last) if first - self.side < at < end]

    def _weights(self) -> np.ndarray:
        """They fall towards the edges, where a network sees least of the surroundings."""
        middles = np.arange(self.side, dtype=np.float32) + 0.5
        ramp = np.minimum(np.minimum(middles, middles[::-1]), max(1, self.side - self.step))
        return np.outer(ramp, ramp)[..., None]

    def blend(
        self,
        shape: tuple[int, int],
        part: Window,
        channels: int,
        answer: Callable[[Window], np.ndarray],
        needed: np.ndarray | None = None,
    ) -> np.ndarray:
        """The (rows, columns, channels) mean, in a part of an image, of the squares' answers.

        A square reaches beyond an image that is smaller than it. Given which cells of the part are
        `needed`, only those are right, and a square that has none of them is not asked for.
        """
        total = np.zeros((*part.shape, channels), np.float32)
        weight = np.zeros((*part.shape, 1), np.float32)
        weights = self._weights()
        tops = self._starts(shape[0], part.top, part.bottom)
        corners = product(self._starts(shape[1], part.left, part.right), tops)
        squares = [Window(top, left, top + self.side, left + self.side) for left, top in corners]
        for square in squares:
            both = square.clipped(part)
            weight[both.within(part)] += weights[both.within(square)]
        if needed is not None:
            squares = [each for each in squares if needed[each.clipped(part).within(part)].any()]
        # In any regular order, two tiles would work along their shared squares in step, each
        # doing them all. The sum keeps one order, so that its last bits are those of any tiling.
        shuffled = [squares[n] for n in np.random.default_rng(0).permutation(len(squares))]
        answers = dict(zip(shuffled, shared_out(answer, shuffled)))
        for square in squares:
            both = square.clipped(part)
            total[both.within(part)] += (answers[square] * weights)[both.within(square)]
        return total / weight


def cut_square(values: np.ndarray, top: int, left: int, side: int) -> np.ndarray:
    """Mirrored where the image ends too soon."""
    square = values[top : top + side, left : left + side]
    missing = [(0, side - size) for size in square.shape[:2]]
    return np.pad(square, missing + [(0, 0)] * (square.ndim - 2), "symmetric")


class RecentAnswers:
    """Neighbouring tiles share the squares along their seam, which are then worked out once."""

    def __init__(self) -> None:
        self._answers: OrderedDict[object, np.ndarray] = OrderedDict()
        self._lock = threading.Lock()

    def clear(self) -> None:
        with self._lock:
            self._answers.clear()

    def get(self, pixels: np.ndarray, way: object, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """`compute` must depend on nothing but the pixels and the `way` in which they are read."""
        key = hashlib.sha256(np.ascontiguousarray(pixels).data).digest(), way
        with self._lock:
            answer = self._answers.pop(key, None)
        if answer is None:
            answer = compute()
        with self._lock:
            self._answers[key] = answer
            while len(self._answers) * answer.nbytes > _KEPT_BYTES:
                self._answers.popitem(last=False)
        return answer
