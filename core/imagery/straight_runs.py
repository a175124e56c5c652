"""Straight runs of pixels in a mask. They are long on a road and short on a roof."""

from __future__ import annotations

import numpy as np

EIGHT_NEIGHBOURS = np.ones((3, 3), bool)

# A guess.
_DIRECTIONS = 48  # under 4 degrees apart


def _runs_at_angle(
    along: np.ndarray, across: np.ndarray, angle: float
) -> tuple[np.ndarray, np.ndarray]:
    """An order of the pixels, and in that order their two run lengths in one direction."""
    lines = np.round(across - along * np.tan(angle)).astype(np.int16)
    order = np.argsort(lines, kind="stable")
    follows = (np.diff(lines[order]) == 0) & (np.diff(along[order]) == 1)
    starts = np.flatnonzero(np.r_[True, ~follows])
    sizes = np.diff(starts, append=len(order))
    whole = np.repeat(sizes, sizes)
    behind = np.arange(len(order)) - np.repeat(starts, sizes)
    return order, np.stack([whole, np.minimum(behind, whole - 1 - behind)]) / np.cos(angle)


def straight_runs(mask: np.ndarray) -> np.ndarray:
    """Two planes of lengths, in pixels.

    The first is the longest straight run through each pixel. The second is the longest distance
    that a run continues on both sides of the pixel.
    """
    best = np.zeros((2, *mask.shape), np.float32)
    angles = (np.arange(_DIRECTIONS // 2) / _DIRECTIONS - 0.25) * np.pi
    for view, planes, sign in ((mask, best, 1), (mask.T, best.swapaxes(1, 2), -1)):
        along, across = np.nonzero(view)
        found = np.zeros((2, len(along)), np.float32)
        for angle in sign * angles if len(along) else ():
            order, runs = _runs_at_angle(along, across, angle)
            found[:, order] = np.maximum(found[:, order], runs)
        planes[:, along, across] = np.maximum(planes[:, along, across], found)
    return best
