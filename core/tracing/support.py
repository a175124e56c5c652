"""How much each pixel looks like the road under the seeds: by the detector, and by colour."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..imagery import Patch
from ..network.geodesic import PathTree
from ..network.polyline import frames_at, left_of, norms, resample, run_lengths

_KNOWN = 0.3  # the probability from which the detector knows a road
_COLOUR_SIGMA, _CLEAR_TRACK = 14.0, 0.45
_OFF_ROAD_COST, _FAINT = 3.0, 0.1


def sample(values: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    return ndimage.map_coordinates(values, np.moveaxis(pixels, -1, 0), order=1, mode="nearest")


def _disc(radius: float) -> np.ndarray:
    offsets = np.mgrid[-12:13, -12:13].reshape(2, -1).T * (radius / 12)
    return offsets[norms(offsets) <= radius]


def climb(values: np.ndarray, pixel: np.ndarray, reach_px: float) -> np.ndarray:
    """Mean shift onto the nearest ridge, which moves a seed across its road but not along it."""
    offsets, start = _disc(max(reach_px, 1e-3)), pixel
    for _ in range(6):
        weights = sample(values, pixel + offsets) ** 2 * np.exp(
            -((norms(offsets) / max(reach_px, 1e-3)) ** 2)
        )
        pixel = pixel + weights @ offsets / max(weights.sum(), 1e-9)
    return start + (pixel - start) * min(1.0, reach_px / max(float(norms(pixel - start)), 1e-9))


def colours_around(colours: np.ndarray, pixel: np.ndarray, radius_px: float) -> np.ndarray:
    places = pixel + _disc(max(radius_px, 1e-3))
    return np.stack([sample(plane, places) for plane in np.moveaxis(colours, 2, 0)], -1)


def colour_under(
    colours: np.ndarray, pixel: np.ndarray, pixel_m: float, reach_px: float
) -> np.ndarray:
    """The road's colour at a seed. A seed that looks like the land around it is beside the road."""
    offsets, near = _disc(max(reach_px, 1e-3)), colours_around(colours, pixel, reach_px)
    land = np.median(colours_around(colours, pixel, 30 / pixel_m), 0)
    standing_out = np.linalg.norm(near - land, axis=1)
    candidates = standing_out >= 0.6 * np.percentile(standing_out, 90)
    closest = np.flatnonzero(candidates)[np.argsort(norms(offsets[candidates]))[:40]]
    return np.median(near[closest], 0)


class Support:
    """`values` from 0 to 1, and the seeds pulled onto their road, as (row, column)."""

    def __init__(
        self, patch: Patch, probability: np.ndarray, seeds: np.ndarray, snap_m: float
    ) -> None:
        self.pixel_m, self.probability = patch.grid.pixel_m, probability
        reach = snap_m / self.pixel_m
        known = [sample(probability, seed + _disc(max(reach, 1))).max() > _KNOWN for seed in seeds]
        colours = ndimage.uniform_filter(patch.pixels.astype(np.float32), (2, 2, 0))
        self.likeness = np.zeros_like(probability)
        for seed, on_known in zip(seeds, known):
            place = climb(probability, seed, reach) if on_known else seed
            colour = colour_under(colours, place, self.pixel_m, 1 if on_known else reach)
            distance = ((colours - colour.astype(np.float32)) ** 2) @ np.full(3, 1 / 3, np.float32)
            np.maximum(self.likeness, np.exp(-distance / (2 * _COLOUR_SIGMA**2)), out=self.likeness)
        # Blurring makes the middle of a track its best part; a field of that colour counts little.
        ridge = ndimage.gaussian_filter(self.likeness, 1.5 / self.pixel_m)
        ridge *= 1 - 0.8 * ndimage.uniform_filter(self.likeness, round(25 / self.pixel_m))
        self._valid, self._with_colour = patch.valid, np.maximum(probability, 0.8 * ridge)
        self._by_detector = np.maximum(probability, 0.03 * ridge)
        self.values = self._by_detector if all(known) else self._with_colour
        self.seeds = np.array(
            [climb(probability if k else self.values, s, reach) for s, k in zip(seeds, known)]
        )

    @property
    def cost(self) -> np.ndarray:
        # Faint evidence counts, and bare ground is not so dear that any detour would be cheaper.
        return np.where(self._valid, 1 + _OFF_ROAD_COST * (1 - self.values**0.3), 1e4)

    def path(self) -> np.ndarray:
        """By the detector; where that leaves the road, by colour, if it shows a clear track."""
        self.values = self._by_detector
        path = self._cheapest()
        if self.off_road_m(path) > 15:
            self.values = self._with_colour
            track = self._cheapest()
            if ribbon_contrast(self.likeness, track, self.pixel_m) > _CLEAR_TRACK:
                return track
            self.values = self._by_detector
        chord_m = float(norms(path[-1] - path[0])) * self.pixel_m
        # A detour that still crosses open ground for long has found no road either.
        if (
            run_lengths(path)[-1] * self.pixel_m > 1.3 * chord_m
            and self.off_road_m(path) > 0.25 * chord_m
        ):
            return resample(path[[0, -1]], 1)
        on_road = sample(self.values, path) >= _FAINT
        on_road[[0, -1]] = True
        return resample(path[on_road], 1)  # straight where nothing shows, not zigzag along pixels

    def _cheapest(self) -> np.ndarray:
        """The cheapest path, moved off the insides of bends, which it always hugs."""
        walked = PathTree(self.cost, self.seeds[0]).path_to(self.seeds[1])
        path = resample(np.vstack([self.seeds[0], walked[1:-1], self.seeds[1]]), 2 / self.pixel_m)
        points, headings = frames_at(path, run_lengths(path), 5 / self.pixel_m)
        aside = np.linspace(-5, 5, 11) / self.pixel_m
        weights = (
            sample(self.values, points[:, None] + aside[:, None] * left_of(headings)[:, None]) ** 2
        )
        shifts = ndimage.gaussian_filter1d(weights @ aside / (weights.sum(1) + 0.05), 2)
        shifts[[0, -1]] = 0
        return points + shifts[:, None] * left_of(headings)

    def off_road_m(self, path: np.ndarray) -> float:
        return float(
            (sample(self.values, path) < _FAINT).mean() * run_lengths(path)[-1] * self.pixel_m
        )

    def confidence(self, path: np.ndarray) -> float:
        return max(
            float(sample(self.probability, path).mean()),
            0.9 * ribbon_contrast(self.likeness, path, self.pixel_m),
        )


def ribbon_contrast(likeness: np.ndarray, path: np.ndarray, pixel_m: float) -> float:
    """How much more the path has the road's colour than the land to either side, from 0 to 1."""
    points, headings = frames_at(path, run_lengths(path), 5 / pixel_m)
    sides = [
        sample(likeness, points + left_of(headings) * aside / pixel_m).mean()
        for aside in (-18, -10, 10, 18)
    ]
    return float(
        np.clip(sample(likeness, points).mean() - max(min(sides[:2]), min(sides[2:])), 0, 1)
    )
