"""Tells a server's tiles without imagery from those with some, whatever their colour and words."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

# Guesses, where no source is named.
# Resampling can mix the neighbouring tiles into a tile's border, so the border is ignored.
_BORDER_PX = 2
# A tile that is more transparent than this has failed.
_MOST_TRANSPARENT_SHARE = 0.5
# A patch of this many pixels or fewer can have a single colour in real imagery too.
_SMALL_PATCH_PIXELS = 64
_SAME_COLOUR = 1  # grey levels, by which JPEG changes a flat colour
# The rest are guesses, from lettering on tiles of 256 pixels.
_LEAST_BACKGROUND_SHARE = 0.6
_FAINTEST_INK = 6  # grey levels
_THICKEST_MARK_PX = 49  # a logo
# At the edge, a mark may be a letter that goes on in the next tile, or the ground itself.
_THICKEST_STROKE_PX = 11
_LONGEST_WORD_PX = 100
_FRAME_PX = 16  # JPEG's block of colour, through which it smears a line around the tile
_LEAST_FRAMED_SHARE = 0.9  # of each side


def _shows_ground(ink: np.ndarray) -> bool:
    """Whether the marks are a road across smooth ground, or the corner of an image."""
    if ndimage.minimum_filter(ink, _THICKEST_MARK_PX, mode="constant").any():
        return True
    marks, _ = ndimage.label(ink, np.ones((3, 3)))
    at_edge = np.setdiff1d(np.r_[marks[0], marks[-1], marks[:, 0], marks[:, -1]], [0])
    boxes = ndimage.find_objects(marks)
    if any(max(marks[boxes[mark - 1]].shape) > _LONGEST_WORD_PX for mark in at_edge):
        return True
    cut_off = np.isin(marks, at_edge)
    return bool(ndimage.minimum_filter(cut_off, _THICKEST_STROKE_PX, mode="constant").any())


def _inside(values: np.ndarray, border: int) -> np.ndarray:
    return values[border:-border, border:-border] if min(values.shape[:2]) > 4 * border else values


def _has_a_frame(pixels: np.ndarray, background: list[int]) -> bool:
    sides = pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]
    apart = (np.abs(side[:, :3].astype(np.int16) - background).max(1) for side in sides)
    return all((side > _FAINTEST_INK).mean() > _LEAST_FRAMED_SHARE for side in apart)


def is_blank(tile: np.ndarray) -> bool:
    """Whether (rows, columns, 4) bytes are transparent, one colour, or lettering on one colour."""
    pixels = _inside(tile, _BORDER_PX)
    if (pixels[..., 3] == 0).mean() > _MOST_TRANSPARENT_SHARE:
        return True
    if pixels[..., 3].size <= _SMALL_PATCH_PIXELS:
        return False
    background = [int(np.bincount(pixels[..., band].ravel()).argmax()) for band in range(3)]
    apart = np.maximum.reduce(
        [np.abs(pixels[..., band].astype(np.int16) - background[band]) for band in range(3)]
    )
    if _has_a_frame(tile, background):
        apart = _inside(apart, _FRAME_PX - _BORDER_PX)
    if (apart <= _SAME_COLOUR).mean() < _LEAST_BACKGROUND_SHARE:
        return False
    return not _shows_ground(apart > _FAINTEST_INK)
