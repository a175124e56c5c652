"""A map's offset from an image, where it is not the same everywhere."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Evidence
from ..network import RoadNetwork
from ..network.polyline import midpoints, norms, points_at, resample
from .alignment import MAX_OFFSET_M, best_shift, find_offset

# These are guesses.
_STEP_M = 6.0
_CELL_M, _PART_RADIUS_M = 100.0, 180.0  # a part's offset is found from the roads around a cell
_LEAST_ROAD_M = 250.0  # less that doesn't fit may lie beside another road by chance
_MOST_POINTS = 120
_FITS = 0.55  # the mean probability along a line that lies on its road
_PART_BETTER, _BETTER = (
    0.15,
    0.25,
)  # by so much it must beat the map's offset: in all, and on a road
_NEAR_M = 400.0  # a road may take the offset of a part that is this near
_AROUND_M = 40.0  # a place on a road is judged by this much of the road to either side


@dataclass(frozen=True)
class Offsets:
    """How far (east, north) a map lies from an image: `overall`, but for `others` at their `places`."""

    overall: np.ndarray
    places: cKDTree | None = None
    others: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    def at(self, points: np.ndarray) -> np.ndarray:
        """For (..., 2) points on the map's roads, or near them."""
        if self.places is None:
            return np.broadcast_to(self.overall, np.shape(points))
        distances, nearest = self.places.query(points)
        return np.where(np.expand_dims(distances < _NEAR_M, -1), self.others[nearest], self.overall)

    def onto_the_image(self, network: RoadNetwork) -> RoadNetwork:
        def moved(line: np.ndarray) -> np.ndarray:
            dense = line if self.places is None else resample(line, _STEP_M)
            offsets = self.at(dense)
            return dense - offsets if np.ptp(offsets, axis=0).any() else line - offsets[0]

        return network.with_lines(map(moved, network.lines))


def _parts_shifts(
    points: np.ndarray, misfits: np.ndarray, overall: np.ndarray, evidence: Evidence
) -> tuple[np.ndarray, np.ndarray]:
    """The middles of the parts that fit better at a shift of their own, and those shifts."""
    tree, found = cKDTree(points), []
    for cell in np.unique(points[misfits] // _CELL_M, axis=0):
        middle = (cell + 0.5) * _CELL_M
        around = np.sort(tree.query_ball_point(middle, _PART_RADIUS_M))
        if np.count_nonzero(misfits[around]) * _STEP_M >= _LEAST_ROAD_M:
            some = points[around[:: len(around) // _MOST_POINTS + 1]] - overall
            shift, fit = best_shift(some, evidence, MAX_OFFSET_M + 3, 1.5)
            if fit >= max(_FITS, np.nan_to_num(evidence.sample(some)).mean() + _PART_BETTER):
                found.append((middle, overall + shift))
    middles, shifts = np.reshape(found, (-1, 2, 2)).swapaxes(0, 1)
    return middles, shifts


def _fits(points: np.ndarray, shifts: np.ndarray, evidence: Evidence) -> np.ndarray:
    """(points, shifts): the mean probability around each of a road's steps."""
    values = np.nan_to_num(evidence.sample(points[:, None] - shifts))
    sums = np.vstack([np.zeros(len(shifts)), np.cumsum(values, 0)])
    steps, reach = np.arange(len(points)), round(_AROUND_M / _STEP_M)
    first, end = (steps - reach).clip(0), (steps + reach + 1).clip(max=len(points))
    return (sums[end] - sums[first]) / (end - first)[:, None]


def find_offsets(network: RoadNetwork, evidence: Evidence, progress: Progress) -> Offsets:
    """The whole map's offset, and that of each part that was traced on other imagery."""
    overall = find_offset(network, evidence, progress)
    on_image = network.near(evidence.grid.bounds)
    roads = [on_image[index] for index in on_image.in_tile_order(evidence.tiling)]
    steps = [points_at(road.coords, midpoints(road.length, _STEP_M)) for road in roads]
    fits = [_fits(points, overall[None], evidence)[:, 0] for points in steps]
    if not roads:
        return Offsets(overall)
    every_step, misfits = np.concatenate(steps), np.concatenate(fits) < _FITS
    seen = ~np.isnan(evidence.sample(every_step - overall))
    with progress.watched():
        middles, shifts = _parts_shifts(every_step[seen], misfits[seen], overall, evidence)
    if not len(middles):
        return Offsets(overall)
    parts, chosen = cKDTree(middles), []
    for points, usual_fit in zip(steps, fits):
        near = sorted(
            set().union(*parts.query_ball_point(points[:: len(points) // 8 + 1], _NEAR_M))
        )
        choices = np.vstack([overall, shifts[near]])
        scores = np.c_[usual_fit + _BETTER, _fits(points, choices[1:], evidence)]
        scores[:, 1:] *= scores[:, 1:] >= _FITS
        chosen.append(choices[scores.argmax(1)])
    others = np.concatenate(chosen)
    apart = norms(others - overall)
    if apart.any():
        progress.warn(
            tr(
                "The map's offset is uneven: {length_km:.2f} km of its roads lie up to {metres:.0f} "
                "m from where the rest would put them. That was allowed for.",
                length_km=np.count_nonzero(apart) * _STEP_M / 1000,
                metres=apart.max(),
            )
        )
    return Offsets(overall, cKDTree(every_step), others)
