"""How well one network matches another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..network import Road, RoadNetwork
from .matching import BUFFER_M, Match, matches

# A guess.
# A true road that is matched on less of its length is only crossed, and its width is not found.
_LEAST_SHARE_FOR_A_WIDTH = 0.25


@dataclass(frozen=True)
class Scores:
    """Lengths in metres, from which the ratios follow; `pooled` adds up several scenes.

    `completeness`, `correctness`, `quality`, `apls` and `width_accuracy` run from 0 to 1.
    """

    result_m: float
    matched_result_m: float
    reference_m: float
    matched_reference_m: float
    apls: float = 0.0
    width_scores: tuple[float, ...] = ()

    @property
    def completeness(self) -> float:
        return self.matched_reference_m / self.reference_m if self.reference_m else 0.0

    @property
    def correctness(self) -> float:
        return self.matched_result_m / self.result_m if self.result_m else 0.0

    @property
    def quality(self) -> float:
        total = self.result_m + self.reference_m - self.matched_reference_m
        return self.matched_result_m / total if total else 0.0

    @property
    def width_accuracy(self) -> float | None:
        """None where the reference has no widths."""
        return float(np.mean(self.width_scores)) if self.width_scores else None

    @classmethod
    def pooled(cls, scenes: Iterable[Scores]) -> Scores:
        each = list(scenes)
        return cls(
            sum(s.result_m for s in each),
            sum(s.matched_result_m for s in each),
            sum(s.reference_m for s in each),
            sum(s.matched_reference_m for s in each),
            float(np.mean([s.apls for s in each])),
            tuple(score for s in each for score in s.width_scores),
        )


def width_score(measured: float | None, true: float) -> float:
    return 0.0 if measured is None else max(0.0, 1 - abs(measured - true) / true)


def _width_beside(true: Road, match: Match, widths: np.ndarray) -> float | None:
    """The median is the width of the road that runs along it, not of those that cross it."""
    if match.length_m <= _LEAST_SHARE_FOR_A_WIDTH * true.length:
        return None
    seen = np.sort(widths[match.beside])
    median = float(seen[len(seen) // 2])
    return median if median > 0 else None


def length_and_width_scores(
    roads: RoadNetwork,
    reference: RoadNetwork,
    *,
    buffer_m: float = BUFFER_M,
    progress: Progress = SILENT,
) -> Scores:
    """All but APLS, for two networks in one metric frame."""
    correct = matches(roads, reference, buffer_m, progress.part(0, 0.5))
    correct_m = sum(match.length_m for match in correct)
    widths = np.nan_to_num([road.width_m or 0.0 for road in roads])
    found_m = 0.0
    width_scores = []
    for true, match in zip(reference, matches(reference, roads, buffer_m, progress.part(0.5, 1))):
        found_m += match.length_m
        if true.width_m:
            width_scores.append(width_score(_width_beside(true, match, widths), true.width_m))
    return Scores(
        roads.length_m, correct_m, reference.length_m, found_m, width_scores=tuple(width_scores)
    )
