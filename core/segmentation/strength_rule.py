"""Raziq et al.'s rule for road pixels: a high road strength, in pieces of a road's shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery, Patch
from ..imagery.geotiff import Bands
from .by_rule import save_stage
from .isodata import classify, isodata
from .road_colour import members_of_road, sample_patches, sample_values
from .shapes import keep_road_shapes, only_ribbons, reconstruct
from .strength import grow_to_edges, max_entropy_threshold, road_strength

# These numbers are guesses.
_COVARIANCE_FACTOR = 4  # makes the kernel twice as wide as the spread of the road's colours
_ADDED_DEVIATION = 8  # grey levels in each band
# Strengths up to this, of 255, are most of a scene, and would decide the threshold by themselves.
_IGNORED_STRENGTH = 8


class StrengthRule(NamedTuple):
    """`centres` are those of all classes. `colour` and `covariance` describe the road's kernel."""

    centres: np.ndarray
    colour: np.ndarray
    covariance: np.ndarray
    threshold: int

    @property
    def recipe(self) -> object:
        return "isodata", self.colour.tolist(), self.covariance.tolist(), self.threshold

    def classes(self, patch: Patch) -> np.ndarray:
        return classify(patch.pixels, self.centres) + 1

    def strength(self, patch: Patch) -> np.ndarray:
        return road_strength(patch.pixels, self.colour, self.covariance).astype(np.int16)

    def find_roads(self, patch: Patch) -> np.ndarray:
        pixel_m = patch.grid.pixel_m
        strong = (self.strength(patch) > self.threshold) & patch.valid
        ribbons = only_ribbons(reconstruct(strong), pixel_m)
        return grow_to_edges(keep_road_shapes(ribbons, pixel_m), patch.pixels, self.colour)

    def save_classes(self, path: str, imagery: Imagery, grid: Grid, progress: Progress) -> None:
        bands = Bands(["class"], gdal.GDT_Byte, nodata=0)
        save_stage(path, imagery, grid, bands, self.classes, progress, all_bands=True)

    def save_strength(self, path: str, imagery: Imagery, grid: Grid, progress: Progress) -> None:
        bands = Bands(["road strength"], gdal.GDT_Int16)
        save_stage(path, imagery, grid, bands, self.strength, progress, all_bands=True)


def _rounded(colour: np.ndarray) -> list[int]:
    return colour.round().astype(int).tolist()


def _kernel_covariance(members: np.ndarray) -> np.ndarray:
    offsets = members - members.mean(0)
    covariance = _COVARIANCE_FACTOR * offsets.T @ offsets / len(members)
    return covariance + _ADDED_DEVIATION**2 * np.eye(members.shape[1])


def _threshold(patches: list[Patch], colour: np.ndarray, covariance: np.ndarray) -> int:
    strengths = [road_strength(patch.pixels, colour, covariance)[patch.valid] for patch in patches]
    histogram = np.bincount(np.concatenate(strengths), minlength=256)
    histogram[: _IGNORED_STRENGTH + 1] = 0
    return max_entropy_threshold(histogram + 1e-9)


def fit_strength_rule(
    imagery: Imagery,
    grid: Grid,
    classes: int,
    road_class: int | None,
    road_colour: Sequence[float] | None,
    progress: Progress,
) -> StrengthRule:
    """Find the classes, the road's kernel and the threshold from a sample of the scene."""
    patches = sample_patches(imagery, grid, all_bands=True)
    values = sample_values(patches)
    centres = isodata(values, wanted=classes)
    listed = "; ".join(f"{number}: {_rounded(each)}" for number, each in enumerate(centres, 1))
    progress.info(tr("Classes: {colours}", colours=listed))
    members = members_of_road(patches, values, centres, road_class, road_colour)
    colour = np.median(members, 0)
    covariance = _kernel_covariance(members)
    threshold = _threshold(patches, colour, covariance)
    progress.info(
        tr(
            "Road colour: {colour}. Threshold of road strength: {threshold} of 255.",
            colour=_rounded(colour),
            threshold=threshold,
        )
    )
    return StrengthRule(centres, colour, covariance, threshold)
