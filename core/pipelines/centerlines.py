"""From any road mask to a network, and closing the gaps of any network."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ..detection import DetectorSource, load_detector
from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, ImageSource, open_imagery, open_mask
from ..imagery.mask import MaskOptions
from ..imagery.nodata import AS_DECLARED, NoData
from ..imagery.raster import Raster
from ..network import RoadNetwork, cleaning
from ..network.disturbance import LEAST_PROBABILITY, judge_by_disturbance
from ..network.fast_marching import march_centerlines
from ..network.gaps import MAX_GAP_M, close_gaps, judge_by_evidence
from ..network.joining import join_lines, without_repeats
from ..network.polyline import points_at
from ..network.tensor_field import TensorField
from ..network.tensor_voting import close_gaps_by_voting
from ..network.thinning import trace_skeleton
from ..network.topology import node_crossings
from ..updating.alignment import check_overlap
from ..updating.ground import covered_ground, open_ground
from ..widths.classes import with_classes
from ..widths.from_mask import half_width_at, with_mask_widths

MIN_SPUR_M = 8.0
_FULL_SHARE = 0.9


def network_from_mask(
    mask: Evidence,
    *,
    marching: bool = False,
    min_spur_m: float = MIN_SPUR_M,
    min_length_m: float = 10.0,
    max_gap_m: float = 0.0,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Centerlines with widths, in the mask's frame. Gaps are closed by tensor voting."""
    radius = partial(half_width_at, mask)
    network = trace_skeleton(mask, progress=progress.part(0, 0.3))
    network = cleaning.prune_spurs(network, shorter_than_m=min(4.0, min_spur_m), radius=radius)
    network = cleaning.merge_junctions(network, within_m=3 * mask.grid.pixel_m, radius=radius)
    progress.report(0.35)
    if marching and len(network):
        samples = np.array(
            [points_at(road.coords, np.linspace(0, road.length, 5)) for road in network]
        )
        half_widths = radius(samples.reshape(-1, 2)).reshape(-1, 5).max(1)
        network = march_centerlines(network, mask, half_widths, progress.part(0.35, 0.7))
    network, at_edge = cleaning.extend_to_edges(network, mask, within_m=0, radius=radius)
    network = cleaning.prune_spurs(network, shorter_than_m=min_spur_m, keep=at_edge)
    progress.report(0.75)
    network = cleaning.settle_junctions(network, reach_m=3 * mask.grid.pixel_m, radius=radius)
    network = cleaning.smooth_lines(
        network,
        sigma_m=max(2.0, 2 * mask.grid.pixel_m),
        tolerance_m=0.25 * max(0.6, mask.grid.pixel_m),
    )
    network = node_crossings(
        cleaning.drop_fragments(network, shorter_than_m=min(10.0, min_length_m))
    )
    network = with_mask_widths(
        cleaning.with_mean_evidence(network, mask), mask, progress.part(0.8, 0.9)
    )
    if max_gap_m > 0:
        network = close_gaps_by_voting(
            network, max_gap_m=max_gap_m, skip=at_edge, progress=progress.part(0.9, 1)
        )
    return with_classes(cleaning.drop_fragments(network, shorter_than_m=min_length_m, keep=at_edge))


def check_mask(mask: Evidence, progress: Progress) -> None:
    share = mask.prepare(progress)
    if share == 0:
        raise RoadlineError(
            "The mask is empty: no pixel is road. Roads must have the high value, such as 1 or 255, "
            "or one of the road values if any are given."
        )
    if share > _FULL_SHARE:
        raise RoadlineError(
            f"The mask is full: {share:.0%} of it is road. Roads must have the high value and "
            "the rest 0. If it is the other way round, give the roads' value as the road values, "
            "or invert the mask."
        )


def centerlines(
    mask: str | os.PathLike[str],
    *,
    method: Literal["thinning", "fast-marching"] = "thinning",
    min_spur_m: float = MIN_SPUR_M,
    crs: str | None = None,
    extent: Bounds | None = None,
    area: Any = None,
    band: int | None = None,
    road_values: Collection[float] = (),
    nodata: NoData = AS_DECLARED,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Centerlines with widths from a mask or probability raster, in its CRS.

    `crs`, `extent`, `area` and `nodata` are as for `open_imagery`. In a raster with a band for each class,
    `band` is that of the roads; in one of class numbers, `road_values` are theirs.
    """
    if method == "fast-marching":
        require("skfmm")
    options = MaskOptions(band, road_values, nodata)
    with open_mask(mask, crs=crs, extent=extent, area=area, options=options) as evidence:
        check_mask(evidence, progress.part(0, 0.2))
        network = network_from_mask(
            evidence,
            marching=method == "fast-marching",
            min_spur_m=min_spur_m,
            progress=progress.part(0.2, 1),
        )
    return network.to_crs(Raster.open(os.fspath(mask), crs=crs, extent=extent, area=area).crs)


def bridge_gaps(
    roads: RoadNetwork,
    image: ImageSource | None = None,
    *,
    method: Literal["evidence", "tensor-voting", "disturbance"] = "evidence",
    detector: DetectorSource = None,
    max_gap_m: float = MAX_GAP_M,
    saliency_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """The roads, noded and in their own CRS, with new pieces whose `source` is `bridged`.

    Those have no width, since none was measured. Paths are noded with the rest, and never bridged.
    Tensor voting writes its curve and junction saliency to the GeoTIFF `saliency_path`.
    """
    if method == "tensor-voting":
        network, close = roads.in_metres(), partial(close_gaps_by_voting)
    elif saliency_path:
        raise RoadlineError(
            "Only tensor voting has a saliency. Choose that method, or leave the output out."
        )
    elif image is None:
        raise RoadlineError(
            "This method needs an image. Give one, or choose tensor voting, which needs none."
        )
    else:
        imagery = open_imagery(image)
        check_overlap(roads, imagery)
        network = roads.in_frame(imagery.frame)
        chosen = load_detector(detector)
        evidence = chosen.evidence(imagery, tile_px=512, on_disk=False)
        if method == "disturbance":
            least = chosen.probability_of(LEAST_PROBABILITY)
            judge = judge_by_disturbance(imagery, covered_ground(imagery), evidence, least)
        else:
            judge = judge_by_evidence(evidence, open_ground(imagery))
        close = partial(close_gaps, judge=judge)
    network = join_lines(network)
    streets = without_repeats(network.of_kinds("road", "tunnel"))
    streets = streets.with_roads(replace(road, key=index) for index, road in enumerate(streets))
    # A street that goes on as a path ends there on purpose.
    onto_paths = network.of_kinds("path").nodes
    if saliency_path:
        if not len(streets):
            raise RoadlineError("The layer has no roads to vote. Choose one that has some.")
        TensorField(streets, max_gap_m).save(
            saliency_path, crs=roads.crs, progress=progress.part(0, 0.5)
        )
        progress = progress.part(0.5, 1)
    closed = close(streets, max_gap_m=max_gap_m, skip=onto_paths, progress=progress)
    if bridges := [road for road in closed if road.key is None]:
        network = join_lines(network.with_roads([*network, *bridges]))
    return network.to_crs_of(roads)
