"""Scoring a network against a reference."""

from __future__ import annotations

from dataclasses import replace

from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..network import RoadNetwork
from ..network.joining import as_noded, join_lines, without_repeats
from ..network.tracks import without_standstills
from ..scoring.apls import apls
from ..scoring.matching import BUFFER_M, without_unmatched_tunnels
from ..scoring.scores import Scores, length_and_width_scores


@refusing_nan
def evaluate(
    roads: RoadNetwork,
    reference: RoadNetwork,
    *,
    buffer_m: float = BUFFER_M,
    progress: Progress = SILENT,
) -> Scores:
    """Score a network against a reference.

    Paths are left out, and a tunnel counts only where both have it.

    Parameters
    ----------
    roads : RoadNetwork
        The roads to score, in any CRS.
    reference : RoadNetwork
        The true roads, in any CRS. Their `width_m` is the true width.
    buffer_m : float
        Lines match where they are this close, in metres.
    progress : Progress
        Gets the progress, and may cancel.

    Returns
    -------
    Scores
        Completeness, correctness, quality, APLS and width accuracy, each from 0 to 1. Above 2,000
        control points, about 70 km of road, APLS measures a sample of the routes, with a fixed seed.

    Raises
    ------
    RoadlineError
        If the reference has no roads, or a CRS can't be used.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> reference = RoadNetwork.from_lines([[(0, 0), (100, 0)]])
    >>> scores = evaluate(RoadNetwork.from_lines([[(0, 0), (46, 0)]]), reference)
    >>> scores.completeness, scores.correctness
    (0.5, 1.0)
    """
    if not buffer_m > 0:
        raise RoadlineError(tr("The buffer must be more than 0 m. Give a larger one."))
    reference = without_repeats(reference.of_kinds("road", "tunnel")).in_metres()
    roads = without_repeats(roads.of_kinds("road", "tunnel")).in_frame(reference.crs)
    roads, reference = without_standstills(roads), without_standstills(reference)
    with_every_tunnel = roads
    roads = without_unmatched_tunnels(roads, reference, buffer_m)
    reference = without_unmatched_tunnels(reference, with_every_tunnel, buffer_m)
    if not reference.length_m:
        raise RoadlineError(
            tr(
                "The reference has no lines that are roads, so there is nothing to score "
                "against. Choose another layer."
            )
        )
    scores = length_and_width_scores(
        roads, reference, buffer_m=buffer_m, progress=progress.part(0, 0.4)
    )
    if len(roads) and not scores.completeness:
        progress.warn(
            tr("No road lies near the reference. Check that both cover one place, and their CRS.")
        )
    joined = (join_lines(as_noded(network)) for network in (roads, reference))
    return replace(scores, apls=apls(*joined, snap_m=buffer_m, progress=progress.part(0.4, 1)))
