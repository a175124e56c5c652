"""Telling roads from other things of their colour, by shape."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..imagery.runs import EIGHT_NEIGHBOURS, straight_runs
from ..network.thinning import fill_holes

MIN_AREA_M2 = 100.0
MIN_ASPECT = 4.0
MAX_WIDTH_M = 35.0
_CAR_HOLE_M2, _CAR_HOLE_M = 60.0, 16.0
_NARROWEST_M, _USUAL_WIDTH_M, _BEND_M = 2.0, 7.0, 2.0


def _measure(mask: np.ndarray, pixel_m: float) -> tuple[np.ndarray, ...]:
    """Labels, and each piece's area, length and width.

    Length and width are those of the rectangle with the same area and perimeter, since a bounding
    box says nothing of a bent or branching road.
    """
    labels, count = ndimage.label(mask, EIGHT_NEIGHBOURS)
    area = np.bincount(labels[mask], minlength=count + 1) * pixel_m**2
    padded = np.pad(mask, 1)
    sides = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
    half = (
        sum(np.bincount(labels[mask & ~side], minlength=count + 1) for side in sides)
        * pixel_m
        * np.pi
        / 8
    )
    length = half / 2 + np.sqrt(np.maximum(half**2 / 4 - area, 0))
    length = np.maximum(length, np.sqrt(area))
    return labels, area, length, area / np.maximum(length, 1e-9)


def only_ribbons(mask: np.ndarray, pixel_m: float, min_aspect: float = MIN_ASPECT) -> np.ndarray:
    """Without the paths, driveways and roofs that touch a road, and so are one piece with it."""
    mask = fill_holes(mask, _CAR_HOLE_M2 / pixel_m**2, round(_CAR_HOLE_M / pixel_m))
    size = max(1, round(_NARROWEST_M / pixel_m))
    mask = ndimage.grey_opening(mask, size)
    straight = straight_runs(mask)[0] * pixel_m >= min_aspect * _USUAL_WIDTH_M
    # On a bend, only the middle of a road runs straight for long.
    return ndimage.binary_dilation(
        straight, EIGHT_NEIGHBOURS, max(1, round(_BEND_M / pixel_m)), mask
    )


def keep_road_shapes(
    mask: np.ndarray,
    pixel_m: float,
    *,
    min_area_m2: float = MIN_AREA_M2,
    min_aspect: float = MIN_ASPECT,
) -> np.ndarray:
    """Fill what cars leave, then keep the pieces that are large, long and not too wide."""
    mask = fill_holes(mask, _CAR_HOLE_M2 / pixel_m**2, round(_CAR_HOLE_M / pixel_m))
    labels, area, length, width = _measure(mask, pixel_m)
    return ((area >= min_area_m2) & (length >= min_aspect * width) & (width <= MAX_WIDTH_M))[
        labels
    ] & mask


def ribbon_area(mask: np.ndarray, pixel_m: float) -> float:
    """Square metres of a mask that lie in long, smooth ribbons of a road's width."""
    opened = ndimage.maximum_filter(ndimage.minimum_filter(mask, 3), 3)
    labels, area, length, width = _measure(opened, pixel_m)
    spans = (
        np.array([0, *(max(s.stop - s.start for s in box) for box in ndimage.find_objects(labels))])
        * pixel_m
    )
    ribbons = (spans > 50) & (width > 2.5) & (width < 25) & (length > 6 * width)
    # A ragged field has far more perimeter for its span than any street plan.
    return float((area * np.minimum(1, 3 * spans / np.maximum(length, 1)))[ribbons].sum())


def reconstruct(mask: np.ndarray) -> np.ndarray:
    """Opening by reconstruction: whole pieces that are anywhere two pixels thick."""
    labels, count = ndimage.label(mask, EIGHT_NEIGHBOURS)
    return (np.bincount(labels[ndimage.minimum_filter(mask, 2)], minlength=count + 1) > 0)[
        labels
    ] & mask
