"""Checking a road map against new imagery."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from shapely.geometry import Polygon

from ..detection import DetectorSource, load_detector
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.libraries import part_outside
from ..foundation.packages import require
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, open_imagery
from ..imagery.shapes import Shapes, parts_of
from ..network import RoadNetwork
from ..network.clipping import cut_to, keys_outside
from ..network.disturbance import LEAST_PROBABILITY, judge_by_disturbance
from ..network.doubt import with_confidence
from ..network.from_probability import network_from_probability
from ..network.gaps import close_gaps
from ..network.road_types import check_road_types, with_road_types
from ..network.roads import ROAD_TYPES, Kind, Node, Way
from ..segmentation.region_merging import merge_regions
from ..updating import comparison
from ..updating.alignment import check_overlap, find_offset, shifted
from ..updating.applying import Join, as_rejected, find_again, join_new_roads, lying_on
from ..updating.filtered_mask import exclusion, filtered
from ..updating.ground import covered_ground, hidden_ground, open_ground, without_lettering
from ..updating.unmapped import clear_of, unmapped
from ..widths.from_image import with_image_widths, with_profile_widths
from ..widths.mask_network import network_from_mask
from .train_detector import train_detector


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


def _outside(network: RoadNetwork, excluded: Shapes) -> RoadNetwork:
    roads = []
    for road in network:
        line = road.geometry
        for polygon in excluded.near(line.bounds):
            line = line if line.is_empty else part_outside(line, polygon)
        roads += [
            road.with_coords(np.asarray(part.coords)) for part in parts_of(line, "LineString")
        ]
    return network.with_roads(roads)


def _with_kinds(roads: RoadNetwork, kinds: Mapping[Any, Kind]) -> RoadNetwork:
    ways = {
        "tunnel": Way("tunnel", -1, underground=True),
        "path": Way("path"),
        "other": Way("other"),
    }
    return roads.with_roads(
        replace(road, way=ways.get(kinds[road.key], Way())) if road.key in kinds else road
        for road in roads
    )


def _suggestions(
    found: RoadNetwork,
    network: RoadNetwork,
    aligned: RoadNetwork,
    offset: np.ndarray,
    min_length_m: float,
) -> tuple[RoadNetwork, set[Node]]:
    """What is found clear of the map, both where it is drawn and where it lies on the image."""
    obstacles = [each._replace(coords=each.coords - offset) for each in network.obstacles]
    found = clear_of(found, obstacles)
    covering = [road for road in (*aligned, *network) if not road.way.underground]
    new, cut = unmapped(found, network.with_roads(covering))
    return comparison.worth_suggesting(new, cut, min_length_m), cut


def _not_again(
    new: RoadNetwork, mapped: RoadNetwork, rejected: RoadNetwork
) -> tuple[RoadNetwork, RoadNetwork]:
    of_map = rejected.with_roads(road for road in rejected if road.source == "map")
    others = rejected.with_roads(road for road in rejected if road.source != "map")
    kept = set(find_again(of_map, mapped).values())
    return (
        new.with_roads(road for road, again in zip(new, lying_on(new, others)) if not again),
        mapped.with_roads(
            as_rejected(road) if road.key in kept and road.status != "confirmed" else road
            for road in mapped
        ),
    )


def _verdicts(roads: RoadNetwork, aligned: RoadNetwork) -> RoadNetwork:
    """The given roads, with what the image says of them. Keys of `aligned` are their indices."""
    unseen: dict[str, Any] = dict.fromkeys(("width_m", "width_min", "width_max", "width_cls"))
    checked = [
        replace(road, status="uncertain", confidence=0.0, source="map", road_type=None, **unseen)
        for road in roads
    ]
    for road in aligned:
        original, kind = roads[road.key], road.way.kind
        if road.way.underground:  # whatever shows there lies above it
            road = replace(road, status="uncertain", confidence=0.0)
        elif road.status == "missing" and kind != "road":
            road = replace(road, status="uncertain", **unseen)
        if road.status == "missing" or kind == "tunnel":
            road = replace(road, **unseen)
        if road.status != "confirmed" or kind != "road":
            road = replace(road, road_type=None)
        checked[road.key] = replace(
            road, coords=original.coords, key=original.key, ground_length=road.length
        )
    return roads.with_roads(checked)


def update_roads(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    kinds: Mapping[Any, Kind] | None = None,
    method: Literal["detector", "patch-cnn"] = "detector",
    detector: DetectorSource = None,
    exclude: Sequence[Any] = (),
    exclude_crs: str | None = None,
    min_length_m: float = comparison.MIN_NEW_LENGTH_M,
    road_types: Collection[str] = ROAD_TYPES,
    rejected: RoadNetwork | None = None,
    progress: Progress = SILENT,
) -> Update:
    """Give each mapped road a status, and find the roads that the map lacks.

    Paths and tunnels are never `missing`; `kinds` overrides, by a road's `key`, which those are.
    Nothing is suggested on the map's `obstacles`.
    `exclude` holds shapely polygons in which nothing is suggested, and `road_types` says which of
    `street`, `service` and `unpaved` are. Every mapped road is checked, whatever its type.
    `rejected` are suggestions that a review turned down; those with the source `map` were `missing`.
    They are not made again.
    """
    imagery = open_imagery(image)
    warn_once_if_slow(progress)
    check_road_types(road_types, known=method != "detector" or load_detector(detector).knows_types)
    if method != "detector" and set(road_types) != set(ROAD_TYPES):
        raise RoadlineError(
            tr(
                "The patch CNN can't tell road types apart. Choose all road types, or the "
                "other method."
            )
        )
    roads = _with_kinds(roads, kinds or {})
    network = roads.with_roads(
        replace(road, key=index) for index, road in enumerate(roads)
    ).in_frame(imagery.frame)
    check_overlap(roads, imagery)
    drivable = network.of_kinds("road")
    aprons = [Polygon(each.coords) for each in network.obstacles if each.is_area]
    excluded = exclusion(exclude, exclude_crs or roads.crs or imagery.frame, imagery, aprons)
    ground = open_ground(imagery)
    if method == "patch-cnn":
        require("skimage")
        if not detector:
            detector = train_detector(
                imagery, drivable, method="patch-cnn", progress=progress.part(0, 0.4)
            ).detector
            progress = progress.part(0.4, 1)
    chosen = load_detector(detector)
    with chosen.evidence(imagery) as evidence:
        evidence.prepare(progress.part(0, 0.5))
        # A patch CNN's roads are too blocky to align by; it was trained on the same alignment.
        sharp = (
            load_detector().evidence(imagery, tile_px=512, on_disk=False)
            if chosen.is_patch_cnn
            else evidence
        )
        offset = find_offset(drivable, sharp, progress)
        if method == "patch-cnn":
            mask = filtered(
                imagery, evidence, excluded, chosen.model.threshold, merge_regions, progress
            )
            found = network_from_mask(mask, min_spur_m=20, progress=progress.part(0.5, 0.6))
            least = chosen.probability_of(LEAST_PROBABILITY)
            judge = judge_by_disturbance(imagery, covered_ground(imagery), evidence, least)
            found = close_gaps(found, judge, progress=progress.part(0.6, 0.7))
            min_length_m *= 1.6  # a patch CNN takes most driveways for roads
        else:
            # Most true roads are on the map already, so a suggestion must be surer than usual.
            found = network_from_probability(
                evidence,
                threshold=chosen.sure_threshold,
                open_ground=ground,
                road_types=road_types,
                progress=progress.part(0.5, 0.7),
            )
        aligned = with_road_types(shifted(network, -offset), evidence)
        aligned = with_profile_widths(imagery, aligned, progress.part(0.7, 0.85))
        aligned = comparison.with_status(
            aligned, evidence, hidden_ground(imagery), progress.part(0.85, 0.95)
        )
        found = without_lettering(_outside(found, excluded), imagery)
        if imagery.raster.area:
            found = cut_to(found, imagery.raster.area.shape, imagery.frame)
        new, cut = _suggestions(found, network, aligned, offset, min_length_m)
        joinable = drivable if len(drivable) else network.of_kinds("path")
        new = comparison.join_to_map(new, cut, joinable, comparison.View(evidence, ground, offset))
        new = with_image_widths(imagery, with_confidence(new, evidence), progress.part(0.95, 1))
    new = new.with_roads(replace(road, status="new") for road in new)
    unchecked = keys_outside(network, imagery.raster)
    checked = {roads[road.key].key for road in network if road.key not in unchecked}
    outside = {road.key for road in roads} - checked
    mapped = _verdicts(
        roads.with_ground_lengths(),
        aligned.with_roads(r for r in aligned if r.key not in unchecked),
    )
    if rejected is not None:
        new, mapped = _not_again(new, mapped, rejected)
    new, joins = join_new_roads(new, roads.of_kinds("road", "path", "tunnel"))
    return Update(mapped, new, (float(offset[0]), float(offset[1])), joins, outside)
