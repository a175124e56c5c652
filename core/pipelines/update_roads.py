"""Checking a road map against new imagery."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any, Literal

import numpy as np
from shapely.geometry import Polygon

from ..centerlines.bridge_model import bridge_chances
from ..centerlines.confidence import with_confidence
from ..centerlines.disturbance import LEAST_PROBABILITY, judge_by_disturbance
from ..centerlines.from_probability import network_from_probability
from ..centerlines.gaps import close_gaps
from ..centerlines.lettering import without_lettering
from ..centerlines.road_types import check_road_types, with_road_types
from ..cover.ground import covered_ground, hidden_ground, open_ground
from ..detection import Detector, DetectorSource, load_detector
from ..detection.loading import detector_for_a_run
from ..foundation.arguments import refusing_nan
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence, Imagery, ImageSource, open_imagery
from ..imagery.shapes import Shapes
from ..network import RoadNetwork
from ..network.clipping import cut_to, keys_outside
from ..network.index import LineIndex
from ..network.roads import ROAD_TYPES, Kind
from ..segmentation.region_merging import merge_regions
from ..updating.alignment import check_overlap
from ..updating.applying import Join, join_new_roads
from ..updating.filtered_mask import exclusion, filtered
from ..updating.map_joins import MIN_NEW_LENGTH_M, Findings, join_to_map
from ..updating.offsets import find_offsets
from ..updating.suggesting import outside_of, suggestions, without_rejected
from ..updating.verdicts import with_kinds, with_status, with_verdicts
from ..widths.dead_ends import into_turning_circles
from ..widths.from_image import finished_ways, with_profile_widths
from ..widths.mask_network import network_from_mask
from ..widths.stationing import Choices
from .train_detector import train_detector

# These numbers are guesses.
# Well over the largest offset, the widest road and the longest reach of a new road together.
_AROUND_THE_IMAGE_M = 200.0
_ON_THE_MAP_M = 0.5  # an end so near to a mapped road was joined to it
_TOUCH_M = 2.0  # a junction of new roads that lies just beyond a mapped road belongs on it
# A patch CNN takes most driveways for roads, so its dead ends and new roads must be longer.
_PATCH_CNN_SPUR_M = 20
_PATCH_CNN_LENGTH_RATIO = 1.6


@dataclass(frozen=True)
class Update:
    """Both networks are in the map's CRS. The offset is (east, north) of the map from the image.

    `joins` are the points that new roads share with mapped ones. `outside` has the keys of the mapped
    roads that lie off the image or outside its area, and so were not checked.
    """

    mapped: RoadNetwork
    new: RoadNetwork
    offset_m: tuple[float, float]
    joins: Sequence[Join] = ()
    outside: Collection[Any] = ()


@refusing_nan
def update_roads(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    kinds: Mapping[Any, Kind] | None = None,
    method: Literal["detector", "patch-cnn"] = "detector",
    detector: DetectorSource = None,
    fast: bool = False,
    threshold: float | None = None,
    thorough: bool = False,
    aligner: DetectorSource = None,
    exclude: Sequence[Any] = (),
    exclude_crs: str | None = None,
    min_length_m: float = MIN_NEW_LENGTH_M,
    road_types: Collection[str] = ROAD_TYPES,
    rejected: RoadNetwork | None = None,
    progress: Progress = SILENT,
) -> Update:
    """Give each mapped road a status, and find the roads that the map lacks.

    The offset between map and image is found and allowed for. Paths and tunnels are never
    `missing`, and nothing is suggested on the map's runways, railways and canals.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    roads : RoadNetwork
        The map, in any CRS. It may reach far beyond the image.
    kinds : mapping, optional
        By a road's `key`: `road`, `path`, `tunnel` or `other`. It overrides the map's tags.
    method : {"detector", "patch-cnn"}
        The second is Manandhar et al.'s. It learns from the map, and needs scikit-image.
    detector : path or Detector, optional
        By default the bundled detector, or a new patch CNN.
    fast : bool
        Use the detector's CNN alone. That is several times as quick, and makes more mistakes.
    threshold : float, optional
        The probability, from 0 to 1, above which a pixel is road. By default the detector's own.
    thorough : bool
        As for `extract_roads`.
    aligner : path or Detector, optional
        The detector that finds the map's offset, and that guides the training of a new patch CNN.
        By default `detector`. A patch CNN's roads are too blocky, so then it is the bundled one.
    exclude : sequence of shapely polygons
        Nothing is suggested in these.
    exclude_crs : str, optional
        Their CRS. By default that of the map.
    min_length_m : float
        The shortest new road, in metres. A link between two roads may be half as long.
    road_types : collection of str
        Which of `street`, `service` and `unpaved` to suggest. Every mapped road is checked.
    rejected : RoadNetwork, optional
        Suggestions that a review turned down, which are not made again. Those with the source
        `map` were `missing`.
    progress : Progress
        Gets the progress and the messages, and may cancel.

    Returns
    -------
    Update
        `mapped` has the given roads, each `confirmed`, `missing` or `uncertain`. `new` has the
        suggested roads. `offset_m` is how far the map lies east and north of the image, in metres.

    Raises
    ------
    RoadlineError
        If the map misses the image, an input can't be used, or a package is missing.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> update = update_roads("town.tif", read_roads("map.gpkg"))
    >>> {road.status for road in update.mapped}
    {'confirmed'}
    >>> len(update.new)
    1
    """
    imagery = open_imagery(image).decoded_once()
    warn_once_if_slow(progress)
    _check_choices(method, detector, road_types)
    roads = with_kinds(roads, kinds or {})
    local = _part_near(roads, imagery)
    aprons = [Polygon(each.coords) for each in local.obstacles if each.is_area]
    excluded = exclusion(exclude, exclude_crs or roads.crs or imagery.frame, imagery, aprons)
    if method == "patch-cnn" and not detector:
        drivable = local.of_kinds("road")
        detector = train_detector(
            imagery,
            drivable,
            method=method,
            detector=aligner,
            fast=fast,
            progress=progress.part(0, 0.4),
        ).detector
        progress = progress.part(0.4, 1)
    chosen = detector_for_a_run(detector, fast, progress)
    aligning = _aligning(chosen, aligner, fast, progress)
    threshold = chosen.threshold if threshold is None else threshold
    with chosen.evidence(imagery, thorough=thorough) as evidence:
        evidence.prepare(progress.part(0, 0.5))
        guide = evidence if aligning is chosen else aligning.sparse_evidence(imagery)
        offsets = find_offsets(local.of_kinds("road"), guide, progress)
        findings = Findings(evidence, open_ground(imagery), offsets, threshold)
        if method == "patch-cnn":
            found = _found_by_patches(
                imagery, chosen, evidence, threshold, excluded, progress.part(0.5, 0.7)
            )
            min_length_m *= _PATCH_CNN_LENGTH_RATIO
        else:
            found = _found_by_detector(imagery, findings, road_types, progress.part(0.5, 0.7))
        aligned = _checked(imagery, local, findings, progress.part(0.7, 0.95))
        new, cut = suggestions(
            _wanted(found, imagery, excluded), local, aligned, offsets, min_length_m
        )
        # New roads join paths only in a map that has nothing else.
        joinable = local.of_kinds("road" if len(roads.of_kinds("road")) else "path")
        new = with_confidence(join_to_map(new, cut, joinable, findings), evidence)
        ends = np.reshape(list(new.nodes), (-1, 2))
        on_map = set(compress(new.nodes, LineIndex(local.lines).nearest(ends)[0] < _ON_THE_MAP_M))
        first_id = 1 + max((road.way_id or 0 for road in roads), default=0)
        new = finished_ways(imagery, new, progress.part(0.95, 1), fixed=on_map, first_id=first_id)
    new = new.with_roads(replace(road, status="new") for road in new)
    mapped, outside = _whole_map(roads, local, aligned, imagery)
    if rejected is not None:
        new, mapped = without_rejected(new, mapped, rejected)
    new, joins = join_new_roads(new, roads.of_kinds("road", "path", "tunnel"), touch_m=_TOUCH_M)
    east, north = offsets.overall.tolist()
    return Update(mapped, new, (east, north), joins, outside)


def _check_choices(method: str, detector: DetectorSource, road_types: Collection[str]) -> None:
    check_road_types(road_types, known=method != "detector" or load_detector(detector).knows_types)
    if method != "detector" and set(road_types) != set(ROAD_TYPES):
        raise RoadlineError(
            tr(
                "The patch CNN can't tell road types apart. Choose all road types, or the other method."
            )
        )
    if method == "patch-cnn":
        require("skimage")


def _part_near(roads: RoadNetwork, imagery: Imagery) -> RoadNetwork:
    """The roads that can matter, in the image's frame, each with its index as its key."""
    numbered = roads.with_roads(replace(road, key=index) for index, road in enumerate(roads))
    in_frame = numbered.in_frame(imagery.frame)
    check_overlap(in_frame if len(in_frame) else roads, imagery)
    return in_frame.near(imagery.raster.bounds, _AROUND_THE_IMAGE_M)


def _aligning(
    chosen: Detector, aligner: DetectorSource, fast: bool, progress: Progress
) -> Detector:
    if not aligner and chosen.can_align:
        return chosen
    if not aligner:
        progress.info(tr("This detector can't find the map's offset, so the bundled one does."))
    return load_detector(aligner, fast=fast)


def _found_by_detector(
    imagery: Imagery, findings: Findings, road_types: Collection[str], progress: Progress
) -> RoadNetwork:
    """The roads that an extraction would find."""
    found = network_from_probability(
        findings.evidence,
        threshold=findings.threshold,
        open_ground=findings.open_ground,
        bridge_judge=partial(bridge_chances, imagery),
        road_types=road_types,
        progress=progress.part(0, 0.9),
    )
    return into_turning_circles(imagery, found, progress.part(0.9, 1))


def _found_by_patches(
    imagery: Imagery,
    cnn: Detector,
    evidence: Evidence,
    threshold: float,
    excluded: Shapes,
    progress: Progress,
) -> RoadNetwork:
    """Manandhar et al.'s steps: filter, thin, and close gaps by their disturbance cost."""
    mask = filtered(imagery, evidence, excluded, threshold, merge_regions, progress)
    found = network_from_mask(mask, min_spur_m=_PATCH_CNN_SPUR_M, progress=progress.part(0, 0.5))
    least = cnn.probability_of(LEAST_PROBABILITY)
    judge = judge_by_disturbance(imagery, covered_ground(imagery), evidence, least)
    return close_gaps(found, judge, progress=progress.part(0.5, 1))


def _checked(
    imagery: Imagery, local: RoadNetwork, findings: Findings, progress: Progress
) -> RoadNetwork:
    """The mapped roads, moved onto the image, each with its type, width and status."""
    aligned = with_road_types(findings.offsets.onto_the_image(local), findings.evidence)
    aligned = with_profile_widths(imagery, aligned, progress.part(0, 0.6), Choices())
    return with_status(aligned, findings.evidence, hidden_ground(imagery), progress.part(0.6, 1))


def _wanted(found: RoadNetwork, imagery: Imagery, excluded: Shapes) -> RoadNetwork:
    found = without_lettering(outside_of(found, excluded), imagery)
    area = imagery.raster.area
    return cut_to(found, area.shape, imagery.frame) if area else found


def _whole_map(
    roads: RoadNetwork, local: RoadNetwork, aligned: RoadNetwork, imagery: Imagery
) -> tuple[RoadNetwork, set[Any]]:
    """Every given road with its status, and the keys of those that were not checked."""
    unchecked = keys_outside(local, imagery.raster)
    checked = aligned.with_roads(road for road in aligned if road.key not in unchecked)
    outside = {road.key for road in roads} - {roads[road.key].key for road in checked}
    return with_verdicts(roads.with_ground_lengths(), checked), outside
