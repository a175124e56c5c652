"""One line through each group of seeds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..detection import DetectorSource
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection
from ..foundation.parallel import map_in_order
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, open_imagery
from ..network import Road, RoadNetwork
from ..tracing.colour_geodesic import GeodesicSettings
from ..tracing.groups import trace_group
from ..tracing.steps import save_density
from ..tracing.tracer import SNAP_M, Method, Tracer
from ..widths.from_image import with_image_widths


def link_seeds(
    image: ImageSource,
    groups: Mapping[Any, Any],
    *,
    crs: str | None = None,
    method: Method = "detector",
    detector: DetectorSource = None,
    snap_m: float = SNAP_M,
    geodesic_settings: GeodesicSettings | None = None,
    on_first_paths: Callable[[RoadNetwork], None] | None = None,
    density_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Trace each group's (n, 2) seeds, given in `crs` or the image's, into a road in the image's CRS.

    A road's `key` is its group's name, and its confidence that of its weakest link. A group that
    can't be traced is named through `progress.warn`; it is an error if none can.

    The colour geodesic takes `geodesic_settings`. It gives `on_first_paths` each link's first path,
    keyed as its road is, and writes its kernel density to the GeoTIFF `density_path`.
    """
    imagery = open_imagery(image)
    tracer = Tracer(
        imagery, method=method, detector=detector, snap_m=snap_m, settings=geodesic_settings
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
    messages = [each.message for each in results if each.message]
    network = RoadNetwork((each.road for each in results if each.road), imagery.frame)
    if not len(network):
        raise RoadlineError(
            " ".join(messages[:5])
            or tr("There are no seeds. Add at least two points along a road.")
        )
    for message in messages:
        progress.warn(message)
    steps = [(each.road.key, link) for each in results if each.road for link in each.steps]
    if on_first_paths and steps:
        firsts = (Road(link.first_path, "traced", key=name) for name, link in steps)
        on_first_paths(network.with_roads(firsts).to_crs(imagery.raster.crs))
    if density_path and steps:
        links = [link for _, link in steps]
        save_density(links, density_path, imagery.raster.crs, progress.part(0.9, 0.9))
    return with_image_widths(imagery, network, progress.part(0.9, 1)).to_crs(imagery.raster.crs)
