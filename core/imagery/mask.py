"""A road mask, probability or class raster from any tool, as evidence."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from ..foundation.errors import RoadlineError
from ..foundation.frame import Bounds
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .bands import band_tags
from .evidence import Evidence, encode
from .grid import TILE_PX, Grid, Window
from .nodata import AS_DECLARED, NoData
from .raster import Raster, opened

_FULL_SHARE = 0.9

_FINEST_M = 0.2
_MOST_CLASSES = 40
# Under this share of certainty a value is plainly background, and as far below certainty, road.
_PLAIN = 0.12
# Counts of votes and class numbers stay under this; percentages and bytes go above it.
_SMALL_NUMBERS = 50
_LEAST_FILL = 999
_COMPACT = 4  # a diagonal squared over an area; a square has 2
_NOT_A_MASK = tr(
    "The raster looks like a photograph, not a road mask. Give a mask or a probability "
    "raster, or use Extract roads on the photograph."
)
_PICK_A_BAND = tr(
    "The raster has several bands that differ, perhaps one for each class, so one band "
    "must be picked. Give the roads' as the band of the mask, or show it in grey in the "
    "layer's style."
)

Patches = Sequence[tuple[np.ndarray, np.ndarray]]  # the values and validity of each


@dataclass(frozen=True)
class MaskOptions:
    """`band` counts from 1. `road_values` are the classes that are road, in a raster of classes."""

    band: int | None = None
    road_values: Collection[float] = ()
    nodata: NoData = AS_DECLARED


@dataclass(frozen=True)
class _Scale:
    """How raw values become shares of certainty."""

    none: float = 0.0
    certain: float = 1.0
    road_values: tuple[float, ...] = ()
    holes_are_background: bool = False

    def to_bytes(self, raw: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.where(valid, raw.max(0), self.none).astype(np.float32)
        if self.road_values:
            share = np.isin(values, np.array(self.road_values, np.float32)).astype(np.float32)
        else:
            share = np.clip((values - self.none) / np.float32(self.certain - self.none), 0, 1)
        shares = (share * valid * 255 + 0.5).astype(np.uint8)
        return shares[None], valid | self.holes_are_background


def _valid_values(patches: Patches) -> np.ndarray:
    return np.concatenate([values[valid] for values, valid in patches])


def _certain_value(levels: np.ndarray) -> float:
    top = float(levels.max(initial=0))
    if len(levels) <= 2:
        return top if top > 0 and (top >= 1 or len(levels) == 2) else 1.0
    return 1.0 if top <= 1.001 else 100.0 if 50 < top <= 100 else 255.0 if 127 < top <= 255 else top


def _is_thin(patches: Patches) -> bool:
    """Whether the valid pixels are ribbons, and not an image with a margin."""
    solid = sum(valid.size for _, valid in patches if valid.mean() > 0.9)
    return bool(solid < 0.3 * sum(valid.sum() for _, valid in patches))


def _holds_classes(patches: Patches, levels: np.ndarray) -> bool:
    """A probability in steps is mostly at its lowest, and rises to the top by way of the others."""
    if not 2 < len(levels) <= _MOST_CLASSES or (levels % 1).any():
        return False
    lowest, top = levels[0], levels[-1]
    background = rim = steep = between = solid = 0
    for values, valid in patches:
        low, high = ndimage.minimum_filter(values, 3), ndimage.maximum_filter(values, 3)
        beside = ndimage.binary_dilation(values == top) & (values != top) & valid
        middling = valid & (values > lowest) & (values < top)
        background += np.count_nonzero(valid & (values == lowest))
        rim += np.count_nonzero(beside)
        steep += np.count_nonzero(beside & (values == lowest))
        between += np.count_nonzero(middling)
        solid += np.count_nonzero(middling & (low == high))
    has_background = background > 0.4 * sum(valid.sum() for _, valid in patches)
    if has_background and steep <= 0.1 * rim:
        return False
    if top <= _SMALL_NUMBERS:
        return True
    if solid <= 0.3 * between:
        return False
    # Values above half may all be roads, of which the maker was more or less sure.
    return bool(levels[1] <= top / 2 or not has_background or _are_blocks(patches, levels[1:]))


def _are_blocks(patches: Patches, levels: np.ndarray) -> bool:
    """Whether some value lies mostly in compact pieces, as buildings and fields do."""
    for level in levels:
        compact = total = 0
        for values, valid in patches:
            labels = ndimage.label((values == level) & valid)[0]
            for area, box in zip(np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)):
                compact += area * (sum((s.stop - s.start) ** 2 for s in box) < _COMPACT * area)
                total += area
        if compact > total / 2:
            return True
    return False


def _undeclared_fill(patches: Patches) -> float | None:
    """A value such as 9999, beside a mask or probability that has roads of its own."""
    levels = np.unique(_valid_values(patches))
    if len(levels) > 2 and levels[-1] >= _LEAST_FILL and levels[-2] <= 255:
        return float(levels[-1])
    return None


def _scale(patches: Patches, road_values: Collection[float], zero_is_nodata: bool) -> _Scale:
    values = _valid_values(patches)
    levels, thin = np.unique(values), _is_thin(patches)
    if road_values:
        return _Scale(road_values=tuple(road_values), holes_are_background=thin or zero_is_nodata)
    if thin and len(levels) == 1:
        return _Scale(float(levels[0]) - 1, float(levels[0]), holes_are_background=True)
    certain = _certain_value(levels)
    only_roads = zero_is_nodata or (thin and (values <= _PLAIN * certain).mean() < 0.1)
    if only_roads:
        patches = [(np.where(valid, each, 0), valid | True) for each, valid in patches]
        values = _valid_values(patches)
        levels = np.unique(values)
    if _holds_classes(patches, levels):
        raise RoadlineError(
            tr(
                "The raster holds classes ({names}), not a mask or a probability. Give the "
                "values that are road as the road values.",
                names=", ".join(f"{level:g}" for level in levels),
            )
        )
    if len(levels) == 2 and certain > 1:
        return _Scale(float(levels[0]), certain, holes_are_background=only_roads)
    # Most of a mask is plainly background; most of a photograph is neither black nor white.
    middling = (values > _PLAIN * certain) & (values < (1 - _PLAIN) * certain)
    if len(levels) > 2 and middling.mean() > 0.5:
        raise RoadlineError(_NOT_A_MASK)
    return _Scale(0.0, certain, holes_are_background=only_roads)


def _bands(raster: Raster, chosen: int | None) -> tuple[tuple[int, ...], int | None]:
    """The bands whose highest value counts, and the alpha band."""
    tags = band_tags(raster)
    alpha = len(tags) if len(tags) > 1 and tags[-1] == "alpha" else None
    if chosen:
        if not 1 <= chosen <= len(tags):
            raise RoadlineError(
                tr(
                    "The mask has no band {chosen}. Choose one from 1 to {count}.",
                    chosen=chosen,
                    count=len(tags),
                )
            )
        return (chosen,), alpha
    bands = tuple(range(1, len(tags) + 1 - bool(alpha)))
    sample = raster.sample(bands, alpha) if len(bands) > 1 else np.empty((1, 0))
    if (sample == sample[0]).all():
        return bands[:1], alpha
    colours = np.unique(sample, axis=1).shape[1]
    if tags[:3] != ["red", "green", "blue"] or 2 < colours <= _MOST_CLASSES:
        raise RoadlineError(_PICK_A_BAND)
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
    if not options.road_values and (fill := _undeclared_fill(patches)):
        ranges = (*raster.nodata.ranges, (fill, fill))
        raster = replace(raster, nodata=raster.nodata._replace(ranges=ranges))
        patches = [(values, valid & (values != fill)) for values, valid in patches]
    scale = _scale(patches, options.road_values, zero_is_nodata)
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
