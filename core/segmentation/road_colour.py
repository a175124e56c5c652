"""The classes and road colour of a scene. They come from a sample, so that all tiles share them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from ..imagery import Grid, Imagery, Patch
from ..imagery.grid import Tiling
from ..imagery.image import NO_DATA_MESSAGE
from .isodata import classify
from .shapes import ribbon_area

# These numbers are guesses.
# Differences of colour, in grey levels, in the band that differs most.
_FARTHEST_COLOUR = 66.0  # if no pixel is nearer to the given colour, the image doesn't have it
_COLOUR_TOLERANCE = 18.0  # added to the nearest pixel's difference, to include the road's texture
_SAME_SHADE = 16  # classes this close are probably one surface that clustering has split
_MIN_RANGE = 2  # an image that varies less than this is one colour

_SAMPLE_TILES = 9  # several parts of the scene, in a time that does not grow with it
_SAMPLE_TILE_PX = 256
_SAMPLE_VALUES = 30_000  # pixels
_MAX_TILES_TRIED = 2000  # ends the search in a scene that is almost all nodata

# A class's score falls exponentially with its saturation and its share of the scene.
_SATURATION_PENALTY = 12  # roads are grey
_COVERAGE_PENALTY = 8  # a class that covers much of a scene is ground, even if it lies in strips
_BRIGHT_ENOUGH = 100  # grey levels; darker classes score less


def sample_patches(imagery: Imagery, grid: Grid, *, all_bands: bool = False) -> list[Patch]:
    tiles = Tiling(grid, _SAMPLE_TILE_PX).covering()
    patches = []
    for index in np.random.default_rng(0).permutation(len(tiles))[:_MAX_TILES_TRIED]:
        patch = imagery.read(grid, tiles[index], all_bands=all_bands)
        if patch.valid.any():
            patches.append(patch)
        if len(patches) == _SAMPLE_TILES:
            break
    if not patches:
        raise RoadlineError(NO_DATA_MESSAGE)
    return patches


def sample_values(patches: list[Patch]) -> np.ndarray:
    values = np.concatenate([patch.pixels[patch.valid] for patch in patches])
    step = len(values) // _SAMPLE_VALUES | 1  # odd, so that it doesn't pick the same columns
    values = values[::step].astype(float)
    if np.ptp(values, axis=0).max() < _MIN_RANGE:
        raise RoadlineError(
            tr(
                "The image is one constant colour, so no roads can be found in it. "
                "Check its bands and extent."
            )
        )
    return values


def shades_of(label: int, centres: np.ndarray) -> np.ndarray:
    """Which classes have almost the same colour: clustering may cut one road into two."""
    return np.abs(centres - centres[label]).max(1) <= _SAME_SHADE


def likeliest_road_class(patches: list[Patch], centres: np.ndarray) -> int:
    """The class that lies most in long, narrow strips. Grey classes are preferred."""
    ribbons = np.zeros(len(centres))
    areas = np.ones(len(centres))
    for patch in patches:
        labels = classify(patch.pixels, centres)
        for label in range(len(centres)):
            mask = shades_of(label, centres)[labels] & patch.valid
            ribbons[label] += ribbon_area(mask, patch.grid.pixel_m)
            areas[label] += np.count_nonzero(mask)
    colour = centres[:, :3]
    saturation = np.ptp(colour, axis=1) / np.maximum(colour.max(1), 1)
    total_area = sum(patch.valid.sum() for patch in patches)
    penalty = _SATURATION_PENALTY * saturation + _COVERAGE_PENALTY * areas / total_area
    likeness = np.exp(-penalty) * np.minimum(colour.mean(1), _BRIGHT_ENOUGH) ** 2
    return int(np.argmax((ribbons + 1) ** 2 / areas * likeness))


def members_of_road(
    patches: list[Patch],
    values: np.ndarray,
    centres: np.ndarray,
    road_class: int | None,
    colour: Sequence[float] | None,
) -> np.ndarray:
    """The sampled pixels of the given colour, or the given class, or the most road-like class."""
    if colour is not None:
        # A drawn road may be too rare for a class of its own, so look at every sampled pixel.
        values = np.concatenate([patch.pixels[patch.valid] for patch in patches]).astype(np.float32)
        distance = np.abs(values[:, :3] - np.array(colour[:3], np.float32)).max(1)
        if distance.min() > _FARTHEST_COLOUR:
            raise RoadlineError(
                tr(
                    "No part of the image has the road colour. Pick the colour from a road "
                    "in the image."
                )
            )
        return values[distance <= distance.min() + _COLOUR_TOLERANCE]
    if road_class is not None and not 1 <= road_class <= len(centres):
        raise RoadlineError(
            tr(
                "There is no class {road_class}: ISODATA found {count} classes. "
                "Choose one from the list in the log.",
                road_class=road_class,
                count=len(centres),
            )
        )
    label = road_class - 1 if road_class else likeliest_road_class(patches, centres)
    return values[shades_of(label, centres)[classify(values, centres)]]
