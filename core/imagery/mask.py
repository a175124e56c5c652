"""A road mask or probability raster from any tool, as evidence."""

from __future__ import annotations

import os

import numpy as np

from ..errors import RoadlineError
from ..frame import Bounds
from .bands import find_band_roles
from .evidence import Evidence, encode
from .grid import TILE_PX, Grid, Window
from .raster import Raster, opened

_FINEST_M = 0.2
_NOT_A_MASK = (
    "The raster looks like a photograph, not a road mask. Give a mask or a probability raster, "
    "or use Extract roads on the photograph."
)


def open_mask(
    path: str | os.PathLike[str],
    *,
    crs: str | None = None,
    extent: Bounds | None = None,
    grid: Grid | None = None,
    tile_px: int = TILE_PX,
    on_disk: bool = True,
) -> Evidence:
    """Read 0/1, 0/255, percent or float values, on the raster's own pixels unless given a grid."""
    raster = Raster.open(os.fspath(path), crs=crs, extent=extent)
    roles = find_band_roles(raster)
    bands = tuple(dict.fromkeys((roles.red, roles.green, roles.blue)))
    with opened(raster.path) as dataset:
        background_is_nodata = dataset.GetRasterBand(1).GetNoDataValue() == 0
    full = _road_value(raster.sample(bands, roles.alpha))
    on = grid or raster.grid(raster.pixel_m * max(1, round(_FINEST_M / raster.pixel_m)))

    def to_bytes(raw: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        share = np.clip(np.where(valid, raw.max(0), 0) / np.float32(full), 0, 1)
        return (share * 255 + 0.5).astype(np.uint8)[None], valid | background_is_nodata

    def compute(tile: Window) -> np.ndarray:
        values, valid = raster.read(on.part(tile), bands, roles.alpha, to_bytes, 1, average=False)
        return encode(values[0] / np.float32(255), valid)

    return Evidence(
        on,
        compute,
        tile_px=tile_px,
        recipe=(lambda: (raster, raster.fingerprint())) if on_disk else None,
    )


def _road_value(sample: np.ndarray) -> float:
    """The value that means certain road."""
    values = sample.max(0) if sample.size else np.zeros(1)
    levels, top = np.unique(values), float(values.max())
    if len(levels) <= 2:
        return top if top > 0 and (top >= 1 or len(levels) == 2) else 1.0
    full = 1.0 if top <= 1.001 else 100.0 if 50 < top <= 100 else 255.0 if 127 < top <= 255 else top
    # Most of a mask is plainly background; most of a photograph is neither black nor white.
    if ((values > 0.12 * full) & (values < 0.88 * full)).mean() > 0.5:
        raise RoadlineError(_NOT_A_MASK)
    return full
