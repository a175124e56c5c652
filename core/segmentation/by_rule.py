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

# These numbers are guesses.
PIXEL_M = 1.0  # a street is several pixels wide, and cars and markings are only a few pixels
_HALO_PX = 48  # read around a tile
# A mask made from colour has driveways and roofs in it, so these are longer than for other masks.
_MIN_SPUR_M = 15.0
_MIN_LENGTH_M = 60.0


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
    """Write what `values_of` gives for each tile, from the same pixels as the extraction."""

    def piece(tile: Window) -> Piece:
        patch, inner = tile_with_halo(imagery, grid, tile, all_bands=all_bands)
        values = np.where(patch.valid, values_of(patch), bands.nodata)
        return tile, values[(..., *inner)]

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
    """`recipe` holds all that `find_roads` depends on, so that saved tiles can be recognised."""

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
        seen = np.unique(labels[patch.valid])
        numbers = np.zeros(len(means), int)
        # In random order, so that neighbours get different colours from a colour ramp.
        numbers[seen] = numbered + 1 + np.random.default_rng(0).permutation(len(seen))
        numbered += len(seen)
        bands_by_region = np.c_[numbers, means.round()].astype(np.int32).T
        return bands_by_region[:, labels]

    bands = Bands(["region", "mean red", "mean green", "mean blue"], gdal.GDT_Int32)
    save_stage(path, imagery, grid, bands, regions_of, progress)
