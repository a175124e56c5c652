"""Manandhar et al.'s filters: vegetation, shadow, buildings and car parks are not roads."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..imagery import Patch
from ..network.thinning import thin
from ..segmentation.shapes import EIGHT

_NDVI_OF_PLANTS, _EXCESS_GREEN_OF_PLANTS = 0.3, 0.12
_SHADOW_SHARE = 0.5  # of the local brightness
_BRANCHES_PER_M2 = 0.0025


def vegetation(patch: Patch, *, infrared: bool) -> np.ndarray:
    """NDVI where the fourth channel is near-infrared, else the excess green index."""
    red, green, blue, *rest = np.moveaxis(patch.pixels, 2, 0).astype(np.float32)
    if infrared:
        return (rest[0] - red) > _NDVI_OF_PLANTS * (rest[0] + red + 1)
    return (2 * green - red - blue) > _EXCESS_GREEN_OF_PLANTS * (red + green + blue + 1)


def brightness(patch: Patch) -> np.ndarray:
    return patch.pixels[..., :3].astype(np.float32) @ np.full(3, 1 / 3, np.float32)


def shadow(patch: Patch) -> np.ndarray:
    grey, size = brightness(patch), round(80 / patch.grid.pixel_m)
    around = ndimage.uniform_filter(grey, size) / np.maximum(
        ndimage.uniform_filter(patch.valid.astype(np.float32), size), 1e-3
    )
    return grey < _SHADOW_SHARE * around


def hidden(patch: Patch, *, infrared: bool) -> np.ndarray:
    """Where a road could be without showing: shadow, and canopy, which unlike a lawn is rough."""
    grey, size = brightness(patch), max(3, round(7 / patch.grid.pixel_m))
    mean = ndimage.uniform_filter(grey, size)
    rough = ndimage.uniform_filter(grey * grey, size) - mean * mean > (0.14 * mean) ** 2
    return shadow(patch) | (vegetation(patch, infrared=infrared) & rough)


def buildings(mask: np.ndarray, shade: np.ndarray, pixel_m: float) -> np.ndarray:
    """Compact pieces with a shadow on the side on which the scene's compact pieces have theirs."""
    labels, count = ndimage.label(mask, EIGHT)
    area = np.bincount(labels.ravel(), minlength=count + 1)
    spans = np.array(
        [0, *(np.hypot(*(s.stop - s.start for s in box)) for box in ndimage.find_objects(labels))]
    )
    compact = (spans**2 < 6 * area) & (spans * pixel_m < 120)
    compact[0] = False
    reach, shaded = max(2, round(3 / pixel_m)), []
    for step in np.argwhere(np.arange(9).reshape(3, 3) != 4) - 1:
        beyond = np.roll(labels, tuple(step * reach), (0, 1)) * ~mask
        totals = np.bincount(beyond.ravel(), minlength=count + 1)
        shaded.append(np.bincount(beyond[shade], minlength=count + 1) / np.maximum(totals, 1))
    away_from_sun = max(shaded, key=lambda shares: shares[compact].sum())
    return (compact & (away_from_sun > 0.2))[labels]


def car_parks(mask: np.ndarray, pixel_m: float) -> np.ndarray:
    """Pieces whose skeleton branches often for their area, unless they reach as far as roads do."""
    labels, count = ndimage.label(mask, EIGHT)
    skeleton = thin(mask, round(40 / pixel_m))
    forks, fork_count = ndimage.label(_forked(skeleton), EIGHT)
    owners = np.zeros(fork_count + 1, int)
    owners[forks[forks > 0]] = labels[forks > 0]
    branches = np.bincount(owners[1:], minlength=count + 1)
    area = np.bincount(labels.ravel(), minlength=count + 1) * pixel_m**2
    spans = (
        np.array([0, *(max(s.stop - s.start for s in box) for box in ndimage.find_objects(labels))])
        * pixel_m
    )
    return ((branches > _BRANCHES_PER_M2 * area) & (spans < 100))[labels] & mask


def _forked(skeleton: np.ndarray) -> np.ndarray:
    """Pixels from which three or more separate lines leave."""
    ring = [
        np.roll(skeleton, step, (0, 1))
        for step in ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
    ]
    return skeleton & (
        np.sum([now & ~before for now, before in zip(ring, np.roll(ring, 1, 0))], 0) > 2
    )


def filter_mask(patch: Patch, mask: np.ndarray, *, infrared: bool) -> np.ndarray:
    pixel_m, shade = patch.grid.pixel_m, shadow(patch)
    size = max(3, round(5 / pixel_m) | 1)
    mask = mask & ~(
        ndimage.uniform_filter((vegetation(patch, infrared=infrared) | shade).astype(np.float32), 3)
        > 0.5
    )
    mask = ndimage.minimum_filter(ndimage.maximum_filter(mask, size), size)
    mask = ndimage.maximum_filter(ndimage.minimum_filter(mask, size - 2), size - 2)
    mask &= ~buildings(mask, shade, pixel_m)
    return mask & ~car_parks(mask, pixel_m)
