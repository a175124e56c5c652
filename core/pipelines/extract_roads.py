"""The main job: imagery in, a network with widths out."""

from __future__ import annotations

from collections.abc import Collection
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from ..centerlines.bridge_model import bridge_chances
from ..centerlines.from_probability import LONGEST_LINK_M, MIN_LENGTH_M, network_from_probability
from ..centerlines.lettering import without_lettering
from ..centerlines.road_types import check_road_types
from ..cover.ground import open_ground
from ..detection import DetectorSource
from ..detection.loading import detector_for_a_run
from ..foundation.arguments import refusing_nan
from ..foundation.blas import warn_once_if_slow
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import check_not_an_input
from ..imagery import ImageSource, open_imagery
from ..imagery.datasets import files_behind
from ..imagery.grid import TILE_PX
from ..network import RoadNetwork
from ..network.roads import ROAD_TYPES
from ..network.stations import STATION_SPACING_M
from ..widths.dead_ends import into_turning_circles
from ..widths.from_image import finished_ways
from ..widths.stationing import check_spacing


@refusing_nan
def extract_roads(
    image: ImageSource,
    *,
    detector: DetectorSource = None,
    fast: bool = False,
    threshold: float | None = None,
    road_types: Collection[str] = ROAD_TYPES,
    thorough: bool = False,
    max_gap_m: float = LONGEST_LINK_M,
    min_length_m: float = MIN_LENGTH_M,
    station_spacing_m: float = STATION_SPACING_M,
    tile_px: int = TILE_PX,
    probability_path: str | None = None,
    executor: Executor | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Extract connected centerlines with widths and types, in the image's CRS.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns for an extent, other bands or another CRS.
    detector : path or Detector, optional
        The bundled detector by default.
    fast : bool
        Use the detector's CNN alone. That is several times as quick, and makes more mistakes.
    threshold : float, optional
        The probability, from 0 to 1, above which a pixel is road. By default the detector's own.
    road_types : collection of str
        Which of `street`, `service` and `unpaved` to keep.
    thorough : bool
        Read the image six times, mirrored and rescaled. The gain is small.
    max_gap_m : float
        The longest gap to bridge, in metres. 0 bridges nothing.
    min_length_m : float
        The shortest isolated road to keep, in metres.
    station_spacing_m : float
        The distance between stations, in metres.
    tile_px : int
        The size of a tile, in pixels. Smaller tiles take less memory and more time.
    probability_path : str, optional
        A GeoTIFF to write the road probability to.
    executor : concurrent.futures.Executor, optional
        Runs the work on tiles: the detector, the skeleton and the widths. By default, threads do.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        Roads that end at junctions, way by way, with their `way_id` and `stations`. Lengths and
        widths are metres on the ground.

    Raises
    ------
    RoadlineError
        If the image or the detector can't be used, or the probability can't be written.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = extract_roads("town.tif")
    >>> round(roads.length_m / 1000, 1)
    1.7
    >>> round(max(road.width_m for road in roads))
    12
    """
    check_spacing(station_spacing_m)
    imagery = open_imagery(image).decoded_once()
    chosen = detector_for_a_run(detector, fast, progress)
    warn_once_if_slow(progress)
    check_road_types(road_types, known=chosen.knows_types)
    if probability_path:
        check_not_an_input(Path(probability_path), files_behind(imagery.raster.path))
    with chosen.evidence(imagery, tile_px=tile_px, thorough=thorough) as evidence:
        evidence.prepare(progress.part(0, 0.65), executor)
        network = network_from_probability(
            evidence,
            threshold=chosen.threshold if threshold is None else threshold,
            open_ground=open_ground(imagery, executor),
            bridge_judge=partial(bridge_chances, imagery),
            road_types=road_types,
            max_gap_m=max_gap_m,
            min_length_m=min_length_m,
            executor=executor,
            progress=progress.part(0.65, 0.8),
        )
        network = without_lettering(network, imagery, executor)
        network = into_turning_circles(imagery, network, progress.part(0.8, 0.82), executor)
        network = finished_ways(
            imagery, network, progress.part(0.82, 0.97), executor, spacing_m=station_spacing_m
        )
        if probability_path:
            evidence.save(probability_path, crs=imagery.raster.crs, progress=progress.part(0.97, 1))
    return network.to_crs(imagery.raster.crs)
