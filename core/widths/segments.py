"""Line segment detection in the manner of LSD (von Gioi et al.), with whole-array steps."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, special

from ..network.polyline import left_of, norms, unit
from ..network.topology import label_components

_ALIGNED_DEGREES = 22.5
_LEAST_GRADIENT = 1.2
_LONGEST_PX, _CROOKED_PX = 60, 0.3


def _edge_pixels(
    pixels: np.ndarray, where: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cells, sub-pixel positions and unit gradients of the crests of the colour gradient."""
    image = ndimage.gaussian_filter(pixels.astype(np.float32), (0.8, 0.8, 0))
    gradients = np.stack(np.gradient(image, axis=(0, 1)), -1)
    strengths = norms(gradients)
    strength = np.sqrt((strengths**2).mean(2))
    cells = np.argwhere(where & (strength > _LEAST_GRADIENT))
    rows, columns = cells.T
    normals = unit(gradients[rows, columns, strengths[rows, columns].argmax(1)])
    here = strength[rows, columns]
    behind, ahead = (
        ndimage.map_coordinates(strength, (cells + side * normals).T, order=1) for side in (-1, 1)
    )
    crest = (here > behind) & (here >= ahead)
    shift = (ahead - behind)[crest] / (2 * (2 * here - ahead - behind)[crest])
    return cells[crest], cells[crest] + normals[crest] * shift[:, None], normals[crest]


def _support_regions(cells: np.ndarray, normals: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Neighbouring edge pixels whose gradients agree belong together."""
    numbers = np.full((shape[0] + 2, shape[1] + 2), -1)
    numbers[tuple((cells + 1).T)] = np.arange(len(cells))
    links = []
    for step in ((0, 1), (1, -1), (1, 0), (1, 1)):
        other = numbers[tuple((cells + 1 + step).T)]
        agree = (other >= 0) & (
            np.abs((normals * normals[other]).sum(1)) > np.cos(np.radians(_ALIGNED_DEGREES))
        )
        links.append(np.c_[np.flatnonzero(agree), other[agree]])
    return label_components(np.concatenate(links), len(cells))


def detect_segments(pixels: np.ndarray, where: np.ndarray) -> np.ndarray:
    """(n, 2 ends, 2) segments in (row, column), from the pixels that `where` allows."""
    if min(where.shape) < 3:
        return np.empty((0, 2, 2))
    cells, points, normals = _edge_pixels(pixels, where)
    if not len(cells):
        return np.empty((0, 2, 2))
    labels = _support_regions(cells, normals, where.shape)
    while True:  # halve regions until each is straight
        counts = np.bincount(labels)
        centres = np.stack([np.bincount(labels, axis) for axis in points.T], 1) / counts[:, None]
        offsets = points - centres[labels]
        doubled = (offsets[:, 0] + 1j * offsets[:, 1]) ** 2
        angles = (
            np.arctan2(np.bincount(labels, doubled.imag), np.bincount(labels, doubled.real)) / 2
        )
        headings = np.c_[np.cos(angles), np.sin(angles)]
        along, across = ((offsets * axis[labels]).sum(1) for axis in (headings, left_of(headings)))
        crooked = np.sqrt(np.bincount(labels, across**2) / counts) > _CROOKED_PX
        halved = ((crooked & (counts > 8)) | (counts > _LONGEST_PX))[labels] & (along > 0)
        if not halved.any():
            break
        labels = np.unique(2 * labels + halved, return_inverse=True)[1]
    ends = np.zeros((2, len(counts)))
    np.minimum.at(ends[0], labels, along)
    np.maximum.at(ends[1], labels, along)
    # Keep what noise would give less than once in ten thousand regions.
    spanned = np.maximum(np.ceil(ends[1] - ends[0]).astype(int) + 1, counts)
    meaningful = special.bdtrc(counts - 1, spanned, _ALIGNED_DEGREES / 180) < 1e-4
    return (centres[:, None] + ends.T[..., None] * headings[:, None])[meaningful & ~crooked]
