"""What the two extractors without training share: from a rule for road pixels to a network."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from osgeo import gdal

from ..foundation.progress import Progress
from ..imagery import Evidence, Grid, Imagery, Patch, Window
from ..imagery.evidence import encode
from ..imagery.geotiff import Bands, Piece, write_geotiff
from ..imagery.grid import Tiling
from ..network import RoadNetwork
from ..widths.mask_network import network_from_mask
from .region_merging import merge_regions

PIXEL_M = 1.0
_HALO_PX = 48
_MIN_SPUR_M, _MIN_LENGTH_M = 15.0, 60.0


def tile_with_halo(
    imagery: Imagery, grid: Grid, tile: Window, *, all_bands: bool = False
) -> tuple[Patch, tuple[slice, slice]]:
    """A tile and what lies around it, and the slices that cut the tile out again."""
    window = tile.grown(_HALO_PX).clipped(grid.window)
    return imagery.read(grid, window, all_bands=all_bands), tile.within(window)


def save_stage(
    path: str,
    imagery: Imagery,
    grid: Grid,
    bands: Bands,
    values_of: Callable[[Patch], np.ndarray],
    progress: Progress,
    *,
    all_bands: bool = False,
) -> None:
    """Write what `values_of` gives for each tile, just as the extraction sees it."""

    def piece(tile: Window) -> Piece:
        patch, inner = tile_with_halo(imagery, grid, tile, all_bands=all_bands)
        return tile, np.where(patch.valid, values_of(patch), bands.nodata)[(..., *inner)]

    pieces = map(piece, Tiling(grid).covering())
    write_geotiff(path, grid, bands, pieces, crs=imagery.raster.crs, progress=progress)


def network_by_rule(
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
        patch, inner = tile_with_halo(imagery, grid, tile, all_bands=all_bands)
        return encode(find_roads(patch), patch.valid)[inner]

    with Evidence(
        grid, compute, recipe=lambda: (imagery, imagery.raster.fingerprint(), recipe)
    ) as mask:
        mask.prepare(progress.part(0.05, 0.55))
        network = network_from_mask(
            mask,
            marching=marching,
            min_spur_m=_MIN_SPUR_M,
            min_length_m=_MIN_LENGTH_M,
            max_gap_m=max_gap_m,
            progress=progress.part(0.55, 0.97),
        )
        if mask_path:
            mask.save(
                mask_path, crs=imagery.raster.crs, as_mask=True, progress=progress.part(0.97, 1)
            )
    return network.to_crs(imagery.raster.crs)


def save_regions(
    path: str, imagery: Imagery, grid: Grid, complexity: float, progress: Progress
) -> None:
    numbered = 0

    def regions_of(patch: Patch) -> np.ndarray:
        nonlocal numbered
        labels, means = merge_regions(patch.pixels, patch.valid, complexity=complexity)
        # Each pixel of nodata is a region too, and needs no number.
        seen, numbers = np.unique(labels[patch.valid]), np.zeros(len(means), int)
        # In no order, so that a colour ramp tells neighbours apart.
        numbers[seen] = numbered + 1 + np.random.default_rng(0).permutation(len(seen))
        numbered += len(seen)
        return np.c_[numbers, means.round()].astype(np.int32).T[:, labels]

    bands = Bands(["region", "mean red", "mean green", "mean blue"], gdal.GDT_Int32)
    save_stage(path, imagery, grid, bands, regions_of, progress)
