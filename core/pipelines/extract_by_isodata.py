"""Roads by ISODATA and kernel road strength, after Raziq et al."""

from __future__ import annotations

from collections.abc import Sequence

from ..centerlines.gaps import MAX_GAP_M
from ..foundation.arguments import refusing_nan
from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..segmentation.by_rule import PIXEL_M, network_by_rule
from ..segmentation.isodata import CLASSES
from ..segmentation.strength_rule import fit_strength_rule


@refusing_nan
def extract_by_isodata(
    image: ImageSource,
    *,
    classes: int = CLASSES,
    road_class: int | None = None,
    road_colour: Sequence[float] | None = None,
    max_gap_m: float = MAX_GAP_M,
    pixel_m: float = PIXEL_M,
    mask_path: str | None = None,
    clusters_path: str | None = None,
    strength_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Extract roads after Raziq et al.: ISODATA, kernel road strength, a threshold and thinning.

    All bands are used. Roads are the pixels like `road_colour`, or else like `road_class`. If
    neither is given, the most road-like class is used.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    classes : int
        The number of classes to aim for. ISODATA finds from one to twice as many.
    road_class : int, optional
        The class that is road, counted from 1, the darkest. `progress.info` lists the classes.
    road_colour : sequence of float, optional
        The road's red, green and blue, from 0 to 255.
    max_gap_m : float
        The longest gap to bridge, in metres. 0 bridges nothing.
    pixel_m : float
        The pixel size to work at, in metres. Finer imagery is averaged to about this size.
    mask_path : str, optional
        A GeoTIFF to write the road mask to.
    clusters_path : str, optional
        A GeoTIFF to write each pixel's class to.
    strength_path : str, optional
        A GeoTIFF to write the road strength to, from 0 to 255.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        Roads that end at junctions, in the image's CRS. Lengths and widths are in metres.

    Raises
    ------
    RoadlineError
        If the image can't be used or is one colour, it has no such class or colour, or a GeoTIFF
        can't be written.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = extract_by_isodata("town.tif", clusters_path="classes.tif")
    >>> round(roads.length_m / 1000)
    2
    """
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    rule = fit_strength_rule(imagery, grid, classes, road_class, road_colour, progress)
    if clusters_path:
        rule.save_classes(clusters_path, imagery, grid, progress.part(0, 0.1))
        progress = progress.part(0.1, 1)
    if strength_path:
        rule.save_strength(strength_path, imagery, grid, progress.part(0, 0.1))
        progress = progress.part(0.1, 1)
    return network_by_rule(
        imagery,
        grid,
        rule.find_roads,
        rule.recipe,
        marching=False,
        all_bands=True,
        max_gap_m=max_gap_m,
        mask_path=mask_path,
        progress=progress,
    )
