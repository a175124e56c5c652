"""How much each pixel looks like the road under the seeds: by the detector, and by colour."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..centerlines.geodesic import PathTree
from ..imagery import Patch
from ..network.polyline import frames_at, left_of, norms, resample, run_lengths

# These numbers are guesses.
# Reading colours around a seed.
_DISC_STEPS = 12  # samples from a disc's centre to its edge, whatever its radius
_MIN_RADIUS_PX = 1e-3  # avoids dividing by zero when snapping is off
_MEAN_SHIFT_ROUNDS = 6  # each moves part of the way, and a seed is only a few metres off
LAND_RADIUS_M = 30  # most of a disc this large is land, not road
# The road is what differs from the land by at least this share of the largest difference nearby.
_DISTINCT_SHARE = 0.6
_LARGEST_PERCENTILE = 90  # stands for the largest, without a single bright car
_COLOUR_SAMPLES = 40  # the nearest ones, about a tenth of the disc

# How much a pixel looks like the road.
_DETECTED = 0.3  # from this probability on, the detector has found the road at a seed
_NOISE_FILTER_PX = 2  # averages out noise without blurring a narrow track
_COLOUR_SIGMA = 14.0  # grey levels by which one road surface varies
_TRACK_BLUR_M = 1.5  # makes the middle of a track its best part
_FIELD_M = 25  # an area this wide of the road's colour is a field or a car park
_FIELD_PENALTY = 0.8  # the share of its value that such an area loses
_COLOUR_WEIGHT = 0.8
_COLOUR_HINT_WEIGHT = 0.03  # on a detected road, colour only guides the path through gaps

# The cost of a pixel, where that of a certain road is 1.
_OFF_ROAD_COST = 3.0  # added on bare ground
_EVIDENCE_POWER = 0.3
_NODATA_COST = 1e4  # more than any detour

# Choosing a path.
_FAINT = 0.1  # a point with a lower value is off the road
_TRY_COLOUR_AFTER_M = 15  # off the road for longer than one tree hides
_CLEAR_TRACK = 0.45  # the contrast, from 0 to 1, above which a path found by colour is trusted
# A detour that still crosses much open ground has found no road. Both are shares of the straight line.
_DETOUR_RATIO = 1.3
_MAX_OFF_ROAD_SHARE = 0.25
_COLOUR_CONFIDENCE = 0.9  # colour alone is never as sure as the detector

# Moving a path to the middle of its road.
_CENTRING_STEP_M = 2
_HEADING_REACH_M = 5  # to either side
_CENTRING_OFFSETS_M = np.linspace(-5, 5, 11)  # across a street, a metre apart
_STAY_WEIGHT = 0.05
_CENTRING_SIGMA = 2  # in steps: neighbouring points move together
_SIDE_OFFSETS_M = (10, 18)  # land beside a street, and beside a wide road


def sample(values: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    return ndimage.map_coordinates(values, np.moveaxis(pixels, -1, 0), order=1, mode="nearest")


def _disc(radius: float) -> np.ndarray:
    steps = slice(-_DISC_STEPS, _DISC_STEPS + 1)
    offsets = np.mgrid[steps, steps].reshape(2, -1).T * (radius / _DISC_STEPS)
    return offsets[norms(offsets) <= radius]


def climb(values: np.ndarray, pixel: np.ndarray, reach_px: float) -> np.ndarray:
    """Mean shift onto the nearest ridge, which moves a seed across its road but not along it."""
    radius = max(reach_px, _MIN_RADIUS_PX)
    offsets = _disc(radius)
    nearness = np.exp(-((norms(offsets) / radius) ** 2))
    start = pixel
    for _ in range(_MEAN_SHIFT_ROUNDS):
        weights = sample(values, pixel + offsets) ** 2 * nearness
        pixel = pixel + weights @ offsets / max(weights.sum(), 1e-9)
    moved_px = max(float(norms(pixel - start)), 1e-9)
    return start + (pixel - start) * min(1.0, reach_px / moved_px)


def colours_around(colours: np.ndarray, pixel: np.ndarray, radius_px: float) -> np.ndarray:
    places = pixel + _disc(max(radius_px, _MIN_RADIUS_PX))
    return np.stack([sample(plane, places) for plane in np.moveaxis(colours, 2, 0)], -1)


def colour_under(
    colours: np.ndarray, pixel: np.ndarray, pixel_m: float, reach_px: float
) -> np.ndarray:
    """The road's colour at a seed. A seed that looks like the land around it is beside the road."""
    offsets = _disc(max(reach_px, _MIN_RADIUS_PX))
    near = colours_around(colours, pixel, reach_px)
    land = np.median(colours_around(colours, pixel, LAND_RADIUS_M / pixel_m), 0)
    difference = np.linalg.norm(near - land, axis=1)
    candidates = difference >= _DISTINCT_SHARE * np.percentile(difference, _LARGEST_PERCENTILE)
    nearest_first = np.argsort(norms(offsets[candidates]))
    closest = np.flatnonzero(candidates)[nearest_first[:_COLOUR_SAMPLES]]
    return np.median(near[closest], 0)


def _likeness(colours: np.ndarray, colour: np.ndarray) -> np.ndarray:
    """From 0 to 1, how close each pixel is to a colour."""
    mean_square = ((colours - colour.astype(np.float32)) ** 2) @ np.full(3, 1 / 3, np.float32)
    return np.exp(-mean_square / (2 * _COLOUR_SIGMA**2))


def _tracks(likeness: np.ndarray, pixel_m: float) -> np.ndarray:
    """High in the middle of narrow strips of the road's colour, and low in wide areas of it."""
    tracks = ndimage.gaussian_filter(likeness, _TRACK_BLUR_M / pixel_m)
    tracks *= 1 - _FIELD_PENALTY * ndimage.uniform_filter(likeness, round(_FIELD_M / pixel_m))
    return tracks


class RoadLikeness:
    """`values` from 0 to 1, and the seeds moved onto their road, as (row, column)."""

    def __init__(
        self, patch: Patch, probability: np.ndarray, seeds: np.ndarray, snap_m: float
    ) -> None:
        self.pixel_m = patch.grid.pixel_m
        self.probability = probability
        self._valid = patch.valid
        reach = snap_m / self.pixel_m
        disc = _disc(max(reach, 1))
        detected = [sample(probability, seed + disc).max() > _DETECTED for seed in seeds]
        size = (_NOISE_FILTER_PX, _NOISE_FILTER_PX, 0)
        colours = ndimage.uniform_filter(patch.pixels.astype(np.float32), size)
        self.likeness = np.zeros_like(probability)
        for seed, is_detected in zip(seeds, detected):
            place = climb(probability, seed, reach) if is_detected else seed
            colour = colour_under(colours, place, self.pixel_m, 1 if is_detected else reach)
            np.maximum(self.likeness, _likeness(colours, colour), out=self.likeness)
        tracks = _tracks(self.likeness, self.pixel_m)
        self._with_colour = np.maximum(probability, _COLOUR_WEIGHT * tracks)
        self._by_detector = np.maximum(probability, _COLOUR_HINT_WEIGHT * tracks)
        self.values = self._by_detector if all(detected) else self._with_colour
        self.seeds = np.array(
            [
                climb(probability if is_detected else self.values, seed, reach)
                for seed, is_detected in zip(seeds, detected)
            ]
        )

    @property
    def cost(self) -> np.ndarray:
        cost = 1 + _OFF_ROAD_COST * (1 - self.values**_EVIDENCE_POWER)
        return np.where(self._valid, cost, _NODATA_COST)

    def path(self) -> np.ndarray:
        """Follow the detector. If that leaves the road, follow the colour if it shows a clear track."""
        self.values = self._by_detector
        path = self._cheapest()
        if self.off_road_m(path) > _TRY_COLOUR_AFTER_M:
            self.values = self._with_colour
            track = self._cheapest()
            if ribbon_contrast(self.likeness, track, self.pixel_m) > _CLEAR_TRACK:
                return track
            self.values = self._by_detector
        straight_m = float(norms(path[-1] - path[0])) * self.pixel_m
        is_detour = run_lengths(path)[-1] * self.pixel_m > _DETOUR_RATIO * straight_m
        if is_detour and self.off_road_m(path) > _MAX_OFF_ROAD_SHARE * straight_m:
            return resample(path[[0, -1]], 1)
        on_road = sample(self.values, path) >= _FAINT
        on_road[[0, -1]] = True
        return resample(path[on_road], 1)  # straight where nothing shows, not zigzag along pixels

    def _cheapest(self) -> np.ndarray:
        start, end = self.seeds[0], self.seeds[1]
        pixels = PathTree(self.cost, start).path_to(end)
        path = np.vstack([start, pixels[1:-1], end])
        return self._centred(resample(path, _CENTRING_STEP_M / self.pixel_m))

    def _centred(self, path: np.ndarray) -> np.ndarray:
        """Move a path to the middle of the road, since the cheapest one cuts every bend."""
        points, headings = frames_at(path, run_lengths(path), _HEADING_REACH_M / self.pixel_m)
        offsets = _CENTRING_OFFSETS_M / self.pixel_m
        across = points[:, None] + offsets[:, None] * left_of(headings)[:, None]
        weights = sample(self.values, across) ** 2
        shifts = weights @ offsets / (weights.sum(1) + _STAY_WEIGHT)
        shifts = ndimage.gaussian_filter1d(shifts, _CENTRING_SIGMA)
        shifts[[0, -1]] = 0
        return points + shifts[:, None] * left_of(headings)

    def off_road_m(self, path: np.ndarray) -> float:
        off_road = sample(self.values, path) < _FAINT
        return float(off_road.mean() * run_lengths(path)[-1] * self.pixel_m)

    def confidence(self, path: np.ndarray) -> float:
        by_detector = float(sample(self.probability, path).mean())
        by_colour = _COLOUR_CONFIDENCE * ribbon_contrast(self.likeness, path, self.pixel_m)
        return max(by_detector, by_colour)


def ribbon_contrast(likeness: np.ndarray, path: np.ndarray, pixel_m: float) -> float:
    """How much more the path has the road's colour than the land to either side, from 0 to 1."""
    points, headings = frames_at(path, run_lengths(path), _HEADING_REACH_M / pixel_m)

    def likeness_at(offset_m: float) -> float:
        return sample(likeness, points + left_of(headings) * offset_m / pixel_m).mean()

    right = min(likeness_at(-offset_m) for offset_m in _SIDE_OFFSETS_M)
    left = min(likeness_at(offset_m) for offset_m in _SIDE_OFFSETS_M)
    return float(np.clip(sample(likeness, points).mean() - max(right, left), 0, 1))
