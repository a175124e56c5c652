"""Roads by statistical region merging, after Zhou et al."""

from __future__ import annotations

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, Patch, open_imagery
from ..network import RoadNetwork
from ..network.gaps import MAX_GAP_M
from ..segmentation.by_rule import PIXEL_M, network_by_rule, save_regions
from ..segmentation.isodata import classify, isodata
from ..segmentation.region_merging import COMPLEXITY, merge_regions
from ..segmentation.road_colour import (
    likeliest_road_class,
    sample_patches,
    sample_values,
    shades_of,
)
from ..segmentation.samples import colours_at, like_a_sample
from ..segmentation.shapes import MIN_AREA_M2, MIN_ASPECT, keep_road_shapes, only_ribbons


def extract_by_regions(
    image: ImageSource,
    *,
    value_range: tuple[float, float] | None = None,
    samples: np.ndarray | None = None,
    samples_crs: str | None = None,
    complexity: float = COMPLEXITY,
    min_area_m2: float = MIN_AREA_M2,
    min_aspect: float = MIN_ASPECT,
    max_gap_m: float = MAX_GAP_M,
    pixel_m: float = PIXEL_M,
    mask_path: str | None = None,
    regions_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Zhou et al.: region merging, shape filters, fast marching and tensor voting.

    Road regions are those whose mean brightness (0 to 255) is in `value_range`, or whose colour
    is like that at the (n, 2) points `samples`, or else those of the most road-like class.
    The GeoTIFF `regions_path` gets each region's number and its mean red, green and blue.
    """
    require("skfmm")
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    patches = sample_patches(imagery, grid)
    values, centres, road_class = sample_values(patches), np.empty((0, 3)), None
    if value_range and value_range[0] > value_range[1]:
        raise RoadlineError(tr("The lowest road brightness is above the highest. Swap them."))
    if samples is not None:
        centres = colours_at(
            imagery,
            grid,
            Reprojection(samples_crs or imagery.raster.crs, grid.crs)(samples),
            progress,
        )
    elif not value_range:
        centres = isodata(values)
        road_class = likeliest_road_class(patches, centres)
        progress.info(
            tr(
                "Road colour, chosen automatically: {tolist}.",
                tolist=centres[road_class].round().astype(int).tolist(),
            )
        )

    if regions_path:
        save_regions(regions_path, imagery, grid, complexity, progress.part(0, 0.4))
        progress = progress.part(0.4, 1)

    def find_roads(patch: Patch) -> np.ndarray:
        labels, means = merge_regions(patch.pixels, patch.valid, complexity=complexity)
        is_road = np.ones(len(means), bool)
        if value_range:
            is_road = (means.mean(1) >= value_range[0]) & (means.mean(1) <= value_range[1])
        if road_class is not None:
            is_road = shades_of(road_class, centres)[classify(means, centres)]
        elif len(centres):
            is_road &= like_a_sample(means, centres)
        return keep_road_shapes(
            only_ribbons(is_road[labels] & patch.valid, grid.pixel_m, min_aspect),
            grid.pixel_m,
            min_area_m2=min_area_m2,
            min_aspect=min_aspect,
        )

    recipe = (
        "regions",
        value_range,
        centres.tolist(),
        road_class,
        complexity,
        min_area_m2,
        min_aspect,
    )
    return network_by_rule(
        imagery,
        grid,
        find_roads,
        recipe,
        marching=True,
        all_bands=False,
        max_gap_m=max_gap_m,
        mask_path=mask_path,
        progress=progress,
    )
