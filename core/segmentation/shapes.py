"""Telling roads from other things of their colour, by shape."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..detection.skeleton import fill_holes
from ..imagery.straight_runs import EIGHT_NEIGHBOURS, straight_runs

# Guesses, where no source is named.
MIN_AREA_M2 = 100.0  # about 15 m of a street
MIN_ASPECT = 4.0  # length over width
MAX_WIDTH_M = 35.0  # a wider piece is a car park or a field
# A hole up to this area and length is filled, since it is probably a few cars or a lorry.
_CAR_HOLE_M2 = 60.0
_CAR_HOLE_M = 16.0
_MIN_WIDTH_M = 2.0  # anything narrower is a footpath
_USUAL_WIDTH_M = 7.0  # two lanes; turns an aspect ratio into a length
_BEND_M = 2.0  # added back to each side

# The pieces that count as road when the road class is chosen.
_RIBBON_OPENING_PX = 3  # removes speckle first
_RIBBON_MIN_SPAN_M = 50  # longer than a house
_RIBBON_MIN_WIDTH_M = 2.5  # one narrow lane
_RIBBON_MAX_WIDTH_M = 25  # a wide avenue
_RIBBON_MIN_ASPECT = 6
# A piece that is longer than this many times its span counts less: it is a ragged field.
_RIBBON_MAX_WINDING = 3


def _fill_car_holes(mask: np.ndarray, pixel_m: float) -> np.ndarray:
    return fill_holes(mask, _CAR_HOLE_M2 / pixel_m**2, round(_CAR_HOLE_M / pixel_m))


def _measure(mask: np.ndarray, pixel_m: float) -> tuple[np.ndarray, ...]:
    """Labels, and each piece's area, length and width.

    Length and width are those of the rectangle with the same area and perimeter, since a bounding
    box says nothing of a bent or branching road.
    """
    labels, count = ndimage.label(mask, EIGHT_NEIGHBOURS)
    area = np.bincount(labels[mask], minlength=count + 1) * pixel_m**2
    padded = np.pad(mask, 1)
    sides = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
    edges = sum(np.bincount(labels[mask & ~side], minlength=count + 1) for side in sides)
    # On average, pixel edges are 4 / pi times as long as the outline that they follow.
    half_perimeter = edges * pixel_m * np.pi / 8
    length = half_perimeter / 2 + np.sqrt(np.maximum(half_perimeter**2 / 4 - area, 0))
    length = np.maximum(length, np.sqrt(area))
    return labels, area, length, area / np.maximum(length, 1e-9)


def only_ribbons(mask: np.ndarray, pixel_m: float, min_aspect: float = MIN_ASPECT) -> np.ndarray:
    """Remove the paths, driveways and roofs that touch a road and so form one piece with it."""
    mask = _fill_car_holes(mask, pixel_m)
    mask = ndimage.grey_opening(mask, max(1, round(_MIN_WIDTH_M / pixel_m)))
    straight = straight_runs(mask)[0] * pixel_m >= min_aspect * _USUAL_WIDTH_M
    bend_px = max(1, round(_BEND_M / pixel_m))
    return ndimage.binary_dilation(straight, EIGHT_NEIGHBOURS, bend_px, mask)


def keep_road_shapes(
    mask: np.ndarray,
    pixel_m: float,
    *,
    min_area_m2: float = MIN_AREA_M2,
    min_aspect: float = MIN_ASPECT,
) -> np.ndarray:
    """Fill the holes that cars leave, then keep the pieces that are large, long and not too wide."""
    mask = _fill_car_holes(mask, pixel_m)
    labels, area, length, width = _measure(mask, pixel_m)
    is_road = (area >= min_area_m2) & (length >= min_aspect * width) & (width <= MAX_WIDTH_M)
    return is_road[labels] & mask


def ribbon_area(mask: np.ndarray, pixel_m: float) -> float:
    """Square metres of a mask that lie in long, smooth strips of a road's width."""
    eroded = ndimage.minimum_filter(mask, _RIBBON_OPENING_PX)
    opened = ndimage.maximum_filter(eroded, _RIBBON_OPENING_PX)
    labels, area, length, width = _measure(opened, pixel_m)
    spans_px = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(labels)]
    spans = np.array([0, *spans_px]) * pixel_m
    is_ribbon = (spans > _RIBBON_MIN_SPAN_M) & (length > _RIBBON_MIN_ASPECT * width)
    is_ribbon &= (width > _RIBBON_MIN_WIDTH_M) & (width < _RIBBON_MAX_WIDTH_M)
    weight = np.minimum(1, _RIBBON_MAX_WINDING * spans / np.maximum(length, 1))
    return float((area * weight)[is_ribbon].sum())


def reconstruct(mask: np.ndarray) -> np.ndarray:
    """Opening by reconstruction: keep whole pieces that are two pixels thick somewhere."""
    labels, count = ndimage.label(mask, EIGHT_NEIGHBOURS)
    thick = ndimage.minimum_filter(mask, 2)
    has_thick_part = np.bincount(labels[thick], minlength=count + 1) > 0
    return has_thick_part[labels] & mask
