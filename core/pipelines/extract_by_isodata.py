"""Roads by ISODATA and kernel road strength, after Raziq et al."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import gdal

from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, Patch, open_imagery
from ..imagery.geotiff import Bands
from ..network import RoadNetwork
from ..network.gaps import MAX_GAP_M
from ..segmentation.by_rule import PIXEL_M, network_by_rule, save_stage
from ..segmentation.isodata import CLASSES, classify, isodata
from ..segmentation.road_colour import members_of_road, sample_patches, sample_values
from ..segmentation.shapes import keep_road_shapes, only_ribbons, reconstruct
from ..segmentation.strength import grow_to_edges, max_entropy_threshold, road_strength


def extract_by_isodata(
    image: ImageSource,
    *,
    classes: int = CLASSES,
    road_class: int | None = None,
    road_colour: Sequence[float] | None = None,
    max_gap_m: float = MAX_GAP_M,
    pixel_m: float = PIXEL_M,
    mask_path: str | None = None,
    clusters_path: str | None = None,
    strength_path: str | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Raziq et al.: ISODATA on all bands, kernel road strength, maximum entropy and thinning.

    Roads are the pixels like `road_colour` (red, green, blue), or like `road_class` (from 1, the
    darkest), or else like the most road-like class. The GeoTIFF `clusters_path` gets each pixel's
    class, and `strength_path` its road strength from 0 to 255.
    """
    imagery = open_imagery(image)
    grid = imagery.grid_no_finer_than(pixel_m)
    patches = sample_patches(imagery, grid, all_bands=True)
    values = sample_values(patches)
    centres = isodata(values, wanted=classes)
    progress.info(
        tr("Classes: ")
        + "; ".join(f"{n}: {c.round().astype(int).tolist()}" for n, c in enumerate(centres, 1))
    )
    members = members_of_road(patches, values, centres, road_class, road_colour)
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
        tr(
            "Road colour {tolist}, strength above {threshold} of 255.",
            tolist=road.round().astype(int).tolist(),
            threshold=threshold,
        )
    )

    def classes_of(patch: Patch) -> np.ndarray:
        return classify(patch.pixels, centres) + 1

    def strength_of(patch: Patch) -> np.ndarray:
        return road_strength(patch.pixels, road, covariance).astype(np.int16)

    for path, bands, values_of in (
        (clusters_path, Bands(["class"], gdal.GDT_Byte, 0), classes_of),
        (strength_path, Bands(["road strength"], gdal.GDT_Int16), strength_of),
    ):
        if path:
            save_stage(path, imagery, grid, bands, values_of, progress.part(0, 0.1), all_bands=True)
            progress = progress.part(0.1, 1)

    def find_roads(patch: Patch) -> np.ndarray:
        strong = (strength_of(patch) > threshold) & patch.valid
        ribbons = only_ribbons(reconstruct(strong), grid.pixel_m)
        return grow_to_edges(keep_road_shapes(ribbons, grid.pixel_m), patch.pixels, road)

    recipe = "isodata", road.tolist(), covariance.tolist(), threshold
    return network_by_rule(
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
