"""Scoring a network against a reference."""

from __future__ import annotations

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..network import RoadNetwork
from ..network.joining import as_noded, join_lines, without_repeats
from ..scoring.apls import apls
from ..scoring.scores import BUFFER_M, Scores, _comparable, matches, width_score


def evaluate(
    roads: RoadNetwork,
    reference: RoadNetwork,
    *,
    buffer_m: float = BUFFER_M,
    progress: Progress = SILENT,
) -> Scores:
    """Score `roads` against `reference`, in any CRS. The reference's `width_m` is the true width.

    Paths are left out, and a tunnel counts only where both have it.
    """
    reference = without_repeats(reference.of_kinds("road", "tunnel")).in_metres()
    roads = without_repeats(roads.of_kinds("road", "tunnel")).in_frame(reference.crs)
    roads, reference = (
        _comparable(roads, reference, buffer_m),
        _comparable(reference, roads, buffer_m),
    )
    if not reference.length_m:
        raise RoadlineError(
            tr(
                "The reference has no lines that are roads, so there is nothing to score "
                "against. Choose another layer."
            )
        )
    matched = sum(
        length for length, _ in matches(roads, reference, buffer_m, progress.part(0, 0.3))
    )
    widths = np.array([np.nan if road.width_m is None else road.width_m for road in roads])
    found, width_scores = 0.0, []
    for true, (length, beside) in zip(
        reference, matches(reference, roads, buffer_m, progress.part(0.3, 0.6))
    ):
        found += length
        if true.width_m:
            # The median is the width of the road that runs along it, not of those that cross it.
            seen = np.sort(np.nan_to_num(widths[beside], nan=-1))
            middle = float(seen[len(seen) // 2]) if length > 0.25 * true.length else -1
            width_scores.append(width_score(middle if middle > 0 else None, true.width_m))
    joined = (join_lines(as_noded(network)) for network in (roads, reference))
    routes = apls(*joined, snap_m=buffer_m, progress=progress.part(0.6, 1))
    return Scores(roads.length_m, matched, reference.length_m, found, routes, tuple(width_scores))
