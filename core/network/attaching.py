"""Giving roads their stations back from cross-sections, which a user may have edited."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .index import LineIndex
from .polyline import cross, frames_at, left_of, norms, unit
from .roads import Road, RoadNetwork
from .stations import Stations

# Guesses, where no source is named.
WIDTHS_M = 0.5, 80.0  # no carriageway is narrower, and no turning circle wider
# A road's line may lie this far beyond a station's end; further if it is where `left_m` says.
_BESIDE_M = 3.0
_FARTHEST_BESIDE_M = 12.0
_SAME_PLACE_M = 0.5
# Of the angle at which a station crosses its road: where `left_m` says, and anywhere else. A more
# skew one is a side road's.
_LEAST_SINES = 0.5, 0.8
# Guesses. Of two roads that a station crosses, a skew one counts as this much further away.
_SKEW_M = 10.0
_EDITED_M = 0.1  # more than a change of CRS or of format does to a station's length
_SAME_STATION_M = 0.05


class Sections(NamedTuple):
    """Lines across roads: (n, 2, 2) `ends`, and their stored values, which may be NaN."""

    ends: np.ndarray
    width_m: np.ndarray
    left_m: np.ndarray
    width_err: np.ndarray
    checked: np.ndarray

    def where(self, chosen: np.ndarray) -> Sections:
        return Sections(*(column[chosen] for column in self))

    @property
    def lengths(self) -> np.ndarray:
        return norms(self.ends[:, 1] - self.ends[:, 0])

    @property
    def is_edited(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.abs(self.lengths - self.width_m) > _EDITED_M


def with_typed_widths(sections: Sections, both_sides_m: np.ndarray) -> Sections:
    """Where only `width_m` was changed, as in an attribute table, the line gets that length."""
    lengths = sections.lengths
    with np.errstate(invalid="ignore", divide="ignore"):
        is_typed = sections.is_edited & (np.abs(lengths - both_sides_m) <= _EDITED_M)
        is_typed &= (sections.width_m >= WIDTHS_M[0]) & (sections.width_m <= WIDTHS_M[1])
        middles = sections.ends.mean(1, keepdims=True)
        typed = middles + (sections.ends - middles) * (sections.width_m / lengths)[:, None, None]
    return sections._replace(
        ends=np.where(is_typed[:, None, None], typed, sections.ends),
        left_m=sections.left_m + np.where(is_typed, sections.width_m - lengths, 0) / 2,
        checked=sections.checked | is_typed,
    )


def ends_on_roads(network: RoadNetwork, sections: Sections) -> np.ndarray:
    """Which have both ends on the roads' lines, as those lines have and stations don't."""
    distances, _ = LineIndex(network.lines).nearest(sections.ends.reshape(-1, 2))
    return (distances.reshape(-1, 2) < _EDITED_M).all(1)


def _crossed(network: RoadNetwork, sections: Sections) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The indices of the sections that cross a road, that road's, and the distance along it."""
    across = unit(sections.ends[:, 1] - sections.ends[:, 0])
    longer = sections.ends + across[:, None] * np.array([[-1], [1]]) * _FARTHEST_BESIDE_M
    on_section, on_road = LineIndex(list(longer)).crossings(LineIndex(network.lines))
    number = on_section.line
    place, length = on_section.along - _FARTHEST_BESIDE_M, sections.lengths[number]
    off_middle = np.abs(place - length / 2)
    left = sections.left_m[number]
    off_stored = np.minimum(np.abs(place - left), np.abs(length - place - left))  # if reversed
    is_as_stored = np.nan_to_num(off_stored, nan=np.inf) < _SAME_PLACE_M
    sines = np.abs(cross(on_section.heading, on_road.heading))
    is_across = sines > np.where(is_as_stored, *_LEAST_SINES)
    fits = np.flatnonzero(is_across & (is_as_stored | (off_middle < length / 2 + _BESIDE_M)))
    costs = np.where(is_as_stored, off_stored, _SAME_PLACE_M + off_middle + _SKEW_M * (1 - sines))
    order = fits[np.argsort(costs[fits], kind="stable")]
    best = order[np.unique(number[order], return_index=True)[1]]
    return number[best], on_road.line[best], on_road.along[best]


def _stations(road: Road, sections: Sections, along: np.ndarray) -> Stations:
    points, headings = frames_at(road.coords, along)
    offsets = ((sections.ends - points[:, None]) * left_of(headings)[:, None]).sum(-1)
    checked = sections.checked | sections.is_edited
    found = Stations(along, offsets.max(1), -offsets.min(1), sections.width_err, checked)
    # Of a station and its corrected copy, the copy stays.
    places = np.round(along / _SAME_STATION_M)
    order = np.lexsort((~checked, places))
    return found.where(order[np.unique(places[order], return_index=True)[1]])


def with_sections(network: RoadNetwork, sections: Sections) -> tuple[RoadNetwork, int]:
    """Give each section to the road that it crosses, in a metric frame. Also counts those used.

    Only places count, so it doesn't matter which way the lines run or how they are numbered. A
    section whose length is no longer its stored width counts as checked.
    """
    numbers, owners, along = _crossed(network, sections)
    roads = list(network)
    order = np.argsort(owners, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ():
        road = roads[owners[own[0]]]
        roads[owners[own[0]]] = road.with_stations(
            _stations(road, sections.where(numbers[own]), along[own])
        )
    return network.with_roads(roads), len(numbers)
