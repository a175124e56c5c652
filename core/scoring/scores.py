"""How well one network matches another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..foundation.progress import SILENT, Progress
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import midpoints, points_at

BUFFER_M = 4.0
_STEP_M = 0.25


@dataclass(frozen=True)
class Scores:
    """Lengths in metres, from which the ratios follow; `pooled` adds up several scenes."""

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


def matches(
    network: RoadNetwork,
    other: RoadNetwork,
    buffer_m: float = BUFFER_M,
    progress: Progress = SILENT,
) -> Iterable[tuple[float, np.ndarray]]:
    """For each road: its length within the buffer, and the other's road beside each step of it."""
    index = LineIndex(other.lines)
    for number, road in enumerate(network):
        progress.report(number / len(network))
        distance, places = index.nearest(points_at(road.coords, midpoints(road.length, _STEP_M)))
        near = distance <= buffer_m
        yield road.length * float(near.mean()), places.line[near]


def _comparable(network: RoadNetwork, other: RoadNetwork, buffer_m: float) -> RoadNetwork:
    """Without the tunnels that the other lacks, since no image could have shown them."""
    tunnels = network.of_kinds("tunnel")
    matched = zip(tunnels, matches(tunnels, other, buffer_m))
    unseen = {road for road, (length, _) in matched if length < road.length / 2}
    return network.with_roads(road for road in network if road not in unseen)
