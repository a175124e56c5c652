"""Roads by statistical region merging, after Zhou et al."""

from __future__ import annotations

import numpy as np

from ..centerlines.gaps import MAX_GAP_M
from ..foundation.arguments import refusing_nan
from ..foundation.frame import Reprojection
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..segmentation.by_rule import PIXEL_M, network_by_rule, save_regions
from ..segmentation.region_merging import COMPLEXITY
from ..segmentation.region_rule import RegionRule, choose_road_colours
from ..segmentation.shapes import MIN_AREA_M2, MIN_ASPECT


@refusing_nan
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
    """Extract roads after Zhou et al.: region merging, shape filters, fast marching, tensor voting.

    A region is road if it matches `value_range` and `samples`. If neither is given, the most
    road-like colour class is used.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    value_range : (float, float), optional
        The lowest and highest mean brightness of a road region, from 0 to 255.
    samples : (n, 2) array, optional
        Points on roads, as x and y. Regions with a similar colour are road.
    samples_crs : str, optional
        The CRS of `samples`. By default, the image's.
    complexity : float
        The Q of region merging. A higher value gives more and smaller regions.
    min_area_m2 : float
        The smallest piece of road to keep, in square metres.
    min_aspect : float
        The lowest ratio of length to width of a piece of road.
    max_gap_m : float
        The longest gap to bridge, in metres. 0 bridges nothing.
    pixel_m : float
        The pixel size to work at, in metres. Finer imagery is averaged to about this size.
    mask_path : str, optional
        A GeoTIFF to write the road mask to.
    regions_path : str, optional
        A GeoTIFF to write each region's number and its mean red, green and blue to.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        Roads that end at junctions, in the image's CRS. Lengths and widths are in metres.

    Raises
    ------
    RoadlineError
        If the image can't be used or is one colour, `value_range` is reversed, no sample is on
        the image, a GeoTIFF can't be written, or scikit-fmm is not installed.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = extract_by_regions("town.tif")
    >>> round(roads.length_m / 1000)
    2
    """
    require("skfmm")
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    if samples is not None:
        samples = Reprojection(samples_crs or imagery.raster.crs, grid.crs)(samples)
    colours = choose_road_colours(imagery, grid, value_range, samples, progress)
    rule = RegionRule(colours, complexity, min_area_m2, min_aspect)
    if regions_path:
        save_regions(regions_path, imagery, grid, complexity, progress.part(0, 0.4))
        progress = progress.part(0.4, 1)
    return network_by_rule(
        imagery,
        grid,
        rule.find_roads,
        rule.recipe,
        marching=True,
        all_bands=False,
        max_gap_m=max_gap_m,
        mask_path=mask_path,
        progress=progress,
    )
