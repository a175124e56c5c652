"""From the probability of a road's whole surface to a ribbon along its middle."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from .skeleton import fill_holes, thin
from .targets import ribbon

# These numbers are guesses.
_FAINT = 0.1  # the least probability that the network's steps take for a road
_CREST_PX = 13  # a faint road must stand out from this much around it
_WIDEST_M = 36.0  # a wider surface keeps a wide middle
_ROUNDS_PER_PIXEL = 0.75  # of a road's width: a half, and more where the road runs diagonally
# A hole that a few cars or a lorry leave.
_HOLE_M2 = 30.0
_LONGEST_HOLE_M = 16.0
_HOLE_FILTER_PX = 7  # reaches the road from the middle of such a hole
_RIBBON_REACH_PX = 6  # `ribbon` is 0 from here on


def _rounds(pixel_m: float) -> int:
    return math.ceil(_ROUNDS_PER_PIXEL * _WIDEST_M / pixel_m)


def _hole_span_px(pixel_m: float) -> int:
    return math.ceil(_LONGEST_HOLE_M / pixel_m)


def _half_width_px(pixel_m: float) -> int:
    return math.ceil(_WIDEST_M / 2 / pixel_m)


def reach_px(pixel_m: float) -> int:
    """How far away the surface can change the ribbon. Each round of thinning has two passes."""
    filters = _CREST_PX // 2 + _hole_span_px(pixel_m) + _RIBBON_REACH_PX
    return filters + 2 * _half_width_px(pixel_m) + 2 * _rounds(pixel_m)


def _mirrored_outwards(surface: np.ndarray, valid: np.ndarray, by_px: int) -> np.ndarray:
    """Beyond the image's edge and into nodata, or thinning would draw a wide road back from there."""
    if not valid.all():
        away, nearest = ndimage.distance_transform_edt(~valid, return_indices=True)
        places = 2 * nearest - np.indices(valid.shape)
        rows, columns = (at.clip(0, size - 1) for at, size in zip(places, valid.shape))
        surface = surface[rows, columns] * (away <= by_px)
    return np.pad(surface, by_px, "symmetric")


def along_the_middle(surface: np.ndarray, valid: np.ndarray, pixel_m: float) -> np.ndarray:
    """The probability within a ribbon's width of the surface's skeleton, and little elsewhere."""
    margin = _half_width_px(pixel_m)
    ribbons = _ribbons(_mirrored_outwards(surface, valid, margin), pixel_m)
    return ribbons[margin:-margin, margin:-margin] * valid


def _ribbons(surface: np.ndarray, pixel_m: float) -> np.ndarray:
    # In whole numbers, whose sums don't depend on where a tile starts.
    levels = (surface * 255).astype(np.int32)
    around = levels
    for axis in (0, 1):
        around = ndimage.correlate1d(around, np.ones(_CREST_PX), axis)
    mask = (surface > 0.5) | ((surface > _FAINT) & (levels * _CREST_PX**2 >= around))
    filled = fill_holes(mask, _HOLE_M2 / pixel_m**2, _hole_span_px(pixel_m))
    faint = np.where(surface > _FAINT, np.float32(0), surface)
    skeleton = thin(filled, _rounds(pixel_m))
    if not skeleton.any():
        return faint
    whole = np.where(filled & ~mask, ndimage.maximum_filter(surface, _HOLE_FILTER_PX), surface)
    middle = ribbon(ndimage.distance_transform_edt(~skeleton), 1.0).astype(np.float32)
    return np.maximum(whole * middle, faint)
