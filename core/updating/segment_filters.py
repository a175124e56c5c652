"""Manandhar et al.'s filters: vegetation, shadow, buildings and car parks are not roads."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy import ndimage

from ..imagery import Patch
from ..imagery.runs import EIGHT_NEIGHBOURS, straight_runs
from ..network.thinning import thin
from .labels import Segmenter
from .land_cover import brightness, shadow, vegetation

_SMOOTHING_M = 5.0
_DARKER_THAN_THE_ROAD = 0.6
_NARROWEST_BUILDING_M = 7.5  # so that a street's last stretch is none
_BRANCHES_PER_M2, _LEAST_BRANCHES = 0.0025, 3
# What runs straight on for longer than this is a road, and parts the objects that touch it.
_HOUSE_M, _CAR_PARK_M = 50.0, 100.0
_TWO_AISLES_M = 22.0
_LARGEST_BUILDING_M, _SMALLEST_BUILDING_M2 = 120.0, 30.0
_COMPACT = 6.0  # the most that a building's squared diagonal is, in multiples of its area
_WHOLE_ROOFS = 1000.0  # the scale of region merging
_SHADOW_M, _SHADED_SHARE = 3.0, 0.2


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
            box = tuple(slice(max(0, s.start - 5), s.stop + 5) for s in box)
            piece = labels[box] == number
            rest = ndimage.binary_opening(
                mask[box] & ~piece, EIGHT_NEIGHBOURS
            )  # a fringe is nothing
            rim = ndimage.binary_dilation(piece, EIGHT_NEIGHBOURS, 2) & rest
            counts[number] = ndimage.label(rim, EIGHT_NEIGHBOURS)[1]
    return counts


def buildings(
    labels: np.ndarray, mask: np.ndarray, shade: np.ndarray, pixel_m: float
) -> np.ndarray:
    """The compact pieces with a shadow on the side on which the scene's compact pieces have theirs.

    A piece that touches the rest of the mask in two places is a stretch of road.
    """
    count, spans = labels.max() + 1, np.hypot(*_extents(labels).T)
    area = np.bincount(labels.ravel(), minlength=count)
    compact = (spans**2 < _COMPACT * area) & (spans * pixel_m < _LARGEST_BUILDING_M)
    compact &= area * pixel_m**2 >= _SMALLEST_BUILDING_M2
    compact &= _breadths(labels, count - 1) * pixel_m >= _NARROWEST_BUILDING_M
    compact[0] = False
    compact &= _contacts(labels, mask, compact) < 2
    reach, shaded = max(2, round(_SHADOW_M / pixel_m)), []
    for step in np.argwhere(np.arange(9).reshape(3, 3) != 4) - 1:
        beyond = np.roll(labels, tuple(step * reach), (0, 1)) * (labels == 0)
        totals = np.bincount(beyond.ravel(), minlength=count)
        shaded.append(np.bincount(beyond[shade], minlength=count) / np.maximum(totals, 1))
    away_from_sun = max(shaded, key=lambda shares: shares[compact].sum())
    return (compact & (away_from_sun > _SHADED_SHARE))[labels]


def _breadths(labels: np.ndarray, count: int) -> np.ndarray:
    """Each piece's shorter side, as if it were a rectangle that spreads as it does."""
    rows, columns = np.nonzero(labels)
    owners, places = labels[rows, columns], rows + 1j * columns

    def mean(values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(owners, part, count + 1) for part in (values.real, values.imag)]
        return (sums[0] + 1j * sums[1]) / np.maximum(np.bincount(owners, minlength=count + 1), 1)

    offsets = places - mean(places)[owners]
    least_variance = (mean(offsets * offsets.conj()).real - np.abs(mean(offsets**2))) / 2
    return np.sqrt(12 * np.maximum(least_variance, 0))


def car_parks(pieces: np.ndarray, mask: np.ndarray, pixel_m: float) -> np.ndarray:
    """The broad pieces of a mask in which its skeleton branches often, for their area."""
    labels, count = ndimage.label(pieces, EIGHT_NEIGHBOURS)
    forks, fork_count = ndimage.label(_forked(thin(mask, round(40 / pixel_m))), EIGHT_NEIGHBOURS)
    owners = np.zeros(fork_count + 1, int)
    owners[forks[forks > 0]] = labels[forks > 0]
    branches = np.bincount(owners[1:], minlength=count + 1)
    area = np.bincount(labels.ravel(), minlength=count + 1) * pixel_m**2
    bushy = (branches > _BRANCHES_PER_M2 * area) & (branches >= _LEAST_BRANCHES)
    small = _extents(labels).max(1) * pixel_m < _CAR_PARK_M
    return (bushy & small & (_breadths(labels, count) * pixel_m > _TWO_AISLES_M))[labels] & pieces


def _forked(skeleton: np.ndarray) -> np.ndarray:
    """Pixels from which three or more separate lines leave."""
    ring = [
        np.roll(skeleton, step, (0, 1))
        for step in ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
    ]
    return skeleton & (
        np.sum([now & ~before for now, before in zip(ring, np.roll(ring, 1, 0))], 0) > 2
    )


def _smoothed(mask: np.ndarray, pixel_m: float) -> np.ndarray:
    size = max(3, round(_SMOOTHING_M / pixel_m) | 1)
    closed = ndimage.minimum_filter(ndimage.maximum_filter(mask, size), size)
    return ndimage.maximum_filter(ndimage.minimum_filter(closed, size - 2), size - 2)


def filter_mask(
    patch: Patch, mask: np.ndarray, merge_regions: Segmenter, *, infrared: bool
) -> tuple[np.ndarray, np.ndarray]:
    """What is left of a mask, and each pixel's `Cover`. Objects are looked for only in the mask."""
    pixel_m, shade = patch.grid.pixel_m, shadow(patch)
    if mask.any():  # fresh asphalt in a desert is darker than many a shadow
        grey = brightness(patch)
        shade &= grey < _DARKER_THAN_THE_ROAD * np.percentile(grey[mask], 75)
    plants = vegetation(patch, infrared=infrared)
    cover = np.select([shade, plants], [Cover.SHADOW, Cover.VEGETATION]).astype(np.uint8)
    hidden = ndimage.uniform_filter((plants | shade).astype(np.float32), 3) > 0.5
    whole = _smoothed(mask, pixel_m)  # a road runs on under a tree
    mask = _smoothed(mask & ~hidden, pixel_m)
    longest, both_ways = straight_runs(whole) * pixel_m

    def up_to_the_road(found: np.ndarray, size_m: float) -> np.ndarray:
        """A road's runs cut a little into what touches it, but they end there."""
        beside = mask & (both_ways < size_m / 2)
        return ndimage.binary_dilation(found, EIGHT_NEIGHBOURS, round(size_m / 5 / pixel_m), beside)

    apart = ndimage.label(mask & (longest < _HOUSE_M), EIGHT_NEIGHBOURS)[0]
    built = up_to_the_road(buildings(apart, whole, shade, pixel_m), _HOUSE_M)
    # A larger building, or one on a bend, shows only if its roof has another colour than the road.
    regions = merge_regions(patch.pixels, mask, complexity=_WHOLE_ROOFS)[0]
    by_colour = np.unique(np.where(mask, regions, -1), return_inverse=True)[1].reshape(mask.shape)
    built |= buildings(by_colour, whole, shade, pixel_m)
    parked = car_parks(mask & ~built & (longest < _CAR_PARK_M), mask, pixel_m)
    parked = up_to_the_road(parked, _CAR_PARK_M) & ~built
    cover[built], cover[parked] = Cover.BUILDING, Cover.CAR_PARK
    return mask & ~built & ~parked, cover
