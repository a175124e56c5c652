"""Scoring a detector on blocks of an image, against a map, by the steps of an extraction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import box

from ..centerlines.from_probability import network_from_probability
from ..cover.ground import open_ground
from ..detection import Detector
from ..foundation.frame import Bounds
from ..foundation.parallel import map_in_order
from ..foundation.progress import Progress
from ..imagery import Evidence, Imagery
from ..imagery.shapes import Shapes, parts_of
from ..network import RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import midpoints, points_at
from ..scoring import Scores
from ..scoring.scores import BUFFER_M

# These numbers are guesses.
# A block is extracted with this much around it, so that its roads are whole at its edge.
_MARGIN_M = 24.0
_STEP_M = 1.0  # between the points on a road


@dataclass(frozen=True)
class BlockScorer:
    """`lines` is the map, moved onto the image, in its frame."""

    imagery: Imagery
    lines: Shapes

    def scores(
        self,
        detector: Detector,
        blocks: Sequence[Bounds],
        thresholds: Sequence[float],
        progress: Progress,
    ) -> list[list[Scores]]:
        """For each block, the scores at each threshold."""

        def score(block: Bounds) -> list[Scores]:
            corners = np.reshape(block, (2, 2))
            evidence = detector.evidence_around(self.imagery, corners, _MARGIN_M)
            near = self.lines.inside(box(*evidence.grid.bounds))
            mapped = RoadNetwork.from_lines(
                p for line in near for p in parts_of(line, "LineString")
            )
            ground = open_ground(self.imagery)
            found = (
                network_from_probability(evidence, threshold=each, open_ground=ground)
                for each in thresholds
            )
            return [
                Scores(
                    *_lengths(roads, mapped, corners, evidence),
                    *_lengths(mapped, roads, corners, evidence),
                )
                for roads in found
            ]

        return map_in_order(score, blocks, progress)


def _lengths(
    roads: RoadNetwork, others: RoadNetwork, corners: np.ndarray, evidence: Evidence
) -> tuple[float, float]:
    """Metres of `roads` on the image within the corners, and how many of them `others` match."""
    steps = (points_at(road.coords, midpoints(road.length, _STEP_M)) for road in roads)
    points = np.concatenate([np.empty((0, 2)), *steps])
    inside = ((points >= corners[0]) & (points < corners[1])).all(1)
    points = points[inside & ~np.isnan(evidence.sample(points))]
    distances = LineIndex(others.lines).nearest(points)[0]
    return len(points), np.count_nonzero(distances <= BUFFER_M)


def qualities(scores: Sequence[Sequence[Scores]]) -> np.ndarray:
    """The quality of all blocks together, at each threshold."""
    return np.array([Scores.pooled(of_blocks).quality for of_blocks in zip(*scores)])
