"""Manandhar et al.'s filters: vegetation, shadow, buildings and car parks are not roads."""

from __future__ import annotations

from enum import IntEnum
from itertools import product

import numpy as np
from scipy import ndimage

from ..cover.land_cover import brightness, shadow, vegetation
from ..detection.skeleton import thin
from ..imagery import Patch
from ..imagery.straight_runs import EIGHT_NEIGHBOURS, straight_runs
from .labels import Segmenter

_SMOOTHING_M = 5.0  # the paper opens and closes with 5 x 5 pixels
# Guesses, where no source is named.
_MAJORITY_PX = 3  # a single pixel of plant or shadow does not hide a road
_SHADOW_BRIGHTNESS = 0.6  # a share of the road's
_ROAD_PERCENTILE = 75  # of the mask's brightness
# Anything that runs straight for longer than these is a road, and not a house or a car park.
_HOUSE_M = 50.0
_CAR_PARK_M = 100.0
_REGROWTH_DIVISOR = 5  # an object grows back towards the road by a fifth of that length

# Buildings.
_NARROWEST_BUILDING_M = 7.5
_LARGEST_BUILDING_M = 120.0  # corner to corner; a warehouse
_SMALLEST_BUILDING_M2 = 30.0  # a garage
_MAX_ELONGATION = 6.0  # a building's squared diagonal over its area; a square has 2
_ROOF_COMPLEXITY = 1000.0  # of region merging
_SHADOW_M = 3.0  # even a low building casts a shadow this long
_SHADED_SHARE = 0.2  # of the strip beside it
_CONTACT_PX = 2  # a piece touches what is this near
_CONTACT_MARGIN_PX = 5  # room around a piece for that distance and for an opening

# Car parks.
_BRANCHES_PER_M2 = 0.0025  # the paper's threshold, which it gives per pixel
_MIN_BRANCHES = 3  # a road junction has one or two
_TWO_AISLES_M = 22.0  # a narrower piece may be a road
_THINNING_M = 40  # how far thinning goes


class Cover(IntEnum):
    OTHER = 0
    BUILDING = 1
    VEGETATION = 2
    SHADOW = 3
    CAR_PARK = 4


def _extents(labels: np.ndarray) -> np.ndarray:
    """(pieces + 1, 2): the rows and columns that each piece spans."""
    boxes = ndimage.find_objects(labels)
    return np.array(
        [(0, 0), *([s.stop - s.start for s in box] if box else (0, 0) for box in boxes)]
    )


def _contacts(labels: np.ndarray, mask: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """In how many places each chosen piece touches the rest of the mask."""
    counts = np.zeros(len(chosen), int)
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        if box and chosen[number]:
            margin = _CONTACT_MARGIN_PX
            box = tuple(slice(max(0, side.start - margin), side.stop + margin) for side in box)
            piece = labels[box] == number
            # The opening removes thin fringes, which are not contacts.
            rest = ndimage.binary_opening(mask[box] & ~piece, EIGHT_NEIGHBOURS)
            touching = ndimage.binary_dilation(piece, EIGHT_NEIGHBOURS, _CONTACT_PX) & rest
            counts[number] = ndimage.label(touching, EIGHT_NEIGHBOURS)[1]
    return counts


def buildings(
    labels: np.ndarray, mask: np.ndarray, shade: np.ndarray, pixel_m: float
) -> np.ndarray:
    """The compact pieces that have a shadow on the same side as most others.

    A piece that touches the rest of the mask in two places is a stretch of road.
    """
    count = labels.max() + 1
    spans = np.hypot(*_extents(labels).T)
    area = np.bincount(labels.ravel(), minlength=count)
    compact = (spans**2 < _MAX_ELONGATION * area) & (spans * pixel_m < _LARGEST_BUILDING_M)
    compact &= area * pixel_m**2 >= _SMALLEST_BUILDING_M2
    compact &= _widths(labels, count - 1) * pixel_m >= _NARROWEST_BUILDING_M
    compact[0] = False
    compact &= _contacts(labels, mask, compact) < 2
    reach = max(2, round(_SHADOW_M / pixel_m))
    shaded = []
    directions = [step for step in product((-1, 0, 1), repeat=2) if any(step)]
    for step in np.array(directions):
        beyond = np.roll(labels, tuple(step * reach), (0, 1)) * (labels == 0)
        totals = np.bincount(beyond.ravel(), minlength=count)
        shaded.append(np.bincount(beyond[shade], minlength=count) / np.maximum(totals, 1))
    away_from_sun = max(shaded, key=lambda shares: shares[compact].sum())
    return (compact & (away_from_sun > _SHADED_SHARE))[labels]


def _widths(labels: np.ndarray, count: int) -> np.ndarray:
    """Each piece's shorter side, from the rectangle that has the same second moments."""
    rows, columns = np.nonzero(labels)
    owners = labels[rows, columns]
    places = rows + 1j * columns

    def mean(values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(owners, part, count + 1) for part in (values.real, values.imag)]
        return (sums[0] + 1j * sums[1]) / np.maximum(np.bincount(owners, minlength=count + 1), 1)

    offsets = places - mean(places)[owners]
    least_variance = (mean(offsets * offsets.conj()).real - np.abs(mean(offsets**2))) / 2
    return np.sqrt(12 * np.maximum(least_variance, 0))  # a side of length s has variance s² / 12


def car_parks(pieces: np.ndarray, mask: np.ndarray, pixel_m: float) -> np.ndarray:
    """The broad pieces of a mask in which its skeleton branches often, for their area."""
    labels, count = ndimage.label(pieces, EIGHT_NEIGHBOURS)
    skeleton = thin(mask, round(_THINNING_M / pixel_m))
    forks, fork_count = ndimage.label(_forked(skeleton), EIGHT_NEIGHBOURS)
    owners = np.zeros(fork_count + 1, int)
    owners[forks[forks > 0]] = labels[forks > 0]
    branches = np.bincount(owners[1:], minlength=count + 1)
    area = np.bincount(labels.ravel(), minlength=count + 1) * pixel_m**2
    branching = (branches > _BRANCHES_PER_M2 * area) & (branches >= _MIN_BRANCHES)
    small = _extents(labels).max(1) * pixel_m < _CAR_PARK_M
    wide = _widths(labels, count) * pixel_m > _TWO_AISLES_M
    return (branching & small & wide)[labels] & pieces


def _forked(skeleton: np.ndarray) -> np.ndarray:
    """Pixels from which three or more separate lines leave."""
    ring = [
        np.roll(skeleton, step, (0, 1))
        for step in ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
    ]
    line_starts = [now & ~before for now, before in zip(ring, np.roll(ring, 1, 0))]
    return skeleton & (np.sum(line_starts, 0) > 2)


def _smoothed(mask: np.ndarray, pixel_m: float) -> np.ndarray:
    size = max(3, round(_SMOOTHING_M / pixel_m) | 1)
    closed = ndimage.minimum_filter(ndimage.maximum_filter(mask, size), size)
    return ndimage.maximum_filter(ndimage.minimum_filter(closed, size - 2), size - 2)


def _shadow_darker_than_road(patch: Patch, mask: np.ndarray) -> np.ndarray:
    shade = shadow(patch)
    if mask.any():
        grey = brightness(patch)
        shade &= grey < _SHADOW_BRIGHTNESS * np.percentile(grey[mask], _ROAD_PERCENTILE)
    return shade


def _colour_regions(patch: Patch, mask: np.ndarray, merge_regions: Segmenter) -> np.ndarray:
    """The mask's regions of one colour, numbered from 1."""
    regions, _ = merge_regions(patch.pixels, mask, complexity=_ROOF_COMPLEXITY)
    _, numbers = np.unique(np.where(mask, regions, -1), return_inverse=True)
    return numbers.reshape(mask.shape)


def filter_mask(
    patch: Patch, mask: np.ndarray, merge_regions: Segmenter, *, infrared: bool
) -> tuple[np.ndarray, np.ndarray]:
    """What is left of a mask, and each pixel's `Cover`. Objects are looked for only in the mask."""
    pixel_m = patch.grid.pixel_m
    shade = _shadow_darker_than_road(patch, mask)
    plants = vegetation(patch, infrared=infrared)
    cover = np.select([shade, plants], [Cover.SHADOW, Cover.VEGETATION]).astype(np.uint8)
    hidden = ndimage.uniform_filter((plants | shade).astype(np.float32), _MAJORITY_PX) > 0.5
    whole = _smoothed(mask, pixel_m)  # a road continues under a tree
    mask = _smoothed(mask & ~hidden, pixel_m)
    longest, both_ways = straight_runs(whole) * pixel_m

    def up_to_the_road(found: np.ndarray, size_m: float) -> np.ndarray:
        """Grow objects back to the road, whose straight runs reach a little way into them."""
        beside = mask & (both_ways < size_m / 2)
        steps = round(size_m / _REGROWTH_DIVISOR / pixel_m)
        return ndimage.binary_dilation(found, EIGHT_NEIGHBOURS, steps, beside)

    apart = ndimage.label(mask & (longest < _HOUSE_M), EIGHT_NEIGHBOURS)[0]
    built = up_to_the_road(buildings(apart, whole, shade, pixel_m), _HOUSE_M)
    # A larger building, or one on a bend, shows only if its roof has another colour than the road.
    built |= buildings(_colour_regions(patch, mask, merge_regions), whole, shade, pixel_m)
    parked = car_parks(mask & ~built & (longest < _CAR_PARK_M), mask, pixel_m)
    parked = up_to_the_road(parked, _CAR_PARK_M) & ~built
    cover[built] = Cover.BUILDING
    cover[parked] = Cover.CAR_PARK
    return mask & ~built & ~parked, cover
