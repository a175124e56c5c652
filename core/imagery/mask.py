"""A road mask, probability or class raster from any tool, as evidence."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .bands import band_tags
from .datasets import opened
from .evidence import Evidence, encode
from .grid import TILE_PX, Grid, Window
from .mask_values import MAX_CLASSES, find_scale, undeclared_fill
from .nodata import AS_DECLARED, NoData
from .raster import Raster

# These numbers are guesses.
_FULL_SHARE = 0.9  # a mask with more road than this is probably inverted
_FINEST_M = 0.2  # smaller pixels take more time and don't improve a centerline


@dataclass(frozen=True)
class MaskOptions:
    """`band` counts from 1. `road_values` are the classes that are road, in a raster of classes."""

    band: int | None = None
    road_values: Collection[float] = ()
    nodata: NoData = AS_DECLARED


def _bands(raster: Raster, chosen: int | None) -> tuple[tuple[int, ...], int | None]:
    """The bands whose highest value counts, and the alpha band."""
    tags = band_tags(raster)
    alpha = len(tags) if len(tags) > 1 and tags[-1] == "alpha" else None
    if chosen:
        if not 1 <= chosen <= len(tags):
            raise RoadlineError(
                tr(
                    "The mask has no band {band}. Choose one from 1 to {count}.",
                    band=chosen,
                    count=len(tags),
                )
            )
        return (chosen,), alpha
    bands = tuple(range(1, len(tags) + 1 - bool(alpha)))
    sample = raster.sample(bands, alpha) if len(bands) > 1 else np.empty((1, 0))
    if (sample == sample[0]).all():
        return bands[:1], alpha
    colours = np.unique(sample, axis=1).shape[1]
    if tags[:3] != ["red", "green", "blue"] or 2 < colours <= MAX_CLASSES:
        raise RoadlineError(
            tr(
                "The raster has several different bands, perhaps one for each class, so one band "
                "must be picked. Give the road band as the mask's band, or show that band in grey "
                "in the layer's style."
            )
        )
    return bands, alpha  # a picture, of roads in one colour on black


def open_mask(
    path: str | os.PathLike[str],
    *,
    crs: str | None = None,
    extent: Bounds | None = None,
    area: Any = None,
    options: MaskOptions = MaskOptions(),  # noqa: B008 (frozen)
    grid: Grid | None = None,
    tile_px: int = TILE_PX,
    on_disk: bool = True,
) -> Evidence:
    """Read 0/1, 0/255, percent or float values, on the raster's own pixels unless given a grid."""
    raster = replace(
        Raster.open(os.fspath(path), crs=crs, extent=extent, area=area), nodata=options.nodata
    )
    bands, alpha = _bands(raster, options.band)
    with opened(raster.path) as dataset:
        zero_is_nodata = dataset.GetRasterBand(bands[0]).GetNoDataValue() == 0
    patches = [(raw.max(0), valid) for raw, valid in raster.patches(bands, alpha)]
    if not options.road_values and (fill := undeclared_fill(patches)):
        ranges = (*raster.nodata.ranges, (fill, fill))
        raster = replace(raster, nodata=raster.nodata._replace(ranges=ranges))
        patches = [(values, valid & (values != fill)) for values, valid in patches]
    scale = find_scale(patches, options.road_values, zero_is_nodata)
    on = grid or raster.grid(raster.pixel_m * max(1, round(_FINEST_M / raster.pixel_m)))

    def compute(tile: Window) -> np.ndarray:
        values, valid = raster.read(on.part(tile), bands, alpha, scale.to_bytes, 1, average=False)
        return encode(values[0] / np.float32(255), valid)

    return Evidence(
        on,
        compute,
        tile_px=tile_px,
        recipe=(lambda: (raster, bands, scale, raster.fingerprint())) if on_disk else None,
    )


def check_mask(mask: Evidence, progress: Progress) -> None:
    share = mask.prepare(progress)
    if share == 0:
        raise RoadlineError(
            tr(
                "The mask is empty: no pixel is road. Roads must have the high value, such "
                "as 1 or 255, or one of the road values if any are given."
            )
        )
    if share > _FULL_SHARE:
        raise RoadlineError(
            tr(
                "The mask is full: {share:.0%} of it is road. Roads must have the high value "
                "and the rest 0. If it is the other way round, give the roads' value as the "
                "road values, or invert the mask.",
                share=share,
            )
        )
