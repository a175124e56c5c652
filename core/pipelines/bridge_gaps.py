"""Closing the gaps of any network."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Literal

from ..centerlines.bridge_model import bridge_chances
from ..centerlines.disturbance import LEAST_PROBABILITY, judge_by_disturbance
from ..centerlines.gaps import MAX_GAP_M, close_gaps
from ..centerlines.link_features import Signs
from ..centerlines.links import LEAST_CHANCE_IN_A_MAP, judge_by_evidence
from ..centerlines.onward_paths import onward_paths
from ..centerlines.overpasses import carried_under_bridges
from ..centerlines.tensor_field import TensorField
from ..centerlines.tensor_voting import close_gaps_by_voting
from ..centerlines.ways import with_ways_across_gaps
from ..cover.ground import covered_ground, open_ground
from ..detection import Detector, DetectorSource, load_detector
from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Imagery, ImageSource, open_imagery
from ..network import RoadNetwork
from ..network.joining import join_lines, without_repeats
from ..updating.alignment import check_overlap


@refusing_nan
def bridge_gaps(
    roads: RoadNetwork,
    image: ImageSource | None = None,
    *,
    method: Literal["evidence", "tensor-voting", "disturbance"] = "evidence",
    detector: DetectorSource = None,
    fast: bool = False,
    max_gap_m: float = MAX_GAP_M,
    saliency_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Join dead ends to other ends, or to the side of a road, where a road plainly goes on.

    By the evidence, a road also goes on under a bridge, which gets `level` 1 if it had none.
    Paths are noded with the rest, but never bridged.

    Parameters
    ----------
    roads : RoadNetwork
        Lines in any CRS.
    image : path or Imagery, optional
        A raster file, or what `open_imagery` returns. Tensor voting needs none.
    method : {"evidence", "tensor-voting", "disturbance"}
        What decides: the detector, Zhou et al.'s votes of the lines themselves, or Manandhar et
        al.'s cost of what lies in the way. The last needs scikit-image.
    detector : path or Detector, optional
        The bundled detector by default.
    fast : bool
        Use the detector's CNN alone. That is several times as quick, and makes more mistakes.
    max_gap_m : float
        The longest gap to bridge, in metres.
    saliency_path : str, optional
        A GeoTIFF to write tensor voting's curve and junction saliency to.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        The roads in their own CRS, split at junctions, and new pieces with the source `bridged`.
        Those have no width, since none was measured.

    Raises
    ------
    RoadlineError
        If the method needs an image or a package that is missing, or the roads miss the image.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> broken = RoadNetwork.from_lines([[(0, 0), (100, 0)], [(115, 0), (200, 0)]])
    >>> mended = bridge_gaps(broken, method="tensor-voting")
    >>> [round(road.length_m) for road in mended if road.source == "bridged"]
    [15]
    """
    if method == "tensor-voting":
        network = roads.in_metres()
        close = partial(close_gaps_by_voting)
    elif saliency_path:
        raise RoadlineError(
            tr("Only tensor voting has a saliency. Choose that method, or leave the output out.")
        )
    elif image is None:
        raise RoadlineError(
            tr("This method needs an image. Give one, or choose tensor voting, which needs none.")
        )
    else:
        imagery = open_imagery(image)
        check_overlap(roads, imagery)
        network = roads.in_frame(imagery.frame)
        by_method = _by_disturbance if method == "disturbance" else _by_evidence
        close = partial(by_method, imagery=imagery, detector=load_detector(detector, fast=fast))
    network = join_lines(network)
    # A street that goes on as a path ends there on purpose.
    onto_paths = network.of_kinds("path").nodes
    if method == "evidence":
        network = carried_under_bridges(
            network, partial(bridge_chances, imagery), max_gap_m, onto_paths
        )
    streets = without_repeats(network.of_kinds("road", "tunnel"))
    streets = streets.with_roads(replace(road, key=index) for index, road in enumerate(streets))
    if saliency_path:
        _save_saliency(streets, max_gap_m, saliency_path, roads.crs, progress.part(0, 0.5))
        progress = progress.part(0.5, 1)
    closed = close(streets, max_gap_m=max_gap_m, skip=onto_paths, progress=progress)
    if closures := [road for road in closed if road.key is None]:
        network = join_lines(network.with_roads([*network, *closures]))
    if any(road.source == "bridged" for road in network):
        network = with_ways_across_gaps(network)
    return network.to_crs_of(roads)


def _by_disturbance(
    network: RoadNetwork, imagery: Imagery, detector: Detector, **options: Any
) -> RoadNetwork:
    evidence, least = detector.sparse_evidence(imagery), detector.probability_of(LEAST_PROBABILITY)
    judge = judge_by_disturbance(imagery, covered_ground(imagery), evidence, least)
    return close_gaps(network, judge, **options)


def _by_evidence(
    network: RoadNetwork, imagery: Imagery, detector: Detector, **options: Any
) -> RoadNetwork:
    signs = Signs(detector.sparse_evidence(imagery), detector.threshold, open_ground(imagery))
    judge = judge_by_evidence(signs, least=LEAST_CHANCE_IN_A_MAP)
    return close_gaps(network, judge, guide=partial(onward_paths, signs), **options)


def _save_saliency(
    streets: RoadNetwork, max_gap_m: float, path: str, crs: str, progress: Progress
) -> None:
    if not len(streets):
        raise RoadlineError(tr("The layer has no roads to vote. Choose one that has some."))
    TensorField(streets, max_gap_m).save(path, crs=crs, progress=progress)
