"""Where the image could hide a road, and where it plainly shows the ground."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from ..imagery import Evidence, Grid, Imagery, Patch, Window
from ..imagery.evidence import encode
from ..imagery.grid import TILE_PX
from . import land_cover

# These numbers are guesses.
_PIXEL_M = 1.0  # that of the land-cover rules
_HALO_PX = 48  # more than half of their largest window
# The fewer places a kind of ground is asked for, the smaller its tiles.
_OPEN_TILE_PX = 128
_COVERED_TILE_PX = 256
_HIDDEN_TILE_PX = 512
HIDDEN = 0.75

Classify = Callable[[Patch], np.ndarray]


def _classify_tile(
    imagery: Imagery, grid: Grid, classify: Classify, infrared: bool, tile: Window
) -> np.ndarray:
    window = tile.grown(_HALO_PX)
    patch = imagery.read(grid, window, all_bands=infrared)
    return encode(classify(patch), patch.valid)[tile.within(window)]


def _mapped(
    imagery: Imagery,
    classify: Classify,
    tile_px: int,
    *,
    infrared: bool = False,
    executor: Executor | None = None,
) -> Evidence:
    grid = imagery.grid_no_finer_than(_PIXEL_M)
    compute = partial(_classify_tile, imagery, grid, classify, infrared)
    return Evidence(grid, compute, tile_px=tile_px, executor=executor)


def hidden_ground(imagery: Imagery) -> Evidence:
    """`HIDDEN` under canopy, shadow, cloud and tiles without imagery, and 1 under a flat colour."""
    infrared = imagery.roles.infrared is not None

    def hidden(patch: Patch) -> np.ndarray:
        covered = HIDDEN * land_cover.hidden(patch, infrared=infrared)
        return np.maximum(covered, land_cover.painted_over(patch))

    return _mapped(imagery, hidden, _HIDDEN_TILE_PX, infrared=infrared)


def covered_ground(imagery: Imagery) -> Evidence:
    """1 under any vegetation, and in shadow."""
    infrared = imagery.roles.infrared is not None

    def covered(patch: Patch) -> np.ndarray:
        return land_cover.vegetation(patch, infrared=infrared) | land_cover.shadow(patch)

    return _mapped(imagery, covered, _COVERED_TILE_PX, infrared=infrared)


def open_ground(imagery: Imagery, executor: Executor | None = None) -> Evidence:
    """As `land_cover.openness`."""
    return _mapped(imagery, land_cover.openness, _OPEN_TILE_PX, executor=executor)


def blank_ground(imagery: Imagery) -> Evidence:
    """1 under solid cloud, and on a provider's tiles without imagery."""
    return _mapped(imagery, land_cover.blank, _HIDDEN_TILE_PX)


def placeholder_tiles(imagery: Imagery, executor: Executor | None = None) -> Evidence:
    """1 on a provider's tiles without imagery."""
    return _mapped(imagery, land_cover.placeholder, TILE_PX, executor=executor)
