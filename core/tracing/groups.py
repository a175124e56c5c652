"""One road through a group of seeds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network import Road
from ..network.polyline import norms
from .steps import GeodesicSteps
from .tracer import Tracer

_REPEATED_M = 0.5


class Traced(NamedTuple):
    """A group's road if there is one, and what the user should know."""

    road: Road | None
    message: str
    steps: Sequence[GeodesicSteps] = ()


def trace_group(
    tracer: Tracer, name: Any, points: np.ndarray, keep_steps: bool, progress: Progress
) -> Traced:
    with np.errstate(invalid="ignore"):
        fresh = np.r_[True, ~(norms(np.diff(points, axis=0)) < _REPEATED_M)][: len(points)]
    if fresh.sum() < 2:
        problem = (
            tr("its seeds all repeat one point") if len(points) > 1 else tr("it has only one seed")
        )
        return Traced(
            None,
            tr(
                "Group {name} was not traced: {problem}. Add a seed further along the road.",
                name=name,
                problem=problem,
            ),
        )
    try:
        links = [tracer.link(a, b, progress) for a, b in zip(points[fresh], points[fresh][1:])]
    except RoadlineError as error:
        return Traced(None, tr("Group {name} was not traced. {error}", name=name, error=error))
    coords = np.vstack([links[0].coords, *(link.coords[1:] for link in links[1:])])
    if norms(points[0] - points[-1]) < _REPEATED_M:
        coords[-1] = coords[0]
    road = Road(coords, "traced", min(link.confidence for link in links), key=name)
    message = (
        "" if fresh.all() else tr("Group {name} has repeated seeds; each was used once.", name=name)
    )
    return Traced(road, message, [link.steps for link in links if link.steps and keep_steps])
