"""What becomes of the figures and stations of several roads that are taken as one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .roads import Road
from .stations import Stations


def _widths(parts: Sequence[Road]) -> dict[str, Any]:
    """Those of the part of median width, with the extremes of all; nothing if none has a width."""
    measured = sorted((part for part in parts if part.width_m), key=lambda part: part.width_m or 0)
    if not measured:
        return {}
    running = np.cumsum([part.length for part in measured])
    median = measured[int(np.searchsorted(running, running[-1] / 2))]
    error = median.width_err
    stations = Stations.in_a_row([p.stations for p in measured], [p.length for p in measured])
    if error is not None and stations:
        error = max(error, round(stations.spread_m(median.width_m or 0), 2))
    return {
        "width_m": median.width_m,
        "width_err": error,
        "width_cls": median.width_cls,
        "width_min": min(part.width_min or part.width_m or 0 for part in measured),
        "width_max": max(part.width_max or part.width_m or 0 for part in measured),
    }


def end_to_end(parts: Sequence[Road], like: Road) -> Road:
    """One road of parts that each start where the last ends. The other attributes are `like`'s."""
    road = like.reprojected(np.concatenate([parts[0].coords[:1], *(p.coords[1:] for p in parts)]))
    if not (widths := _widths(parts)):
        return road
    stations = Stations.in_a_row([p.stations for p in parts], [p.length for p in parts])
    road = replace(road, stations=stations or None, **widths)
    has_other_widths = any(part.width_m and not part.stations for part in parts)
    return road if has_other_widths else road.with_stations(stations)


def as_one(parts: Sequence[Road]) -> Road:
    """The figures of a feature that has several parts. Its line is only that of the longest."""
    if len(parts) == 1:
        return replace(
            parts[0], confidence=parts[0].confidence or 0.0, ground_length=parts[0].length
        )
    lengths = np.array([part.length for part in parts])
    confidence = np.average([part.confidence or 0.0 for part in parts], weights=lengths + 1e-9)
    return replace(
        parts[int(lengths.argmax())],
        confidence=float(confidence),
        ground_length=float(lengths.sum()),
        **_widths(parts),
    )
