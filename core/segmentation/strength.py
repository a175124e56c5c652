"""Kernel road strength and its maximum-entropy threshold, after Raziq et al."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

_KERNEL_PX = 3  # the paper's neighbourhood of 3 x 3 pixels


def road_strength(pixels: np.ndarray, road: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Bytes: the density, at the road's colour, of Gaussian kernels on a pixel's 3 x 3 neighbours."""
    whitening = np.linalg.cholesky(np.linalg.inv(covariance)).astype(np.float32)
    offsets = (pixels.reshape(-1, len(road)) - road.astype(np.float32)) @ whitening
    kernels = np.exp(-0.5 * np.einsum("ij,ij->i", offsets, offsets)).reshape(pixels.shape[:2])
    return (ndimage.uniform_filter(kernels, _KERNEL_PX) * 255 + 0.5).astype(np.uint8)


def max_entropy_threshold(histogram: np.ndarray) -> int:
    """Kapur's threshold: the last level of the background."""
    shares = histogram / histogram.sum()
    below = np.cumsum(shares)[:-1]
    terms = np.cumsum(shares * np.log(np.where(shares > 0, shares, 1)))
    possible = np.flatnonzero((below > 1e-12) & (below < 1 - 1e-12))
    if not len(possible):
        return int(histogram.argmax())
    low = below[possible]
    inside = terms[possible]
    entropy = np.log(low) - inside / low + np.log(1 - low) - (terms[-1] - inside) / (1 - low)
    return int(possible[entropy.argmax()])


def grow_to_edges(mask: np.ndarray, pixels: np.ndarray, road: np.ndarray) -> np.ndarray:
    """Add back the edge that the kernel removes: pixels that look more like road than shoulder."""
    offsets: np.ndarray = pixels - road.astype(np.float32)
    distance = np.sqrt(np.einsum("ijk,ijk->ij", offsets, offsets))
    beside_road = ndimage.maximum_filter(mask, _KERNEL_PX)
    more_like_road = distance < 0.5 * ndimage.maximum_filter(distance, _KERNEL_PX)
    return mask | (beside_road & more_like_road)
