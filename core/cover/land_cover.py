"""What covers the ground: plants, shadow, cloud, or nothing."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..imagery import Patch

# These numbers are guesses.
# Above these, either index means green plants, and not dry grass or a tinted road.
_NDVI_OF_PLANTS = 0.3
_EXCESS_GREEN_OF_PLANTS = 0.12
# Shadow is darker than this share of the mean brightness of about a city block around it.
_SHADOW_SHARE = 0.5
_SURROUNDINGS_M = 80
# Over a tree's crown, brightness varies by more than this share of itself; over a lawn by less.
_CROWN_M = 7.0
_ROUGH_SHARE = 0.14
_LAWN_SHARE = 0.08

# In grey levels. No real ground is as flat as a provider's empty tile, or as smooth as cloud.
_FLAT = 0.6
_CLOUD_GRAIN = 2.5
_CLOUD_GREY = 150
_NIGHT_GREY = 25  # under a cloud's shadow, nothing shows
_CLOUD_SATURATION = 0.13
# What is brighter than any field may be tinted by haze or a low sun, and hold a sensor's noise.
_BRIGHT_GREY = 178
_BRIGHT_SATURATION = 0.19
_BRIGHT_GRAIN = 6.0
_SMALLEST_CLOUD_M = 16.0  # larger than a house's white roof
_CLOUD_FRINGE_M = 15.0  # of haze around it
_WIDEST_ROAD_M = 36.0

_DRAWN_SHARE = 0.55  # of pixels that repeat their neighbour, which those of a photograph don't
_LETTERING_M = 30.0  # the height of the text on an empty tile
_SMALLEST_TILE_M = 50.0
_SMALLEST_PAINT_M = 25.0  # odd, so that its filters are centred on pixels of 1 m


def vegetation(patch: Patch, *, infrared: bool) -> np.ndarray:
    """NDVI where the fourth channel is near-infrared, else the excess green index."""
    red, green, blue, *rest = np.moveaxis(patch.pixels, 2, 0).astype(np.float32)
    if infrared:
        return (rest[0] - red) > _NDVI_OF_PLANTS * (rest[0] + red + 1)
    return (2 * green - red - blue) > _EXCESS_GREEN_OF_PLANTS * (red + green + blue + 1)


def brightness(patch: Patch) -> np.ndarray:
    return patch.pixels[..., :3].astype(np.float32) @ np.full(3, 1 / 3, np.float32)


def shadow(patch: Patch) -> np.ndarray:
    grey = brightness(patch)
    size = round(_SURROUNDINGS_M / patch.grid.pixel_m)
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
    grey = brightness(patch)
    darkest, brightest = _colour_range(patch)
    grain = _mean_and_deviation(grey - ndimage.uniform_filter(grey, 3), _pixels(patch, _CROWN_M))[1]
    tint = (brightest - darkest) / np.maximum(brightest, 1)
    white = (darkest > _CLOUD_GREY) & (tint < _CLOUD_SATURATION) & (grain < _CLOUD_GRAIN)
    bright = (darkest > _BRIGHT_GREY) & (tint < _BRIGHT_SATURATION)
    return white | (bright & (grain < _BRIGHT_GRAIN))


def _opened(patch: Patch, mask: np.ndarray, smallest_m: float, fringe_m: float = 0.0) -> np.ndarray:
    cores = ndimage.minimum_filter(mask, _pixels(patch, smallest_m))
    return ndimage.maximum_filter(cores, _pixels(patch, smallest_m + 2 * fringe_m))


def placeholder(patch: Patch) -> np.ndarray:
    """A provider's pale tiles without imagery, flat or chequered, and the lettering on them."""
    darkest, brightest = _colour_range(patch)
    pale = (darkest > _CLOUD_GREY) & (brightest - darkest < _CLOUD_SATURATION * brightest)
    repeats = pale & (darkest == np.roll(darkest, 1, 0)) & (brightest == np.roll(brightest, 1, 0))
    if repeats.sum() * patch.grid.pixel_m**2 < _SMALLEST_TILE_M**2 / 2:
        return np.zeros_like(pale)
    drawn = ndimage.uniform_filter(repeats.astype(np.float32), _pixels(patch, _SMALLEST_CLOUD_M))
    if not (drawn > _DRAWN_SHARE).any():
        return np.zeros_like(pale)
    closed = ndimage.maximum_filter(drawn > _DRAWN_SHARE, _pixels(patch, _LETTERING_M))
    return _opened(patch, closed, _SMALLEST_TILE_M + _LETTERING_M, -_LETTERING_M / 2)


def painted_over(patch: Patch) -> np.ndarray:
    """One flat colour, wider than a street. The detector may draw a road on through it."""
    grey = brightness(patch)
    size = _pixels(patch, _SMALLEST_PAINT_M)
    flat = ndimage.maximum_filter(grey, size) - ndimage.minimum_filter(grey, size) < _FLAT
    return ndimage.maximum_filter(flat, size) if flat.any() else flat


def blank(patch: Patch) -> np.ndarray:
    """Where surely nothing of the ground shows. No concrete road is as wide."""
    return placeholder(patch) | _opened(patch, _cloud(patch), _WIDEST_ROAD_M)


def obscured(patch: Patch) -> np.ndarray:
    """Cloud, its dark shadow, and the tiles that providers send where they have no imagery."""
    mean, deviation = _mean_and_deviation(brightness(patch), 2 * _pixels(patch, _CROWN_M))
    cores = _cloud(patch) | (deviation < _FLAT) | (mean < _NIGHT_GREY) | placeholder(patch)
    # Roofs are white and smooth too, but small. Lettering and a cloud's fringe belong to it.
    return _opened(patch, cores, _SMALLEST_CLOUD_M, _CLOUD_FRINGE_M)


def hidden(patch: Patch, *, infrared: bool) -> np.ndarray:
    """Where a road could be without showing. Canopy, unlike a lawn, is rough."""
    canopy = vegetation(patch, infrared=infrared) & _rough(patch)
    return shadow(patch) | canopy | obscured(patch)
