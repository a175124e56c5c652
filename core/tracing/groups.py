"""One road through a group of seeds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network import Road, RoadNetwork
from ..network.polyline import norms
from .geodesic_steps import GeodesicSteps
from .tracer import Tracer

# These numbers are guesses.
_REPEATED_M = 0.5  # seeds closer than this are the same click
# Each link snaps its own ends to the road, so seeds as dense as a GPS track would give a zigzag.
_LEAST_SPACING_M = 5.0
_MAX_MESSAGES = 5  # in the error when no group was traced


class Traced(NamedTuple):
    """A group's road if there is one, and what the user should know."""

    road: Road | None
    message: str
    steps: Sequence[GeodesicSteps] = ()


def _too_few_seeds(name: Any, count: int) -> str:
    if count > 1:
        return tr(
            "Group {name} was not traced: all its seeds are at the same point. Add a seed "
            "further along the road.",
            name=name,
        )
    return tr(
        "Group {name} was not traced: it has only one seed. Add a seed further along the road.",
        name=name,
    )


def _thinned(points: np.ndarray) -> np.ndarray:
    """The first and the last point, and those that are far enough from the one kept before."""
    kept: list[list[float]] = points[:1].tolist()
    for point in points[1:].tolist():
        if not math.dist(point, kept[-1]) < _LEAST_SPACING_M:  # NaN stays, to be refused
            kept.append(point)
    if len(kept) > 1:
        kept[-1] = points[-1].tolist()
    elif len(points) > 1 and math.dist(points[0], points[-1]) >= _REPEATED_M:
        kept.append(points[-1].tolist())
    return np.reshape(kept, (-1, 2))


def trace_group(
    tracer: Tracer, name: Any, points: np.ndarray, keep_steps: bool, progress: Progress
) -> Traced:
    seeds = _thinned(points)
    if len(seeds) < 2:
        return Traced(None, _too_few_seeds(name, len(points)))
    try:
        links = [tracer.link(a, b, progress) for a, b in zip(seeds, seeds[1:])]
    except RoadlineError as error:
        return Traced(None, tr("Group {name} was not traced. {error}", name=name, error=error))
    coords = np.vstack([links[0].coords, *(link.coords[1:] for link in links[1:])])
    if norms(points[0] - points[-1]) < _REPEATED_M:
        coords[-1] = coords[0]
    road = Road(coords, "traced", min(link.confidence for link in links), key=name)
    message = ""
    if (points[1:] == points[:-1]).all(1).any():
        message = tr("Group {name} has repeated seeds; each was used once.", name=name)
    return Traced(road, message, [link.steps for link in links if link.steps and keep_steps])


def traced_network(results: Sequence[Traced], crs: str, progress: Progress) -> RoadNetwork:
    """The roads that were traced. The messages become warnings, or an error if there is no road."""
    messages = [each.message for each in results if each.message]
    network = RoadNetwork((each.road for each in results if each.road), crs)
    if not len(network):
        raise RoadlineError(
            " ".join(messages[:_MAX_MESSAGES])
            or tr("There are no seeds. Add at least two points along a road.")
        )
    for message in messages:
        progress.warn(message)
    return network


def first_paths(results: Sequence[Traced]) -> list[Road]:
    """The colour geodesic's first path for each link, with its group's name as the key."""
    return [
        Road(link.first_path, "traced", key=each.road.key)
        for each in results
        if each.road
        for link in each.steps
    ]
