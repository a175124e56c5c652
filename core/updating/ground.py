"""Where the image could hide a road, and where it plainly shows the ground."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..imagery import Evidence, Imagery, Patch, Window
from ..imagery.evidence import encode
from ..network import RoadNetwork
from ..network.polyline import points_at
from . import land_cover

_HALO_PX = 48
_PROBES = np.array([0.2, 0.5, 0.8])


def _mapped(
    imagery: Imagery, classify: Callable[[Patch], np.ndarray], tile_px: int, infrared: bool = False
) -> Evidence:
    grid = imagery.grid_no_finer_than(1.0)

    def compute(tile: Window) -> np.ndarray:
        window = tile.grown(_HALO_PX)
        patch = imagery.read(grid, window, all_bands=infrared)
        return encode(classify(patch), patch.valid)[tile.within(window)]

    return Evidence(grid, compute, tile_px=tile_px)


def hidden_ground(imagery: Imagery) -> Evidence:
    """1 under canopy, shadow and cloud, and on a provider's tiles without imagery."""
    infrared = imagery.roles.infrared is not None
    return _mapped(imagery, partial(land_cover.hidden, infrared=infrared), 512, infrared)


def covered_ground(imagery: Imagery) -> Evidence:
    """1 under any vegetation, and in shadow."""
    infrared = imagery.roles.infrared is not None

    def covered(patch: Patch) -> np.ndarray:
        return land_cover.vegetation(patch, infrared=infrared) | land_cover.shadow(patch)

    return _mapped(imagery, covered, 256, infrared)


def open_ground(imagery: Imagery) -> Evidence:
    """As `land_cover.openness`. Its tiles are small, since few are asked for."""
    return _mapped(imagery, land_cover.openness, 128)


def blank_ground(imagery: Imagery) -> Evidence:
    """1 under solid cloud, and on a provider's tiles without imagery."""
    return _mapped(imagery, land_cover.blank, 512)


def without_lettering(found: RoadNetwork, imagery: Imagery) -> RoadNetwork:
    """A line of text on a tile without imagery looks much like a road."""
    tiles = _mapped(imagery, land_cover.placeholder, 1024)
    points = np.reshape([points_at(r.coords, _PROBES * r.length) for r in found], (-1, 3, 2))
    on_tiles = (tiles.sample(points) > 0.5).all(1)
    return found.with_roads(road for road, drawn in zip(found, on_tiles) if not drawn)
