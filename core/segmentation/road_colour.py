"""What must be the same for a whole scene, its classes and its road colour, from a sample of it."""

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

_FARTHEST_COLOUR, _COLOUR_TOLERANCE = 66.0, 18.0  # grey levels

_SAMPLE_TILES, _SAMPLE_TILE_PX, _SAMPLE_VALUES = 9, 256, 30_000


def sample_patches(imagery: Imagery, grid: Grid, *, all_bands: bool = False) -> list[Patch]:
    tiles, patches = Tiling(grid, _SAMPLE_TILE_PX).covering(), []
    for index in np.random.default_rng(0).permutation(len(tiles))[:2000]:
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
    values = values[:: len(values) // _SAMPLE_VALUES | 1].astype(float)
    if np.ptp(values, axis=0).max() < 2:
        raise RoadlineError(
            tr(
                "The image is one constant colour, so roads can't be told from the rest. "
                "Check its bands and extent."
            )
        )
    return values


def shades_of(label: int, centres: np.ndarray) -> np.ndarray:
    """Which classes are all but the same colour: clustering may cut one road into two."""
    return np.abs(centres - centres[label]).max(1) <= 16


def likeliest_road_class(patches: list[Patch], centres: np.ndarray) -> int:
    """The class that lies most in ribbons, grey ones before green ones."""
    ribbons, areas = np.zeros(len(centres)), np.ones(len(centres))
    for patch in patches:
        labels = classify(patch.pixels, centres)
        for label in range(len(centres)):
            mask = shades_of(label, centres)[labels] & patch.valid
            ribbons[label] += ribbon_area(mask, patch.grid.pixel_m)
            areas[label] += np.count_nonzero(mask)
    colour = centres[:, :3]
    saturation = np.ptp(colour, axis=1) / np.maximum(colour.max(1), 1)
    # What covers much of a scene is its ground, however much of it happens to lie in strips.
    likeness = (
        np.exp(-12 * saturation - 8 * areas / sum(patch.valid.sum() for patch in patches))
        * np.minimum(colour.mean(1), 100) ** 2
    )
    return int(np.argmax((ribbons + 1) ** 2 / areas * likeness))


def members_of_road(
    patches: list[Patch],
    values: np.ndarray,
    centres: np.ndarray,
    road_class: int | None,
    colour: Sequence[float] | None,
) -> np.ndarray:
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
                "There is no class {road_class}: ISODATA found {count}. The log lists them.",
                road_class=road_class,
                count=len(centres),
            )
        )
    label = road_class - 1 if road_class else likeliest_road_class(patches, centres)
    return values[shades_of(label, centres)[classify(values, centres)]]
