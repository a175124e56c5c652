"""A road mask from a map and an image."""

from __future__ import annotations

from ..detection import DetectorSource, load_detector
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence, ImageSource, open_imagery
from ..network import RoadNetwork
from ..segmentation.region_merging import merge_regions
from ..updating.alignment import aligned_lines, check_overlap
from ..updating.labels import label_mask


def labels_from_map(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    detector: DetectorSource = None,
    fast: bool = False,
    progress: Progress = SILENT,
) -> Evidence:
    """Make a road mask from the image segments that a map's roads run through.

    The map is first aligned with the image. Vegetation, shadow and open land are left out.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    roads : RoadNetwork
        The map, in any CRS. Its paths and tunnels are not used.
    detector : path or Detector, optional
        The detector that aligns the map. The bundled one by default.
    fast : bool
        Use the detector's CNN alone. That is several times as quick, and makes more mistakes.
    progress : Progress
        Gets the progress and the map's offset, and may cancel.

    Returns
    -------
    Evidence
        The mask, with pixels of about 1 m or the image's own if they are larger. It is computed as
        it is read. Its `save` method writes a GeoTIFF.

    Raises
    ------
    RoadlineError
        If the image or the detector can't be used, or the map has no roads on it.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> labels = labels_from_map("town.tif", read_roads("map.gpkg"))
    >>> labels.save("labels.tif", as_mask=True)
    >>> road_share = labels.read(labels.grid.window).mean()
    >>> round(float(road_share), 1)
    0.1
    """
    imagery = open_imagery(image)
    roads = roads.of_kinds("road")
    if not len(roads):
        raise RoadlineError(
            tr("The map has no roads to make labels from. Choose a layer that has some.")
        )
    check_overlap(roads, imagery)
    chosen = load_detector(detector, fast=fast)
    lines = aligned_lines(imagery, roads.in_frame(imagery.frame), chosen, progress)
    return label_mask(imagery, lines, merge_regions)
