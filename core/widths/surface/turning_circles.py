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
_LEAST_CHORD_M = 11.0
_LEAST_WIDENING = 1.5  # times the street's width
_WIDER_M = 1.0  # than the street, for a station to be a chord
_OFF_THE_CIRCLE_M = 0.7
_NECK_RADIUS_M = 5.0
_TELLING_CHANGE_M = 3.0  # among the chords, which then fix the circle by themselves
_NECK_WEIGHT = 0.2  # little, since the street's width is often read a few metres into the circle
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


def _circle_through(chords: np.ndarray, neck: np.ndarray) -> tuple[np.ndarray, float]:
    """The ends of the street's last station settle what chords of nearly one length leave open."""
    is_open = np.ptp(norms(chords[:, 0] - chords[:, 1])) < _TELLING_CHANGE_M
    chords = chords.reshape(-1, 2)
    origin = chords.mean(0)
    offsets = np.vstack([chords, neck]) - origin
    weights = np.r_[np.ones(len(chords)), np.full(2, _NECK_WEIGHT * is_open)]
    terms = np.c_[2 * offsets, np.ones(len(offsets))] * weights[:, None]
    centre = origin + np.linalg.lstsq(terms, (offsets**2).sum(1) * weights, rcond=None)[0][:2]
    return centre, float(norms(chords - centre).mean())


def is_widest_chord(width_m: float, street_m: float) -> bool:
    """Whether a width could be that of a turning circle on such a street."""
    return width_m >= max(_LEAST_WIDENING * street_m, _LEAST_CHORD_M)


def turning_circle(road: Road, stations: Stations) -> TurningCircle | None:
    """The one at the road's start. The line may stop anywhere inside it."""
    widths = stations.width_m
    near = int(np.searchsorted(stations.along_m, 2 * _LARGEST_RADIUS_M))
    if near < 3:
        return None
    widest = int(widths[:near].argmax())
    street_m = np.percentile(widths[widest : near + 3], 10)
    if not is_widest_chord(widths[widest], street_m):
        return None
    ends = stations.ends(road.coords)
    chords = widest + int((widths[widest:] < street_m + _WIDER_M).argmax())
    for count in range(chords, max(widest, 1), -1):  # the last ones may lie on the neck
        points = ends[:count]
        centre, radius = _circle_through(points, ends[chords])
        fits = np.sqrt(((norms(points - centre) - radius) ** 2).mean()) < _OFF_THE_CIRCLE_M
        line_ends_inside = norms(road.coords[0] - centre) < radius + _OFF_THE_CIRCLE_M
        necks = norms(ends[count:chords] - centre) < radius + _NECK_RADIUS_M
        is_round = fits and necks.all() and radius <= _LARGEST_RADIUS_M
        if is_round and line_ends_inside:
            return TurningCircle(
                centre, radius, count, float(nearest_along(road.coords, centre[None])[0])
            )
    return None
