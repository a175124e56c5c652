"""The turning circle at a dead end, which shows in the last stations as chords of a circle."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import Point
from shapely.ops import unary_union

from ...network import Road
from ...network.polyline import nearest_along, norms
from ...network.stations import Stations

# Guesses from the sizes of real ones, which have a radius of about 6 to 16 m.
_LARGEST_RADIUS_M = 20.0
_LEAST_WIDENING_M = 3.0
_WIDER_M = 1.0  # than the street, for a station to be a chord
_OFF_THE_CIRCLE_M = 1.0
_NECK_RADIUS_M = 5.0
_QUARTER_CIRCLE_SEGMENTS = 16


class TurningCircle(NamedTuple):
    """`chords` counts its stations, and `along_m` is its middle's distance from the line's end."""

    centre: np.ndarray
    radius_m: float
    chords: int
    along_m: float

    def joined_to(self, street: Any) -> Any:
        """Its surface with the end of its street, and a rounded neck between them."""
        both = unary_union(
            [Point(self.centre).buffer(self.radius_m, _QUARTER_CIRCLE_SEGMENTS), street]
        )
        return both.buffer(_NECK_RADIUS_M).buffer(-_NECK_RADIUS_M).union(both)

    @property
    def reach_m(self) -> float:
        """From its middle to the far end of its neck."""
        return self.radius_m + _NECK_RADIUS_M


def _circle_through(points: np.ndarray) -> tuple[np.ndarray, float]:
    offsets = points - points.mean(0)
    terms = np.c_[2 * offsets, np.ones(len(points))]
    centre = points.mean(0) + np.linalg.lstsq(terms, (offsets**2).sum(1), rcond=None)[0][:2]
    return centre, float(norms(points - centre).mean())


def turning_circle(road: Road, stations: Stations) -> TurningCircle | None:
    """The one at the road's start. The line may stop anywhere inside it."""
    widths = stations.width_m
    near = int(np.searchsorted(stations.along_m, 2 * _LARGEST_RADIUS_M))
    if near < 3:
        return None
    widest = int(widths[:near].argmax())
    street_m = np.percentile(widths[widest : near + 3], 10)
    if widths[widest] < street_m + _LEAST_WIDENING_M:
        return None
    ends = stations.ends(road.coords)
    chords = widest + int((widths[widest:] < street_m + _WIDER_M).argmax())
    for count in range(chords, max(widest, 1), -1):  # the last ones may lie on the neck
        points = ends[:count].reshape(-1, 2)
        centre, radius = _circle_through(points)
        fits = np.sqrt(((norms(points - centre) - radius) ** 2).mean()) < _OFF_THE_CIRCLE_M / 2
        street_is_outside = norms(ends[count:] - centre).min() > radius - _OFF_THE_CIRCLE_M
        line_ends_inside = norms(road.coords[0] - centre) < radius + _OFF_THE_CIRCLE_M
        # Any two equal chords lie on a circle, as those of a wide straight end do.
        bulges = np.ptp(widths[:count]) > _WIDER_M
        necks = norms(ends[count:chords] - centre) < radius + _NECK_RADIUS_M
        is_round = fits and bulges and necks.all() and radius <= _LARGEST_RADIUS_M
        if is_round and street_is_outside and line_ends_inside:
            return TurningCircle(
                centre, radius, count, float(nearest_along(road.coords, centre[None])[0])
            )
    return None
