"""The tensor field that a network's lines vote for, after Zhou et al.

A tensor is kept as three planes: its trace, and its stick part as the cosine and the sine of the
doubled direction. Votes then simply add, and the eigenvalues are (trace ± the stick's size) / 2.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..foundation.errors import RoadlineError
from ..foundation.frame import bounds_of
from ..foundation.progress import SILENT, Progress, checkpoint
from ..foundation.translation import tr
from ..imagery import Grid, Window
from ..imagery.geotiff import Bands, Piece, write_geotiff
from ..imagery.grid import Tiling
from ..network.polyline import frames_at, midpoints
from ..network.roads import RoadNetwork

# A guess.
MAX_SALIENCY_PIXELS = 1_000_000_000
# The middle of a gap as long as sigma / 0.75 still gets a saliency of 0.35, just above the paper's 0.3.
_SIGMA_PER_GAP = 0.75
_LEAST_SIGMA_M = 2.0  # or a tiny gap would ask for a vast grid
_SIGMA_PX = 22.5  # which gives pixels of 1 m for the default gap
_REACH_PX = 48  # where a vote has fallen to a hundredth
_TOKEN_PX = 2.0  # between the points of a line that vote
_DIRECTIONS = 90  # a vote is stored for every 2 degrees


def stick_vote(ahead: np.ndarray, aside: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """The strength of a token's vote at offsets from it, and how far that vote is turned.

    The vote follows the circle that touches the token and passes through the place.
    """
    angle = np.arctan(aside / np.where(ahead == 0, 1e-9, ahead))
    distance = np.maximum(np.hypot(ahead, aside), 1e-9)
    arc = distance / np.sinc(angle / np.pi)
    curvature = 2 * np.sin(angle) / distance
    weight = -16 * np.log(0.1) * (sigma - 1) / np.pi**2
    strength = np.exp(-(arc**2 + weight * curvature**2) / sigma**2)
    return strength * (np.abs(angle) <= np.pi / 4), 2 * angle


@lru_cache(maxsize=_DIRECTIONS)
def _votes_of(direction: int) -> np.ndarray:
    """(3, rows, columns): what a token in the middle gives, for each pixel of its line's length."""
    heading = np.pi * direction / _DIRECTIONS
    south, east = np.mgrid[-_REACH_PX : _REACH_PX + 1, -_REACH_PX : _REACH_PX + 1]
    offset = (east - 1j * south) * np.exp(-1j * heading)
    strength, turn = stick_vote(offset.real, offset.imag, _SIGMA_PX)
    doubled = 2 * (heading + turn)
    unbroken = _SIGMA_PX * math.sqrt(math.pi)  # so that the middle of a long line gets 1
    planes = np.stack([np.ones_like(doubled), np.cos(doubled), np.sin(doubled)])
    return (planes * strength / unbroken).astype(np.float32)


@lru_cache(maxsize=1)
def _vote_table() -> np.ndarray:
    """(directions, rows, columns, 3): all `_votes_of`, each with a border of zeros."""
    votes = np.stack([np.moveaxis(_votes_of(each), 0, -1) for each in range(_DIRECTIONS)])
    return np.pad(votes, ((0, 0), (1, 1), (1, 1), (0, 0)))


def saliencies(tensors: np.ndarray) -> np.ndarray:
    """Two planes: that of a curve, λ1 - λ2, and that of a junction, λ2."""
    curve = np.hypot(tensors[1], tensors[2])
    return np.stack([curve, np.maximum(tensors[0] - curve, 0) / 2])


class TensorField:
    """Over a network in metres, at a scale that suits gaps of up to `max_gap_m`."""

    def __init__(self, network: RoadNetwork, max_gap_m: float) -> None:
        pixel_m = max(_LEAST_SIGMA_M, _SIGMA_PER_GAP * max_gap_m) / _SIGMA_PX
        places = [midpoints(road.length, _TOKEN_PX * pixel_m) for road in network]
        frames = [frames_at(road.coords, along) for road, along in zip(network, places)]
        points, headings = (np.concatenate(part) for part in zip(*frames))
        west, south, east, north = bounds_of(points, (_REACH_PX + 1) * pixel_m)
        rows, columns = math.ceil((north - south) / pixel_m), math.ceil((east - west) / pixel_m)
        self.grid = Grid(network.crs, west, north, pixel_m, rows, columns)
        self._cells = self.grid.to_cells(points)
        self._tree = cKDTree(self._cells, balanced_tree=False)
        angles = np.arctan2(headings[:, 1], headings[:, 0])
        self._directions = np.round(angles / np.pi * _DIRECTIONS).astype(int) % _DIRECTIONS
        counts = np.array([len(along) for along in places])
        lengths = np.array([road.length for road in network])
        self._lengths_px = np.repeat(lengths / counts / pixel_m, counts).astype(np.float32)

    def read(self, window: Window) -> np.ndarray:
        """(3, rows, columns) tensors."""
        checkpoint()
        middle = (window.top + window.bottom) / 2, (window.left + window.right) / 2
        near = self._tree.query_ball_point(middle, max(window.shape) / 2 + _REACH_PX, np.inf)
        tensors = np.zeros((3, *window.shape), np.float32)
        for token in sorted(near):
            row, column = self._cells[token].tolist()
            reached = Window(row, column, row + 1, column + 1).grown(_REACH_PX)
            both = reached.clipped(window)
            if 0 not in both.shape:
                votes = _votes_of(self._directions[token])[(slice(3), *both.within(reached))]
                tensors[(slice(3), *both.within(window))] += self._lengths_px[token] * votes
        return tensors

    def at(self, points: np.ndarray) -> np.ndarray:
        """(3, n) tensors at (n, 2) points, interpolated between the pixels that `read` would give.

        A ridge needs few of those pixels, so only their votes are added up.
        """
        checkpoint()
        pixels = self.grid.to_pixels(points)
        corners = np.floor(pixels).astype(int)
        # The tokens that reach any of the four pixels around a point.
        pairs = cKDTree(corners + 0.5).sparse_distance_matrix(
            self._tree, _REACH_PX + 0.75, np.inf, output_type="ndarray"
        )
        # Sorting numbers of 16 bits is a radix sort, and several times faster.
        order = np.argsort(pairs["i"].astype(np.min_scalar_type(len(points))), kind="stable")
        point, token = pairs["i"][order], pairs["j"][order]
        table = _vote_table()
        side = table.shape[1]
        # Where in the table each token's vote for the top left of its point's four pixels lies.
        of_tokens = self._directions[token] * side**2 - self._cells.take(token, 0) @ (side, 1)
        entries = of_tokens + ((corners + _REACH_PX + 1) @ (side, 1))[point]
        firsts = np.searchsorted(point, np.arange(len(points) + 1))
        size = table.size // 3 - side - 1
        weights = sparse.csr_matrix((self._lengths_px[token], entries, firsts), (len(points), size))
        a, b, c, d = (weights @ table.reshape(-1, 3)[s : s + size] for s in (0, 1, side, side + 1))
        down, across = (pixels - corners).T[..., None]
        upper, lower = a + (b - a) * across, c + (d - c) * across
        return (upper + (lower - upper) * down).T

    def save(self, path: str, *, crs: str | None = None, progress: Progress = SILENT) -> None:
        """A GeoTIFF of both saliencies."""
        if self.grid.rows * self.grid.columns > MAX_SALIENCY_PIXELS:
            raise RoadlineError(
                tr(
                    "The saliency would have {columns:,} x {rows:,} pixels, and the limit is "
                    "{max_saliency_pixels:,}. Select the roads of a smaller area, or leave "
                    "that output out.",
                    columns=self.grid.columns,
                    rows=self.grid.rows,
                    max_saliency_pixels=MAX_SALIENCY_PIXELS,
                )
            )

        def piece(tile: Window) -> Piece:
            return tile, saliencies(self.read(tile)).round(3)

        bands = Bands(["curve saliency", "junction saliency"])
        pieces = map(piece, Tiling(self.grid).covering())
        write_geotiff(path, self.grid, bands, pieces, crs=crs, progress=progress)
