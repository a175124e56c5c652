"""The two extractors that need no training."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .errors import RoadlineError
from .foundation.packages import require
from .frame import Reprojection
from .imagery import Evidence, Grid, Imagery, ImageSource, Patch, Window, open_imagery
from .imagery.evidence import encode
from .masks import network_from_mask
from .network import RoadNetwork
from .network.gaps import MAX_GAP_M
from .progress import SILENT, Progress
from .segmentation.isodata import CLASSES, classify, isodata
from .segmentation.region_merging import COMPLEXITY, merge_regions
from .segmentation.road_colour import likeliest_road_class, sample_patches, sample_values, shades_of
from .segmentation.shapes import MIN_AREA_M2, MIN_ASPECT, keep_road_shapes, reconstruct
from .segmentation.strength import grow_to_edges, max_entropy_threshold, road_strength

PIXEL_M = 1.0
_HALO_PX, _MIN_LENGTH_M = 48, 60.0
_SAMPLE_TOLERANCE = 22.0  # grey levels


def _extract(
    imagery: Imagery,
    grid: Grid,
    find_roads: Callable[[Patch], np.ndarray],
    recipe: object,
    *,
    marching: bool,
    all_bands: bool,
    max_gap_m: float,
    mask_path: str | None,
    progress: Progress,
) -> RoadNetwork:
    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX).clipped(grid.window)
        patch = imagery.read(grid, window, all_bands=all_bands)
        return encode(find_roads(patch), patch.valid)[tile.within(window)]

    with Evidence(
        grid, compute, recipe=lambda: (imagery, imagery.raster.fingerprint(), recipe)
    ) as mask:
        mask.prepare(progress.part(0.05, 0.55))
        network = network_from_mask(
            mask,
            marching=marching,
            min_spur_m=15,
            min_length_m=_MIN_LENGTH_M,
            max_gap_m=max_gap_m,
            progress=progress.part(0.55, 0.97),
        )
        if mask_path:
            mask.save(
                mask_path, crs=imagery.raster.crs, as_mask=True, progress=progress.part(0.97, 1)
            )
    return network.to_crs(imagery.raster.crs)


def _colours_at(imagery: Imagery, grid: Grid, points: np.ndarray) -> np.ndarray:
    points = points[np.isfinite(points).all(1)]
    points = points[grid.holds(grid.to_cells(points))]
    patches = [
        imagery.read(grid, grid.window_around(point, 1))
        for point in points[:: len(points) // 200 + 1]
    ]
    colours = [np.median(patch.pixels[patch.valid], 0) for patch in patches if patch.valid.any()]
    if not colours:
        raise RoadlineError(
            "No road sample lies on the image. Put points on its roads, or check the layers' CRS."
        )
    return np.unique(np.round(np.array(colours) / 4) * 4, axis=0)


def extract_by_regions(
    image: ImageSource,
    *,
    value_range: tuple[float, float] | None = None,
    samples: np.ndarray | None = None,
    samples_crs: str | None = None,
    complexity: float = COMPLEXITY,
    min_area_m2: float = MIN_AREA_M2,
    min_aspect: float = MIN_ASPECT,
    max_gap_m: float = MAX_GAP_M,
    pixel_m: float = PIXEL_M,
    mask_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Zhou et al.: region merging, shape filters, fast marching and tensor voting.

    Road regions are those whose mean brightness (0 to 255) is in `value_range`, or whose colour
    is like that at the (n, 2) points `samples`, or else those of the most road-like class.
    """
    require("skfmm")
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    patches = sample_patches(imagery, grid)
    values, centres, road_class = sample_values(patches), np.empty((0, 3)), None
    if value_range and value_range[0] > value_range[1]:
        raise RoadlineError("The lowest road brightness is above the highest. Swap them.")
    if samples is not None:
        centres = _colours_at(
            imagery, grid, Reprojection(samples_crs or imagery.raster.crs, grid.crs)(samples)
        )
    elif not value_range:
        centres = isodata(values)
        road_class = likeliest_road_class(patches, centres)
        progress.info(
            "Road colour, chosen automatically: "
            f"{centres[road_class].round().astype(int).tolist()}."
        )

    def find_roads(patch: Patch) -> np.ndarray:
        labels, means = merge_regions(patch.pixels, patch.valid, complexity=complexity)
        is_road = np.ones(len(means), bool)
        if value_range:
            is_road = (means.mean(1) >= value_range[0]) & (means.mean(1) <= value_range[1])
        if road_class is not None:
            is_road = shades_of(road_class, centres)[classify(means, centres)]
        elif len(centres):
            is_road &= np.abs(means - centres[classify(means, centres)]).max(1) <= _SAMPLE_TOLERANCE
        return keep_road_shapes(
            is_road[labels] & patch.valid,
            grid.pixel_m,
            min_area_m2=min_area_m2,
            min_aspect=min_aspect,
        )

    recipe = (
        "regions",
        value_range,
        centres.tolist(),
        road_class,
        complexity,
        min_area_m2,
        min_aspect,
    )
    return _extract(
        imagery,
        grid,
        find_roads,
        recipe,
        marching=True,
        all_bands=False,
        max_gap_m=max_gap_m,
        mask_path=mask_path,
        progress=progress,
    )


def _members_of_road(
    patches: list[Patch],
    values: np.ndarray,
    centres: np.ndarray,
    road_class: int | None,
    colour: Sequence[float] | None,
) -> np.ndarray:
    if colour is not None:
        # A drawn road may be too rare for a class of its own, so look at every sampled pixel.
        values = np.concatenate([patch.pixels[patch.valid] for patch in patches]).astype(np.float32)
        distance = np.abs(values[:, :3] - np.array(colour[:3], np.float32)).max(1)
        if distance.min() > 3 * _SAMPLE_TOLERANCE:
            raise RoadlineError(
                "No part of the image has the road colour. Pick the colour from a road in "
                "the image."
            )
        return values[distance <= distance.min() + 1.5 * _SAMPLE_TOLERANCE]
    if road_class is not None and not 1 <= road_class <= len(centres):
        raise RoadlineError(
            f"There is no class {road_class}: ISODATA found {len(centres)}. The log lists them."
        )
    label = road_class - 1 if road_class else likeliest_road_class(patches, centres)
    return values[shades_of(label, centres)[classify(values, centres)]]


def extract_by_isodata(
    image: ImageSource,
    *,
    classes: int = CLASSES,
    road_class: int | None = None,
    road_colour: Sequence[float] | None = None,
    max_gap_m: float = MAX_GAP_M,
    pixel_m: float = PIXEL_M,
    mask_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Raziq et al.: ISODATA on all bands, kernel road strength, maximum entropy and thinning.

    Roads are the pixels like `road_colour` (red, green, blue), or like `road_class` (from 1, the
    darkest), or else like the most road-like class.
    """
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    patches = sample_patches(imagery, grid, all_bands=True)
    values = sample_values(patches)
    centres = isodata(values, wanted=classes)
    progress.info(
        "Classes: "
        + "; ".join(f"{n}: {c.round().astype(int).tolist()}" for n, c in enumerate(centres, 1))
    )
    members = _members_of_road(patches, values, centres, road_class, road_colour)
    road, offsets = np.median(members, 0), members - members.mean(0)
    covariance = 4 * offsets.T @ offsets / len(members) + 8**2 * np.eye(len(road))
    strengths = np.concatenate(
        [road_strength(p.pixels, road, covariance)[p.valid] for p in patches]
    )
    # Pixels of no strength at all are most of a scene, and would drown the choice.
    threshold = max_entropy_threshold(
        np.bincount(strengths, minlength=256) * (np.arange(256) > 8) + 1e-9
    )
    progress.info(
        f"Road colour {road.round().astype(int).tolist()}, strength above {threshold} of 255."
    )

    def find_roads(patch: Patch) -> np.ndarray:
        strong = (road_strength(patch.pixels, road, covariance) > threshold) & patch.valid
        return grow_to_edges(
            keep_road_shapes(reconstruct(strong), grid.pixel_m), patch.pixels, road
        )

    recipe = "isodata", road.tolist(), covariance.tolist(), threshold
    return _extract(
        imagery,
        grid,
        find_roads,
        recipe,
        marching=False,
        all_bands=True,
        max_gap_m=max_gap_m,
        mask_path=mask_path,
        progress=progress,
    )
