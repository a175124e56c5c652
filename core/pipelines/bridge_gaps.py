"""Closing the gaps of any network."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Literal

from ..detection import DetectorSource, load_detector
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, open_imagery
from ..network import RoadNetwork
from ..network.disturbance import LEAST_PROBABILITY, judge_by_disturbance
from ..network.gaps import MAX_GAP_M, close_gaps, judge_by_evidence
from ..network.joining import join_lines, without_repeats
from ..network.tensor_field import TensorField
from ..network.tensor_voting import close_gaps_by_voting
from ..updating.alignment import check_overlap
from ..updating.ground import covered_ground, open_ground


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
            raise RoadlineError(tr("The layer has no roads to vote. Choose one that has some."))
        TensorField(streets, max_gap_m).save(
            saliency_path, crs=roads.crs, progress=progress.part(0, 0.5)
        )
        progress = progress.part(0.5, 1)
    closed = close(streets, max_gap_m=max_gap_m, skip=onto_paths, progress=progress)
    if bridges := [road for road in closed if road.key is None]:
        network = join_lines(network.with_roads([*network, *bridges]))
    return network.to_crs_of(roads)
