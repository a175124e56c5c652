"""Zhou et al.'s rule for road pixels: regions of the road's colour that have a road's shape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery, Patch
from .isodata import classify, isodata
from .region_merging import merge_regions
from .road_colour import likeliest_road_class, sample_patches, sample_values, shades_of
from .samples import colours_at, like_a_sample
from .shapes import keep_road_shapes, only_ribbons


class RoadColours(NamedTuple):
    """`colours` are class centres if there is a `road_class`. Otherwise they are road samples."""

    value_range: tuple[float, float] | None
    colours: np.ndarray
    road_class: int | None = None

    def matches(self, means: np.ndarray) -> np.ndarray:
        """Whether each of the (n, 3) mean colours is a road's."""
        if self.road_class is not None:
            return shades_of(self.road_class, self.colours)[classify(means, self.colours)]
        is_road = np.ones(len(means), bool)
        if self.value_range:
            lowest, highest = self.value_range
            brightness = means.mean(1)
            is_road = (brightness >= lowest) & (brightness <= highest)
        if len(self.colours):
            is_road &= like_a_sample(means, self.colours)
        return is_road


def choose_road_colours(
    imagery: Imagery,
    grid: Grid,
    value_range: tuple[float, float] | None,
    samples: np.ndarray | None,
    progress: Progress,
) -> RoadColours:
    """From the range and the samples (in the grid's CRS), or else the most road-like class."""
    patches = sample_patches(imagery, grid)
    values = sample_values(patches)  # which also refuses a blank image
    if value_range and value_range[0] > value_range[1]:
        raise RoadlineError(tr("The lowest road brightness is above the highest. Swap them."))
    if samples is not None:
        return RoadColours(value_range, colours_at(imagery, grid, samples, progress))
    if value_range:
        return RoadColours(value_range, np.empty((0, 3)))
    centres = isodata(values)
    road_class = likeliest_road_class(patches, centres)
    colour = centres[road_class].round().astype(int).tolist()
    progress.info(tr("Road colour, chosen automatically: {colour}.", colour=colour))
    return RoadColours(None, centres, road_class)


class RegionRule(NamedTuple):
    road: RoadColours
    complexity: float
    min_area_m2: float
    min_aspect: float

    @property
    def recipe(self) -> object:
        colours = self.road.value_range, self.road.colours.tolist(), self.road.road_class
        return "regions", *colours, self.complexity, self.min_area_m2, self.min_aspect

    def find_roads(self, patch: Patch) -> np.ndarray:
        pixel_m = patch.grid.pixel_m
        labels, means = merge_regions(patch.pixels, patch.valid, complexity=self.complexity)
        road_coloured = self.road.matches(means)[labels] & patch.valid
        ribbons = only_ribbons(road_coloured, pixel_m, self.min_aspect)
        return keep_road_shapes(
            ribbons, pixel_m, min_area_m2=self.min_area_m2, min_aspect=self.min_aspect
        )
