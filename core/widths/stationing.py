"""From the edges at every step to a road's stations."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..network import Road
from ..network.stations import STATION_SPACING_M, Stations
from .checked import checked_stations, with_checked
from .following import Edges
from .summary import WidthProfile, width_changes

# These numbers are guesses.
LEAST_SPACING_M = 1.0
# Where straight edges between the regular stations would miss the width by more, one is added.
_MISSED_M = 1.2


class Choices(NamedTuple):
    """What to do with a map's lines once their edges are known."""

    split: bool = False
    recentre: bool = False
    spacing_m: float = STATION_SPACING_M


def check_spacing(spacing_m: float) -> None:
    if not LEAST_SPACING_M <= spacing_m < math.inf:
        raise RoadlineError(
            tr(
                "The stations' spacing must be at least {least} m. Give a larger one.",
                least=f"{LEAST_SPACING_M:g}",
            )
        )


def _regular(length: float, spacing_m: float) -> np.ndarray:
    """Laid out from the middle, so that they are the same from either end."""
    count = max(1, math.floor(length / spacing_m + 0.501))
    return length / 2 + (np.arange(count) - (count - 1) / 2) * spacing_m


def stations_of(edges: Edges, length: float, spacing_m: float) -> Stations | None:
    known = edges.trust > 0
    if not known.any():
        return None
    steps, middles, widths, errors = (column[known] for column in edges[:4])
    along = _regular(length, spacing_m)
    along = along[np.interp(along, edges.along_m, known.astype(float)) > 0.75]
    if not len(along):
        along = steps[len(steps) // 2 :][:1]
    for _ in steps:
        missed = np.abs(np.interp(steps, along, np.interp(along, steps, widths)) - widths)
        if missed.max() <= _MISSED_M:
            break
        along = np.union1d(along, steps[missed > missed.max() - 1e-9][[0, -1]])
    middle, width, error = (np.interp(along, steps, each) for each in (middles, widths, errors))
    return Stations(
        along, width / 2 + middle, width / 2 - middle, error, np.zeros(len(along), bool)
    )


def with_edges(road: Road, edges: Edges, spacing_m: float) -> Road:
    """With its stations, its widths, and their confidence. Checked stations stay."""
    stations = stations_of(edges, road.length, spacing_m)
    if checked := checked_stations(road):
        stations = with_checked(stations, checked, spacing_m)
    return replace(road.with_stations(stations), confidence=float(edges.trust.mean()))


def split_where_width_changes(road: Road, edges: Edges) -> list[Road]:
    """The pieces share out the road's stations, so a step in width stays as sharp as it was."""
    count = len(edges.along_m)
    step_m = road.length / count
    cuts = width_changes(WidthProfile(edges.width_m, np.sign(edges.trust)), step_m)
    if not cuts:
        return [road]
    return [
        replace(
            road.between(start * step_m, end * step_m),
            confidence=float(edges.trust[start:end].mean()),
        )
        for start, end in zip([0, *cuts], [*cuts, count])
    ]
