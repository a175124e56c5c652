"""Statistical region merging (Nock and Nielsen)."""

from __future__ import annotations

import numpy as np

COMPLEXITY = 4000.0  # a guess for the paper's Q: the higher, the more regions
# Guesses, where no source is named.
_LEVELS = 256.0  # grey levels in a band
_NO_PAIR = 255  # in place of a difference, where a pixel has no valid neighbour
# The confidence term depends on the image's size. It is fixed at that of 512 x 512 pixels, so that
# tiles of any size give the same regions.
_LOG_DELTA = float(np.log(6.0 * 512**4))


def _sorted_pairs(
    pixels: np.ndarray, valid: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Neighbouring pixels by their rising difference, and where each difference's run ends."""
    planes = np.moveaxis(pixels, 2, 0).astype(np.int16, order="C")
    differences = np.full((2, *valid.shape), _NO_PAIR, np.uint8)
    down, right = (np.abs(np.diff(planes, axis=axis)).max(0) for axis in (1, 2))
    down, right = down.clip(0, _NO_PAIR - 1), right.clip(0, _NO_PAIR - 1)
    differences[0, :-1] = np.where(valid[1:] & valid[:-1], down, _NO_PAIR)
    differences[1, :, :-1] = np.where(valid[:, 1:] & valid[:, :-1], right, _NO_PAIR)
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


class _Regions:
    """A union-find forest of pixels. A region's size, mean and bound are stored at its root."""

    def __init__(self, pixels: np.ndarray, complexity: float) -> None:
        count = pixels.shape[0] * pixels.shape[1]
        self._parents = np.arange(count)
        self._sizes = np.ones(count, np.float32)
        self._means = [plane.ravel().astype(np.float32) for plane in np.moveaxis(pixels, 2, 0)]
        self._scale = np.float32(_LEVELS**2 / (2 * complexity))
        self._bounds = np.full(count, self._scale * (np.log(2) + _LOG_DELTA), np.float32)
        self._tie_break = np.random.default_rng(0).random(count, np.float32) / 2
        self._marks = np.zeros(count, np.intp)  # working space, allocated once

    def merge_pairs(self, a: np.ndarray, b: np.ndarray) -> None:
        """Merge the regions of the pixels `a` and `b`, in as many rounds as that takes."""
        while len(a):
            small, large = self._smaller_first(*self._similar_regions(a, b))
            joining = self._can_join_now(small, large)
            self._join(small[joining], large[joining])
            a, b = small[~joining], large[~joining]

    def _similar_regions(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of different regions whose means are within the statistical bound."""
        a, b = _roots(self._parents, a), _roots(self._parents, b)
        apart = a != b
        a, b = a[apart], b[apart]
        limit = self._bounds[a] + self._bounds[b]
        similar = np.ones(len(a), bool)
        for mean in self._means:
            similar &= (mean[a] - mean[b]) ** 2 <= limit
        return a[similar], b[similar]

    def _smaller_first(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        swap = self._sizes[a] + self._tie_break[a] > self._sizes[b] + self._tie_break[b]
        return np.where(swap, b, a), np.where(swap, a, b)

    def _can_join_now(self, small: np.ndarray, large: np.ndarray) -> np.ndarray:
        """Pairs in which each small region occurs once, and no large one joins another."""
        marks = self._marks
        marks[large] = -1
        marks[small] = -2
        large_stays = np.flatnonzero(marks[large] == -1)
        marks[small[large_stays]] = large_stays
        joining = marks[small] == np.arange(len(small))
        joining[:1] |= not joining.any()  # at least one, so that the rounds end
        return joining

    def _join(self, small: np.ndarray, large: np.ndarray) -> None:
        sizes = self._sizes
        self._parents[small] = large
        # Pairs with the same large region share a slot, in which their sums are collected.
        numbers = np.arange(len(large))
        self._marks[large] = numbers
        slots = self._marks[large]
        used = np.flatnonzero(slots == numbers)
        roots = large[used]
        grown = sizes[roots] + np.bincount(slots, sizes[small])[used]
        for mean in self._means:
            added = np.bincount(slots, mean[small] * sizes[small])[used]
            mean[roots] = (mean[roots] * sizes[roots] + added) / grown
        sizes[roots] = grown
        log_term = np.minimum(_LEVELS, grown) * np.log1p(grown) + _LOG_DELTA
        self._bounds[roots] = self._scale * log_term / grown

    def labels_and_means(self) -> tuple[np.ndarray, np.ndarray]:
        pixels = np.arange(len(self._parents))
        is_root = self._parents == pixels
        numbers = np.cumsum(is_root) - 1
        labels = numbers[_roots(self._parents, pixels)]
        return labels, np.stack([mean[is_root] for mean in self._means], 1)


def merge_regions(
    pixels: np.ndarray, valid: np.ndarray, *, complexity: float = COMPLEXITY
) -> tuple[np.ndarray, np.ndarray]:
    """A region number for each pixel of (rows, columns, bands) bytes, and each region's mean.

    Pairs of neighbours are taken in order of their difference, and their regions merge if the
    means are within the statistical bound. Pairs of equal difference have no order, so they are
    tested together, in rounds in which a region either joins a larger one or is joined.
    """
    first, second, ends = _sorted_pairs(pixels, valid)
    regions = _Regions(pixels, complexity)
    for start, end in zip([0, *ends], ends):
        regions.merge_pairs(first[start:end], second[start:end])
    labels, means = regions.labels_and_means()
    return labels.reshape(valid.shape), means
