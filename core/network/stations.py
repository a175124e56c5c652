"""Where a road's two edges lie along it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .polyline import frames_at, left_of, nearest_along, norms

# Guesses, where no source is named.
STATION_SPACING_M = 10.0
CHECKED_ERR_M = 0.3  # a guess at how well a person places two edges in an image
_SAME_PLACE_M = 1e-6
# A piece that is cut out between two stations takes its edges from them, this far at most: about
# what a street tree hides. Its width is less sure by a guessed amount.
_CARRIED_OVER_M = 25.0
_CARRIED_OVER_ERR_M = 0.5


@dataclass(frozen=True, eq=False)
class Stations:
    """Cross-sections of one road, in order along its line. Each array has a value for each.

    All distances are metres on the ground, whatever the road's CRS. `left_m` and `right_m` run from
    the line to each edge, so one is negative where the line lies beside the road. `width_err` is
    NaN for a station that was read without one.
    """

    along_m: np.ndarray
    left_m: np.ndarray
    right_m: np.ndarray
    width_err: np.ndarray
    checked: np.ndarray

    def __len__(self) -> int:
        return len(self.along_m)

    @property
    def width_m(self) -> np.ndarray:
        return self.left_m + self.right_m

    def ends(self, line: np.ndarray) -> np.ndarray:
        """(stations, 2, 2): the left and the right end of each, on a line in a metric frame."""
        points, headings = frames_at(line, self.along_m)
        offsets = np.stack([self.left_m, -self.right_m], 1)
        return points[:, None] + offsets[..., None] * left_of(headings)[:, None]

    def _stretches(self) -> np.ndarray:
        """In proportion to the length of road that each stands for."""
        steps = np.diff(self.along_m).clip(max=STATION_SPACING_M)
        both = np.r_[steps[:1], steps] + np.r_[steps, steps[-1:]] if len(steps) else np.ones(1)
        return both + 1e-6

    def spread_m(self, width_m: float) -> float:
        """Four fifths of the road are within this much of that width."""
        misses = np.abs(self.width_m - width_m)
        order = np.argsort(misses)
        running = np.cumsum(self._stretches()[order])
        return float(misses[order][np.searchsorted(running, running[-1] * 0.7999)])

    def typical(self, values: np.ndarray) -> float:
        """The median of a value along the road, in which a surer station counts for more."""
        weights = self._stretches() / np.fmax(self.width_err, 0.1)
        order = np.argsort(values)
        running = np.cumsum(weights[order])
        # The mean of the lower and the upper median is the same from either end.
        halves = np.searchsorted(running, running[-1] * np.array([0.4999, 0.5001]))
        return float(values[order][halves].mean())

    def where(self, chosen: Any) -> Stations:
        """Those that a mask, a slice or indices choose."""
        return Stations(*(column[chosen] for column in vars(self).values()))

    def mirrored(self) -> Stations:
        return replace(self, left_m=self.right_m, right_m=self.left_m)

    def reversed(self, length_m: float) -> Stations:
        """For the same line, drawn from its other end."""
        return replace(self.mirrored(), along_m=length_m - self.along_m).where(np.s_[::-1])

    def between(self, start_m: float, end_m: float) -> Stations:
        """For a stretch of the line. One that holds none gets one from the stations beside it."""
        along = self.along_m
        inside = (along >= start_m - _SAME_PLACE_M) & (along <= end_m + _SAME_PLACE_M)
        found = self.where(inside) if inside.any() else self._carried_over(start_m, end_m)
        return replace(found, along_m=(found.along_m - start_m).clip(0, end_m - start_m))

    def _carried_over(self, start_m: float, end_m: float) -> Stations:
        middle = (start_m + end_m) / 2
        after = int(np.searchsorted(self.along_m, middle))
        beside = self.where(np.s_[max(after - 1, 0) : after + 1])
        spacing = np.median(np.diff(self.along_m)) if len(self) > 1 else 0.0
        if np.abs(beside.along_m - middle).min() > max(_CARRIED_OVER_M, spacing):
            return self.where(np.s_[:0])
        left, right = (np.interp(middle, self.along_m, m) for m in (self.left_m, self.right_m))
        error = beside.width_err.max() + np.ptp(beside.width_m) / 2 + _CARRIED_OVER_ERR_M
        return Stations(*(np.array([value]) for value in (middle, left, right, error, False)))

    def moved(self, old: np.ndarray, new: np.ndarray) -> Stations:
        """For another line in the same metric frame. The edges stay where they are on the ground.

        The new line may be shifted, reshaped, reversed, longer or shorter. Stations that it
        doesn't pass are left out.
        """
        found = self._passed(old, new)
        if not len(found):
            start, end = np.sort(nearest_along(old, new[[0, -1]]))
            found = self._carried_over(start, end)._passed(old, new)
        return found

    def _passed(self, old: np.ndarray, new: np.ndarray) -> Stations:
        before, old_headings = frames_at(old, self.along_m)
        along = nearest_along(new, before)
        after, headings = frames_at(new, along)
        # From beside a station, the way back to the old line is shortest at that station. From the
        # end of a cut, or from the other leg of a bend, it leads somewhere else.
        slip = np.abs(nearest_along(old, after) - self.along_m)
        passed = slip <= norms(after - before) / 2 + _SAME_PLACE_M
        to_the_left = ((after - before) * left_of(old_headings)).sum(1)
        left, right = self.left_m - to_the_left, self.right_m + to_the_left
        same_way = (headings * old_headings).sum(1) >= 0
        left, right = np.where(same_way, [left, right], [right, left])
        found = replace(self, along_m=along, left_m=left, right_m=right).where(passed)
        return found.where(np.argsort(found.along_m))

    @staticmethod
    def in_a_row(parts: Sequence[Stations | None], lengths_m: Sequence[float]) -> Stations:
        """For lines that follow each other. Of two stations at one place, the first stays."""
        starts = np.cumsum([0.0, *lengths_m])
        placed = [replace(s, along_m=s.along_m + start) for s, start in zip(parts, starts) if s]
        if not placed:
            return Stations(*np.empty((5, 0)))
        found = Stations(*map(np.concatenate, zip(*(vars(each).values() for each in placed))))
        return found.where(np.r_[True, np.diff(found.along_m) > 2 * _SAME_PLACE_M])
