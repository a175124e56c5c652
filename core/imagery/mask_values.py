"""What the values of a mask mean, guessed from a sample of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr

# These numbers are guesses.
MAX_CLASSES = 40  # land-cover maps have fewer, so more values are a probability or a picture
# Below this share of the top value a pixel is clearly background. As near the top, it is road.
_CLEAR_SHARE = 0.12
# Counts of votes and class numbers stay under this; percentages and bytes go above it.
_SMALL_NUMBERS = 50
_MAX_PROBABILITY = 1.001  # 1, with room for rounding errors
_MIN_FILL_VALUE = 999  # fill values are 999, 9999 and the like, far above any byte
_MAX_BLOCK_ELONGATION = 4  # a diagonal squared over an area; a square has 2
_FULL_PATCH_SHARE = 0.9  # roads alone seldom cover more of a sampled square
_MAX_SHARE_IN_FULL_PATCHES = 0.3  # of the valid pixels; an image with a margin has more there
_MIN_BACKGROUND_SHARE = 0.4  # of the pixels; a probability is mostly at its lowest value
_MAX_STEEP_SHARE = 0.1  # of the pixels beside the top value; a probability falls gradually
_MAX_FLAT_SHARE = 0.3  # of the middle values; in a probability these are slopes, not areas
_MAX_LOW_SHARE = 0.1  # of the valid pixels; with fewer low values, the background is nodata

Patches = Sequence[tuple[np.ndarray, np.ndarray]]  # the values and validity of each


@dataclass(frozen=True)
class Scale:
    """How raw values become probabilities."""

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


def _valid_count(patches: Patches) -> int:
    return sum(valid.sum() for _, valid in patches)


def _certain_value(levels: np.ndarray) -> float:
    """The value that stands for a probability of 1."""
    top = float(levels.max(initial=0))
    if len(levels) <= 2:
        return top if top > 0 and (top >= 1 or len(levels) == 2) else 1.0
    if top <= _MAX_PROBABILITY:
        return 1.0
    for full_scale in (100, 255):  # percentages and bytes
        if full_scale // 2 < top <= full_scale:
            return float(full_scale)
    return top


def _is_thin(patches: Patches) -> bool:
    """Whether the valid pixels are narrow strips, and not an image with a margin."""
    in_full_patches = sum(valid.size for _, valid in patches if valid.mean() > _FULL_PATCH_SHARE)
    return bool(in_full_patches < _MAX_SHARE_IN_FULL_PATCHES * _valid_count(patches))


def _holds_classes(patches: Patches, levels: np.ndarray) -> bool:
    """Tell classes from a rounded probability, which is mostly at its lowest and rises gradually."""
    if not 2 < len(levels) <= MAX_CLASSES or (levels % 1).any():
        return False
    lowest, top = levels[0], levels[-1]
    background = edge = steep = between = flat = 0
    for values, valid in patches:
        low, high = ndimage.minimum_filter(values, 3), ndimage.maximum_filter(values, 3)
        beside_top = ndimage.binary_dilation(values == top) & (values != top) & valid
        in_between = valid & (values > lowest) & (values < top)
        background += np.count_nonzero(valid & (values == lowest))
        edge += np.count_nonzero(beside_top)
        steep += np.count_nonzero(beside_top & (values == lowest))
        between += np.count_nonzero(in_between)
        flat += np.count_nonzero(in_between & (low == high))
    has_background = background > _MIN_BACKGROUND_SHARE * _valid_count(patches)
    if has_background and steep <= _MAX_STEEP_SHARE * edge:
        return False
    if top <= _SMALL_NUMBERS:
        return True
    if flat <= _MAX_FLAT_SHARE * between:
        return False
    # Values above half may all be roads, each with its own confidence.
    return bool(levels[1] <= top / 2 or not has_background or _are_blocks(patches, levels[1:]))


def _are_blocks(patches: Patches, levels: np.ndarray) -> bool:
    """Whether some value lies mostly in compact pieces, as buildings and fields do."""
    for level in levels:
        compact = total = 0
        for values, valid in patches:
            labels = ndimage.label((values == level) & valid)[0]
            for area, box in zip(np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)):
                diagonal_squared = sum((side.stop - side.start) ** 2 for side in box)
                compact += area * (diagonal_squared < _MAX_BLOCK_ELONGATION * area)
                total += area
        if compact > total / 2:
            return True
    return False


def undeclared_fill(patches: Patches) -> float | None:
    """A fill value such as 9999, in a mask or probability that also has roads."""
    levels = np.unique(_valid_values(patches))
    if len(levels) > 2 and levels[-1] >= _MIN_FILL_VALUE and levels[-2] <= 255:
        return float(levels[-1])
    return None


def _check_not_classes(patches: Patches, levels: np.ndarray) -> None:
    if _holds_classes(patches, levels):
        raise RoadlineError(
            tr(
                "The raster holds classes ({values}), not a mask or a probability. Give the "
                "values that are road as the road values.",
                values=", ".join(f"{level:g}" for level in levels),
            )
        )


def _check_not_a_photograph(values: np.ndarray, certain: float) -> None:
    """Most of a mask is clearly background. Most of a photograph is neither black nor white."""
    in_between = (values > _CLEAR_SHARE * certain) & (values < (1 - _CLEAR_SHARE) * certain)
    if in_between.mean() > 0.5:
        raise RoadlineError(
            tr(
                "The raster looks like a photograph, not a road mask. Give a mask or a "
                "probability raster, or use Extract roads on the photograph."
            )
        )


def find_scale(patches: Patches, road_values: Collection[float], zero_is_nodata: bool) -> Scale:
    values = _valid_values(patches)
    levels = np.unique(values)
    thin = _is_thin(patches)
    if road_values:
        return Scale(road_values=tuple(road_values), holes_are_background=thin or zero_is_nodata)
    if thin and len(levels) == 1:
        return Scale(float(levels[0]) - 1, float(levels[0]), holes_are_background=True)
    certain = _certain_value(levels)
    is_low = values <= _CLEAR_SHARE * certain
    only_roads = zero_is_nodata or (thin and is_low.mean() < _MAX_LOW_SHARE)
    if only_roads:
        patches = [(np.where(valid, each, 0), valid | True) for each, valid in patches]
        values = _valid_values(patches)
        levels = np.unique(values)
    _check_not_classes(patches, levels)
    if len(levels) == 2 and certain > 1:
        return Scale(float(levels[0]), certain, holes_are_background=only_roads)
    if len(levels) > 2:
        _check_not_a_photograph(values, certain)
    return Scale(0.0, certain, holes_are_background=only_roads)
