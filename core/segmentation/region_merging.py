"""Statistical region merging (Nock and Nielsen)."""

from __future__ import annotations

import numpy as np

COMPLEXITY = 4000.0  # the paper's Q: the higher, the more regions
_LEVELS = 256.0
# Their confidence term depends on the image's size; fixed, tiles of any size segment alike.
_LOG_DELTA = float(np.log(6.0 * 512**4))


def _sorted_pairs(
    pixels: np.ndarray, valid: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Neighbouring pixels by their rising difference, and where each difference's run ends."""
    planes = np.moveaxis(pixels, 2, 0).astype(np.int16, order="C")
    differences = np.full((2, *valid.shape), 255, np.uint8)
    down, right = (np.abs(np.diff(planes, axis=axis)).max(0).clip(0, 254) for axis in (1, 2))
    differences[0, :-1] = np.where(valid[1:] & valid[:-1], down, 255)
    differences[1, :, :-1] = np.where(valid[:, 1:] & valid[:, :-1], right, 255)
    ends = np.cumsum(np.bincount(differences.ravel(), minlength=256))[:-1]
    order = np.argsort(differences.ravel(), kind="stable")[: ends[-1]]
    sideways = order >= valid.size
    first = order - sideways * valid.size
    return first, first + np.where(sideways, 1, valid.shape[1]), np.unique(ends)


def _roots(parents: np.ndarray, items: np.ndarray) -> np.ndarray:
    roots = parents[items]
    climbing = np.flatnonzero(parents[roots] != roots)
    while len(climbing):
        roots[climbing] = higher = parents[roots[climbing]]
        climbing = climbing[parents[higher] != higher]
    parents[items] = roots
    return roots


def merge_regions(
    pixels: np.ndarray, valid: np.ndarray, *, complexity: float = COMPLEXITY
) -> tuple[np.ndarray, np.ndarray]:
    """A region number for each pixel of (rows, columns, bands) bytes, and each region's mean.

    Pairs of neighbours are taken in order of their difference, and their regions merge if the
    means are within the statistical bound. Pairs of equal difference have no order, so they are
    tested together, in rounds in which a region either joins a larger one or is joined.
    """
    count = valid.size
    first, second, ends = _sorted_pairs(pixels, valid)
    parents, sizes = np.arange(count), np.ones(count, np.float32)
    means = [plane.ravel().astype(np.float32) for plane in np.moveaxis(pixels, 2, 0)]
    scale = np.float32(_LEVELS**2 / (2 * complexity))
    bounds = np.full(count, scale * (np.log(2) + _LOG_DELTA), np.float32)
    tie_break = np.random.default_rng(0).random(count, np.float32) / 2
    marks = np.zeros(count, np.intp)
    for start, end in zip([0, *ends], ends):
        a, b = first[start:end], second[start:end]
        while len(a):
            a, b = _roots(parents, a), _roots(parents, b)
            apart = a != b
            a, b = a[apart], b[apart]
            limit, alike = bounds[a] + bounds[b], np.ones(len(a), bool)
            for mean in means:
                alike &= (mean[a] - mean[b]) ** 2 <= limit
            a, b = a[alike], b[alike]
            swap = sizes[a] + tie_break[a] > sizes[b] + tie_break[b]
            a, b = np.where(swap, b, a), np.where(swap, a, b)  # a joins b
            turns = np.arange(len(a))
            marks[b] = -1
            marks[a] = -2
            staying = np.flatnonzero(marks[b] == -1)
            marks[a[staying]] = staying
            joining = marks[a] == turns
            joining[:1] |= not joining.any()
            small, large = a[joining], b[joining]
            parents[small], marks[large] = large, turns[: len(large)]
            slots = marks[large]
            own = np.flatnonzero(slots == turns[: len(large)])
            hosts = large[own]
            grown = sizes[hosts] + np.bincount(slots, sizes[small])[own]
            for mean in means:
                mean[hosts] = (
                    mean[hosts] * sizes[hosts] + np.bincount(slots, mean[small] * sizes[small])[own]
                ) / grown
            sizes[hosts] = grown
            bounds[hosts] = (
                scale * (np.minimum(_LEVELS, grown) * np.log1p(grown) + _LOG_DELTA) / grown
            )
            a, b = a[~joining], b[~joining]
    is_root = parents == np.arange(count)
    labels = (np.cumsum(is_root) - 1)[_roots(parents, np.arange(count))]
    return labels.reshape(valid.shape), np.stack([mean[is_root] for mean in means], 1)
