"""One line through each group of seeds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..detection import DetectorSource
from ..foundation.arguments import refusing_nan
from ..foundation.blas import warn_once_if_slow
from ..foundation.frame import Reprojection
from ..foundation.parallel import map_in_order
from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..tracing.colour_geodesic import GeodesicSettings
from ..tracing.geodesic_steps import save_density
from ..tracing.groups import first_paths, trace_group, traced_network
from ..tracing.tracer import SNAP_M, Method, Tracer
from ..widths.from_image import with_image_widths


@refusing_nan
def link_seeds(
    image: ImageSource,
    groups: Mapping[Any, Any],
    *,
    crs: str | None = None,
    method: Method = "detector",
    detector: DetectorSource = None,
    fast: bool = False,
    snap_m: float = SNAP_M,
    geodesic_settings: GeodesicSettings | None = None,
    on_first_paths: Callable[[RoadNetwork], None] | None = None,
    density_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Trace one road through each group of seed points, and measure its width.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    groups : mapping
        For each group's name, its (n, 2) seeds as x and y, in order along the road. Neighbouring
        seeds may be up to 1,500 m apart.
    crs : str, optional
        The CRS of the seeds. By default, the image's.
    method : {"detector", "colour-geodesic"}
        Follow the detector's road probability, or the road's colour as Miao et al. do.
    detector : path or Detector, optional
        The bundled detector by default. The colour geodesic uses none.
    fast : bool
        Use the detector's CNN alone. That is several times as quick, and makes more mistakes.
    snap_m : float
        How far a seed may be moved onto its road, in metres.
    geodesic_settings : GeodesicSettings, optional
        The parameters of the colour geodesic.
    on_first_paths : callable, optional
        The colour geodesic calls it with a network of each link's path before centring.
    density_path : str, optional
        A GeoTIFF to write the colour geodesic's road density to, from 0 to 1.
    progress : Progress
        Gets the progress and may cancel. It gets a warning for each group that can't be traced.

    Returns
    -------
    RoadNetwork
        A road for each traced group, in the image's CRS, with its width in metres. Its `key` is
        the group's name, and its `confidence` is that of its weakest link.

    Raises
    ------
    RoadlineError
        If no group can be traced, the image or the detector can't be used, or the density can't be
        written. Also if the colour geodesic lacks scikit-fmm or scikit-image.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> west, south, east, north = open_imagery("town.tif").raster.bounds
    >>> seeds = [(west + 120, north - 102), (west + 270, north - 98)]
    >>> (road,) = link_seeds("town.tif", {"High Street": seeds})
    >>> road.key, round(road.length_m / 10) * 10
    ('High Street', 150)
    """
    imagery = open_imagery(image)
    tracer = Tracer(
        imagery,
        method=method,
        detector=detector,
        fast=fast,
        snap_m=snap_m,
        settings=geodesic_settings,
    )
    keep_steps = bool(on_first_paths or density_path)
    warn_once_if_slow(progress)
    move = Reprojection(crs or imagery.raster.crs, imagery.frame)
    seeds = [(name, move(np.reshape(points, (-1, 2)))) for name, points in groups.items()]
    results = map_in_order(
        lambda group: trace_group(tracer, *group, keep_steps, progress),
        seeds,
        progress.part(0, 0.9),
    )
    network = traced_network(results, imagery.frame, progress)
    steps = [link for each in results for link in each.steps]
    if on_first_paths and steps:
        on_first_paths(network.with_roads(first_paths(results)).to_crs(imagery.raster.crs))
    if density_path and steps:
        save_density(steps, density_path, imagery.raster.crs, progress.part(0.9, 0.9))
    return with_image_widths(imagery, network, progress.part(0.9, 1)).to_crs(imagery.raster.crs)
