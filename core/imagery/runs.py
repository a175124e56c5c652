"""How far one can go straight on within a mask, which is far on a road and not on a roof."""

from __future__ import annotations

import numpy as np

EIGHT_NEIGHBOURS = np.ones((3, 3), bool)

_DIRECTIONS = 48


def straight_runs(mask: np.ndarray) -> np.ndarray:
    """Two planes, in pixels: the longest straight run through each pixel, and the most that one
    goes on from it in both directions."""
    best = np.zeros((2, *mask.shape), np.float32)
    angles = (np.arange(_DIRECTIONS // 2) / _DIRECTIONS - 0.25) * np.pi
    for view, planes, sign in ((mask, best, 1), (mask.T, best.swapaxes(1, 2), -1)):
        along, across = np.nonzero(view)
        found = np.zeros((2, len(along)), np.float32)
        for angle in sign * angles if len(along) else ():
            lines = np.round(across - along * np.tan(angle)).astype(np.int16)
            order = np.argsort(lines, kind="stable")
            follows = (np.diff(lines[order]) == 0) & (np.diff(along[order]) == 1)
            starts = np.flatnonzero(np.r_[True, ~follows])
            sizes = np.diff(starts, append=len(order))
            whole = np.repeat(sizes, sizes)
            behind = np.arange(len(order)) - np.repeat(starts, sizes)
            runs = np.stack([whole, np.minimum(behind, whole - 1 - behind)]) / np.cos(angle)
            found[:, order] = np.maximum(found[:, order], runs)
        planes[:, along, across] = np.maximum(planes[:, along, across], found)
    return best
