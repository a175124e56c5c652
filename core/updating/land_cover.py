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
# Over a tree's crown, brightness varies by more than this share of itself.
_CROWN_M, _ROUGH_SHARE = 7.0, 0.14
_LAWN_SHARE = 0.08
# In grey levels. No real ground is as flat as a provider's empty tile, or as smooth as cloud.
_FLAT, _CLOUD_GRAIN, _CLOUD_GREY, _NIGHT_GREY = 0.6, 2.5, 150, 25
_CLOUD_SATURATION = 0.13
# What is brighter than any field may be tinted by haze or a low sun, and hold a sensor's noise.
_BRIGHT_GREY, _BRIGHT_SATURATION, _BRIGHT_GRAIN = 178, 0.19, 6.0
_DRAWN_SHARE = 0.55  # of pixels that repeat their neighbour, which those of a photograph don't
_LETTERING_M, _SMALLEST_TILE_M, _WIDEST_ROAD_M = 30.0, 50.0, 36.0
_SMALLEST_CLOUD_M, _CLOUD_RIM_M = 16.0, 15.0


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


def _mean_and_deviation(grey: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    mean = ndimage.uniform_filter(grey, size)
    return mean, np.sqrt(np.maximum(ndimage.uniform_filter(grey * grey, size) - mean * mean, 0))


def _pixels(patch: Patch, metres: float) -> int:
    return max(3, round(metres / patch.grid.pixel_m))


def _rough(patch: Patch) -> np.ndarray:
    mean, deviation = _mean_and_deviation(brightness(patch), _pixels(patch, _CROWN_M))
    return deviation > _ROUGH_SHARE * mean


def openness(patch: Patch) -> np.ndarray:
    """1 on smooth grass, 0.5 on other plain ground, 0 under trees, cars and shadow."""
    mean, deviation = _mean_and_deviation(brightness(patch), _pixels(patch, _CROWN_M))
    plain = ~shadow(patch) & (deviation <= _ROUGH_SHARE * mean)
    grass = vegetation(patch, infrared=False) & (deviation <= _LAWN_SHARE * mean)
    return plain * (0.5 + 0.5 * grass)


def _colour_range(patch: Patch) -> tuple[np.ndarray, np.ndarray]:
    red, green, blue = np.moveaxis(patch.pixels[..., :3], 2, 0)
    return np.minimum(np.minimum(red, green), blue), np.maximum(np.maximum(red, green), blue)


def _cloud(patch: Patch) -> np.ndarray:
    grey, (darkest, brightest) = brightness(patch), _colour_range(patch)
    grain = _mean_and_deviation(grey - ndimage.uniform_filter(grey, 3), _pixels(patch, _CROWN_M))[1]
    tint = (brightest - darkest) / np.maximum(brightest, 1)
    white = (darkest > _CLOUD_GREY) & (tint < _CLOUD_SATURATION) & (grain < _CLOUD_GRAIN)
    bright = (darkest > _BRIGHT_GREY) & (tint < _BRIGHT_SATURATION)
    return white | (bright & (grain < _BRIGHT_GRAIN))


def _opened(patch: Patch, mask: np.ndarray, smallest_m: float, rim_m: float = 0.0) -> np.ndarray:
    cores = ndimage.minimum_filter(mask, _pixels(patch, smallest_m))
    return ndimage.maximum_filter(cores, _pixels(patch, smallest_m + 2 * rim_m))


def placeholder(patch: Patch) -> np.ndarray:
    """A provider's pale tiles without imagery, flat or chequered, and the lettering on them."""
    darkest, brightest = _colour_range(patch)
    pale = (darkest > _CLOUD_GREY) & (brightest - darkest < _CLOUD_SATURATION * brightest)
    repeats = pale & (darkest == np.roll(darkest, 1, 0)) & (brightest == np.roll(brightest, 1, 0))
    if repeats.sum() * patch.grid.pixel_m**2 < _SMALLEST_TILE_M**2 / 2:
        return np.zeros_like(pale)
    drawn = ndimage.uniform_filter(repeats.astype(np.float32), _pixels(patch, _SMALLEST_CLOUD_M))
    closed = ndimage.maximum_filter(drawn > _DRAWN_SHARE, _pixels(patch, _LETTERING_M))
    return _opened(patch, closed, _SMALLEST_TILE_M + _LETTERING_M, -_LETTERING_M / 2)


def blank(patch: Patch) -> np.ndarray:
    """Where surely nothing of the ground shows. No concrete road is as wide."""
    return placeholder(patch) | _opened(patch, _cloud(patch), _WIDEST_ROAD_M)


def obscured(patch: Patch) -> np.ndarray:
    """Cloud, its dark shadow, and the tiles that providers send where they have no imagery."""
    mean, deviation = _mean_and_deviation(brightness(patch), 2 * _pixels(patch, _CROWN_M))
    cores = _cloud(patch) | (deviation < _FLAT) | (mean < _NIGHT_GREY) | placeholder(patch)
    # Roofs are white and smooth too, but small. Lettering and a cloud's rim belong to it.
    return _opened(patch, cores, _SMALLEST_CLOUD_M, _CLOUD_RIM_M)


def hidden(patch: Patch, *, infrared: bool) -> np.ndarray:
    """Where a road could be without showing. Canopy, unlike a lawn, is rough."""
    canopy = vegetation(patch, infrared=infrared) & _rough(patch)
    return shadow(patch) | canopy | obscured(patch)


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
