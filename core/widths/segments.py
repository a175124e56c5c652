"""Line segment detection in the manner of LSD (von Gioi et al.), with whole-array steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ..network.polyline import left_of, norms, unit
from ..network.topology import label_components

# Guesses, where no source is named.
_ALIGNED_DEGREES = 22.5  # LSD's tolerance between the gradients of one segment
_NOISE_SIGMA_PX = 0.8  # smooths noise and the steps of pixels
_MIN_GRADIENT = 1.2  # grey levels per pixel; the direction of a weaker one is mostly noise
_LONGEST_PX = 60  # longer regions are halved
_MAX_DEVIATION_PX = 0.3  # root mean square from its line; a region with more is not straight
_TOO_SHORT_TO_HALVE_PX = 8
_MAX_CHANCE = 1e-4  # a segment is kept if noise would give it less often than this


def _edge_pixels(
    pixels: np.ndarray, where: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cells, sub-pixel positions and unit gradients of the peaks of the colour gradient."""
    image = ndimage.gaussian_filter(
        pixels.astype(np.float32), (_NOISE_SIGMA_PX, _NOISE_SIGMA_PX, 0)
    )
    gradients = np.stack(np.gradient(image, axis=(0, 1)), -1)
    strengths = norms(gradients)
    strength = np.sqrt((strengths**2).mean(2))
    cells = np.argwhere(where & (strength > _MIN_GRADIENT))
    rows, columns = cells.T
    normals = unit(gradients[rows, columns, strengths[rows, columns].argmax(1)])
    here = strength[rows, columns]
    behind, ahead = (
        ndimage.map_coordinates(strength, (cells + side * normals).T, order=1) for side in (-1, 1)
    )
    is_peak = (here > behind) & (here >= ahead)
    shift = (ahead - behind)[is_peak] / (2 * (2 * here - ahead - behind)[is_peak])
    return cells[is_peak], cells[is_peak] + normals[is_peak] * shift[:, None], normals[is_peak]


def _support_regions(cells: np.ndarray, normals: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Neighbouring edge pixels whose gradients agree belong together."""
    numbers = np.full((shape[0] + 2, shape[1] + 2), -1)
    numbers[tuple((cells + 1).T)] = np.arange(len(cells))
    links = []
    for step in ((0, 1), (1, -1), (1, 0), (1, 1)):
        other = numbers[tuple((cells + 1 + step).T)]
        cosines = np.abs((normals * normals[other]).sum(1))
        agree = (other >= 0) & (cosines > np.cos(np.radians(_ALIGNED_DEGREES)))
        links.append(np.c_[np.flatnonzero(agree), other[agree]])
    return label_components(np.concatenate(links), len(cells))


class _Lines(NamedTuple):
    """A line fitted to each region. `along` is each pixel's position on its region's line."""

    counts: np.ndarray
    centres: np.ndarray
    headings: np.ndarray
    curved: np.ndarray
    along: np.ndarray


def _fit_lines(points: np.ndarray, labels: np.ndarray) -> _Lines:
    counts = np.bincount(labels)
    centres = np.stack([np.bincount(labels, axis) for axis in points.T], 1) / counts[:, None]
    offsets = points - centres[labels]
    # Squaring doubles the angles, so that opposite offsets add up instead of cancelling.
    doubled = (offsets[:, 0] + 1j * offsets[:, 1]) ** 2
    angles = np.arctan2(np.bincount(labels, doubled.imag), np.bincount(labels, doubled.real)) / 2
    headings = np.c_[np.cos(angles), np.sin(angles)]
    along, across = ((offsets * axis[labels]).sum(1) for axis in (headings, left_of(headings)))
    curved = np.sqrt(np.bincount(labels, across**2) / counts) > _MAX_DEVIATION_PX
    return _Lines(counts, centres, headings, curved, along)


def _halve_until_straight(points: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, _Lines]:
    while True:
        lines = _fit_lines(points, labels)
        to_halve = lines.curved & (lines.counts > _TOO_SHORT_TO_HALVE_PX)
        to_halve |= lines.counts > _LONGEST_PX
        in_second_half = to_halve[labels] & (lines.along > 0)
        if not in_second_half.any():
            return labels, lines
        _, labels = np.unique(2 * labels + in_second_half, return_inverse=True)


def detect_segments(pixels: np.ndarray, where: np.ndarray) -> np.ndarray:
    """(n, 2 ends, 2) segments in (row, column), from the pixels that `where` allows."""
    if min(where.shape) < 3:
        return np.empty((0, 2, 2))
    cells, points, normals = _edge_pixels(pixels, where)
    if not len(cells):
        return np.empty((0, 2, 2))
    labels, lines = _halve_until_straight(points, _support_regions(cells, normals, where.shape))
    ends = np.zeros((2, len(lines.counts)))
    np.minimum.at(ends[0], labels, lines.along)
    np.maximum.at(ends[1], labels, lines.along)
    spanned = np.maximum(np.ceil(ends[1] - ends[0]).astype(int) + 1, lines.counts)
    chance = special.bdtrc(lines.counts - 1, spanned, _ALIGNED_DEGREES / 180)
    segments = lines.centres[:, None] + ends.T[..., None] * lines.headings[:, None]
    return segments[(chance < _MAX_CHANCE) & ~lines.curved]
