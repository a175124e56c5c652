"""The skeleton of a mask, by Zhang and Suen's thinning."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

_RING = np.array([(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)])


def _removable(second_pass: bool) -> np.ndarray:
    """Zhang and Suen's test for each of the 256 neighbourhoods."""
    ring = (np.arange(256)[:, None] >> np.arange(8)) & 1
    north, east, south, west = np.roll(ring[:, ::2], 2 * second_pass, 1).T
    one_arc = (np.roll(ring, -1, 1) > ring).sum(1) == 1
    # Three neighbours, not two (Lü and Wang), or diagonal lines are eaten from their ends.
    count = (ring.sum(1) >= 3) & (ring.sum(1) <= 6)
    return one_arc & count & (north * east * south == 0) & (east * south * west == 0)


_PASSES = _removable(False), _removable(True)


def thin(mask: np.ndarray, max_rounds: int = 10_000) -> np.ndarray:
    """The skeleton of a mask. Only pixels on the outline are ever looked at."""
    image = np.pad(mask, 1).astype(np.uint8)
    flat = image.ravel()
    ring = _RING @ (image.shape[1], 1)
    inner = image[:-2, 1:-1] & image[2:, 1:-1] & image[1:-1, :-2] & image[1:-1, 2:]
    queued = np.pad(image[1:-1, 1:-1] > inner, 1).ravel()
    outline = np.flatnonzero(queued)
    for _ in range(max_rounds):
        removed = 0
        for removable in _PASSES:
            codes = np.zeros(len(outline), np.uint8)
            for bit, offset in enumerate(ring):
                codes |= flat[outline + offset] << np.uint8(bit)
            going = removable[codes]
            gone = outline[going]
            fresh = [outline[~going]]
            flat[gone] = 0
            for offset in ring[::2]:
                exposed = gone + offset
                fresh.append(exposed[flat[exposed] > queued[exposed]])
                queued[fresh[-1]] = True
            outline = np.concatenate(fresh)
            removed += len(gone)
        if not removed:
            break
    return image[1:-1, 1:-1].astype(bool)


def _gaps(mask: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each run of pixels off the mask: its row, start and end, and the connected gap that it is in.

    A mask of roads has a hundred times fewer runs than pixels.
    """
    walled = np.pad(mask, ((0, 0), (1, 1)), constant_values=True)
    width = walled.shape[1]
    flat = walled.ravel()
    starts, ends = np.flatnonzero(flat[1:] != flat[:-1]).reshape(-1, 2).T
    # The runs of the next row that each run touches are successive ones.
    first = np.searchsorted(ends, starts + width, "right")
    counts = np.searchsorted(starts, ends + width) - first
    upper = np.repeat(np.arange(len(starts)), counts)
    lower = np.arange(len(upper)) + (first - np.cumsum(counts) + counts)[upper]
    gap = starts
    if len(starts):
        touching = sparse.coo_matrix(
            (np.ones(len(upper), bool), (upper, lower)), (len(starts),) * 2
        )
        gap = csgraph.connected_components(touching, directed=False)[1]
    return starts // width, starts % width, ends % width, gap


def fill_holes(mask: np.ndarray, up_to_px: float, max_span_px: int) -> np.ndarray:
    """Fill small holes, such as cars, which thinning would turn into loops."""
    height, width = mask.shape
    rows, starts, ends, gap = _gaps(mask)
    if not len(gap):
        return mask.copy()
    order = np.argsort(gap, kind="stable")
    firsts = np.searchsorted(gap[order], np.arange(gap.max() + 1))
    low = np.minimum.reduceat(np.stack([rows, starts])[:, order], firsts, 1)
    high = np.maximum.reduceat(np.stack([rows + 1, ends])[:, order], firsts, 1)
    is_inside = (low > 0).all(0) & (high[0] < height) & (high[1] < width)
    is_small = ((high - low).max(0) <= max_span_px) & (np.bincount(gap, ends - starts) <= up_to_px)
    filled = mask.copy()
    for row, start, end in np.c_[rows, starts, ends][(is_inside & is_small)[gap]].tolist():
        filled[row, start:end] = True
    return filled
