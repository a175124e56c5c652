"""Checking a road map against new imagery."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from shapely.geometry import Point

from .detection import DetectorSource, load_detector
from .foundation.blas import warn_once_if_slow
from .foundation.libraries import part_outside
from .frame import Reprojection
from .imagery import Evidence, Imagery, ImageSource, Window, open_imagery, open_mask
from .imagery.evidence import encode
from .learning import train_detector
from .masks import check_mask, network_from_mask
from .measuring import with_image_widths, with_profile_widths
from .network import RoadNetwork
from .network.disturbance import judge_by_disturbance
from .network.doubt import with_confidence
from .network.from_probability import network_from_probability
from .network.gaps import close_gaps
from .network.polyline import norms
from .network.road_types import check_road_types, with_road_types
from .network.roads import ROAD_TYPES, Node
from .progress import SILENT, Progress
from .shapes import Shapes, parts_of, polygons_in
from .updating import comparison, land_cover
from .updating.alignment import check_overlap, find_offset, shifted
from .maps.osm_tags import Kind

_HALO_PX = 112


@dataclass(frozen=True)
class Update:
    """Both networks are in the map's CRS. The offset is (east, north) of the map from the image."""

    mapped: RoadNetwork
    new: RoadNetwork
    offset_m: tuple[float, float]


def _exclusion(polygons: Sequence[Any], crs: str, imagery: Imagery) -> Shapes:
    move = Reprojection(crs, imagery.frame)
    return Shapes(polygons_in(polygon, move) for polygon in polygons)


def _filtered(
    imagery: Imagery, mask: Evidence, excluded: Shapes, threshold: float, progress: Progress
) -> Evidence:
    infrared = imagery.roles.infrared is not None
    if not infrared:
        progress.info(
            "The image has no near-infrared band, so vegetation is found by the excess green "
            "index, not NDVI."
        )

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX)
        patch, values = imagery.read(mask.grid, window, all_bands=infrared), mask.read(window)
        road = land_cover.filter_mask(
            patch, (values > threshold) & ~excluded.rasterise(patch.grid), infrared=infrared
        )
        return encode(road, patch.valid & ~np.isnan(values))[tile.within(window)]

    return Evidence(mask.grid, compute)


def filter_segments(
    image: ImageSource,
    mask: str | os.PathLike[str],
    *,
    mask_crs: str | None = None,
    exclude: Sequence[Any] = (),
    exclude_crs: str | None = None,
    threshold: float = 0.5,
    progress: Progress = SILENT,
) -> Evidence:
    """A mask without buildings, vegetation, shadow, car parks and `exclude`; `save` writes it."""
    imagery = open_imagery(image)
    evidence = open_mask(mask, crs=mask_crs, grid=imagery.grid_no_finer_than(1.0), on_disk=False)
    check_mask(evidence, progress)
    return _filtered(
        imagery,
        evidence,
        _exclusion(exclude, exclude_crs or imagery.raster.crs, imagery),
        threshold,
        progress,
    )


def _hidden(imagery: Imagery) -> Evidence:
    grid, infrared = imagery.grid_no_finer_than(1.0), imagery.roles.infrared is not None

    def compute(tile: Window) -> np.ndarray:
        patch = imagery.read(grid, tile.grown(48), all_bands=infrared)
        return encode(land_cover.hidden(patch, infrared=infrared), patch.valid)[
            tile.within(tile.grown(48))
        ]

    return Evidence(grid, compute, tile_px=512)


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


def _in_map_crs(
    new: RoadNetwork, joins: Mapping[Node, int], metric: RoadNetwork, original: RoadNetwork
) -> RoadNetwork:
    """Reprojecting moves an end a hair off its road, so put it back, in the map's own numbers."""
    moved = new.to_crs(original.crs or new.crs)
    for road, result in zip(new, moved):
        for end, node in ((0, road.node(True)), (-1, road.node(False))):
            if node in joins and result is not road:
                apart, target = norms(metric[joins[node]].coords - node), original[joins[node]]
                on_line = target.geometry.interpolate(
                    target.geometry.project(Point(result.coords[end]))
                )
                result.coords[end] = (
                    target.coords[apart.argmin()] if apart.min() < 1e-6 else on_line.coords[0]
                )
    return moved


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
    progress: Progress = SILENT,
) -> Update:
    """Give each mapped road a status, and find the roads that the map lacks.

    `kinds` says, by a road's `key`, which are paths or tunnels; those are never `missing`.
    `exclude` holds shapely polygons in which nothing is suggested, and `road_types` says which of
    `street`, `service` and `unpaved` are. Every mapped road is checked, whatever its type.
    """
    imagery = open_imagery(image)
    warn_once_if_slow(progress)
    check_road_types(road_types, known=method == "detector" and load_detector(detector).knows_types)
    network = roads.with_roads(
        replace(road, key=index) for index, road in enumerate(roads)
    ).in_frame(imagery.frame)
    kind = [(kinds or {}).get(road.key, "road") for road in roads]
    check_overlap(roads, imagery)
    drivable = network.with_roads(road for road in network if kind[road.key] == "road")
    excluded = _exclusion(exclude, exclude_crs or roads.crs or imagery.frame, imagery)
    if method == "patch-cnn":
        judge = judge_by_disturbance(imagery)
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
            mask = _filtered(imagery, evidence, excluded, chosen.model.threshold, progress)
            found = network_from_mask(mask, min_spur_m=20, progress=progress.part(0.5, 0.6))
            found = close_gaps(found, judge, progress=progress.part(0.6, 0.7))
            min_length_m *= 1.6  # a patch CNN takes most driveways for roads
        else:
            # Most true roads are on the map already, so a suggestion must be surer than usual.
            found = network_from_probability(
                evidence,
                threshold=chosen.sure_threshold,
                road_types=road_types,
                progress=progress.part(0.5, 0.7),
            )
        aligned = with_road_types(shifted(network, -offset), evidence)
        aligned = with_profile_widths(imagery, aligned, progress.part(0.7, 0.85))
        aligned = comparison.with_status(
            aligned,
            evidence,
            _hidden(imagery),
            progress.part(0.85, 0.95),
        )
        above_ground = network.with_roads(road for road in network if kind[road.key] != "tunnel")
        covering = [road for road in aligned if kind[road.key] != "tunnel"]
        new, cut = comparison.unmapped(
            _outside(found, excluded), network.with_roads([*covering, *above_ground])
        )
        new = comparison.worth_suggesting(new, cut, min_length_m)
        joinable = drivable if len(drivable) else above_ground
        new, joins = comparison.join_to_map(new, cut, joinable, 20 + float(norms(offset)))
        new = with_image_widths(imagery, with_confidence(new, evidence), progress.part(0.95, 1))
    checked = [
        replace(
            road, status="uncertain", confidence=0.0, source="map", width_m=None, road_type=None
        )
        for road in roads
    ]
    for road in aligned:
        original = roads[road.key]
        if road.status == "missing" and kind[road.key] != "road":
            road = replace(road, status="uncertain")
        if road.status == "missing" or kind[road.key] == "tunnel":
            road = replace(road, width_m=None, width_min=None, width_max=None, width_cls=None)
        if road.status != "confirmed" or kind[road.key] != "road":
            road = replace(road, road_type=None)
        checked[road.key] = replace(
            road, coords=original.coords, key=original.key, ground_length=road.length
        )
    new = new.with_roads(replace(road, status="new") for road in new)
    targets = roads.with_roads(roads[road.key] for road in joinable)
    return Update(
        roads.with_roads(checked),
        _in_map_crs(new, joins, joinable, targets),
        (float(offset[0]), float(offset[1])),
    )
