"""The pixels of a small scene, kept so that its stages need not decode the file again."""

from __future__ import annotations

from collections.abc import Callable, Hashable

import numpy as np

from .grid import Window

Raw = tuple[np.ndarray, np.ndarray]  # (bands, rows, columns) values, and their validity

# A guess.
MOST_BYTES = 64_000_000  # a scene of four tiles, also where its pixels are a little finer


class ReadCache:
    """For one run, in which the file doesn't change. It goes to another machine empty."""

    def __init__(self) -> None:
        self._reads: list[tuple[Hashable, Window, Raw]] = []

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return ReadCache, ()

    def read(self, kind: Hashable, window: Window, from_file: Callable[[], Raw]) -> Raw:
        """From earlier reads of this `kind` if they cover the window, and else `from_file`."""
        reads = list(self._reads)  # other threads add to it
        parts = [(place, raw) for its_kind, place, raw in reads if its_kind == kind]
        if pieced := _pieced_together(window, parts):
            return pieced
        values, valid = from_file()
        held = sum(array.nbytes for _, _, raw in reads for array in raw)
        if held + values.nbytes + valid.nbytes <= MOST_BYTES:
            self._reads.append((kind, window, (values.copy(), valid.copy())))
        return values, valid


def _pieced_together(window: Window, parts: list[tuple[Window, Raw]]) -> Raw | None:
    parts = [(place, raw) for place, raw in parts if 0 not in place.clipped(window).shape]
    covered = np.zeros(window.shape, bool)
    for place, _ in parts:
        covered[place.clipped(window).within(window)] = True
    if not covered.all():
        return None
    some_values = parts[0][1][0]
    pieced = np.empty((len(some_values), *window.shape), some_values.dtype), covered
    for place, raw in parts:
        both = place.clipped(window)
        for target, source in zip(pieced, raw):
            target[(..., *both.within(window))] = source[(..., *both.within(place))]
    return pieced
