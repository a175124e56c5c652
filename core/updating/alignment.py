"""The offset between a map and an image."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..detection import Detector
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import Evidence, Grid, Imagery
from ..imagery.shapes import Shapes
from ..network import RoadNetwork
from ..network.polyline import midpoints, norms, points_at

# Guesses. Past the first, a map might as well fit the next street, so it must plainly fit there.
MAX_OFFSET_M, FARTHEST_OFFSET_M = 15.0, 50.0
_LEAST_FAR_ROAD_M, _LEAST_FAR_FIT, _FAR_FITS_BETTER = 1000.0, 0.6, 0.25
_LEAST_PEAK = 0.15  # the mean probability by which the best shift must beat the usual one
_PEAK_M = 6.0  # its radius
_PEAK_TOP_SHARE = 0.15  # of its height, from which its middle is taken
_COST_PER_M = 0.003  # of a shift, as a share of the fit; it only breaks ties
# A sample of the map is enough, so the work doesn't grow with the scene.
_SAMPLE_STEP_M = 3.0
_MAX_POINTS = 3000
_MAX_TILES = 16
_OVERLAP_STEP_M = 5.0


def points_on_image(network: RoadNetwork, grid: Grid, spacing_m: float) -> np.ndarray:
    """Even steps along the roads that lie on the grid."""
    steps = (points_at(r.coords, midpoints(r.length, spacing_m)) for r in network.near(grid.bounds))
    points = np.concatenate([np.empty((0, 2)), *steps])
    return points[grid.holds(grid.to_cells(points))]


def check_overlap(roads: RoadNetwork, imagery: Imagery) -> None:
    on_image = points_on_image(roads.in_frame(imagery.frame), imagery.grid(1.0), _OVERLAP_STEP_M)
    if len(roads) and not len(on_image):
        raise RoadlineError(
            tr(
                "The map misses the image: none of its roads lies on it. Check the extent "
                "and both layers' CRS."
            )
        )


def _sample_of(network: RoadNetwork, evidence: Evidence) -> np.ndarray:
    """Points on the map's roads, in a few of the tiles."""
    grid = evidence.grid
    points = points_on_image(network, grid, _SAMPLE_STEP_M)
    groups = [members for _, members in evidence.tiling.group(grid.to_cells(points))]
    points = points[np.concatenate([np.empty(0, int), *groups[:: len(groups) // _MAX_TILES + 1]])]
    points = points[:: len(points) // _MAX_POINTS + 1]
    # Spread within a pixel, or a straight road would see every shift in whole pixels.
    return points + np.random.default_rng(0).uniform(-0.5, 0.5, points.shape) * grid.pixel_m


def _middle_of_the_peak(shifts: np.ndarray, fit: np.ndarray) -> np.ndarray:
    """Along roads that all run one way, that is no shift."""
    best = shifts[np.argmax(fit * (1 - _COST_PER_M * norms(shifts)))]
    heights = np.clip(fit - fit.max() + _PEAK_TOP_SHARE * np.ptp(fit), 0, None)
    # A line in a median fits as well on either carriageway, and belongs on neither.
    if norms(best) > _PEAK_M and heights[norms(shifts + best) <= _PEAK_M].any():
        return np.zeros(2)
    weights = heights * (norms(shifts - best) <= _PEAK_M)
    return weights @ shifts / weights.sum()


def _fit_by_shift(
    points: np.ndarray, evidence: Evidence, reach_m: float, step_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The shifts within reach, and at each the mean probability of the points on the image."""
    steps = np.arange(-reach_m, reach_m + step_m / 2, step_m)
    shifts = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
    fit = np.zeros(len(shifts))
    for _, members in evidence.tiling.group(evidence.grid.to_cells(points)):
        fit += np.nansum(evidence.sample(points[members, None] - shifts), 0)
    return shifts, fit / max(1, np.count_nonzero(~np.isnan(evidence.sample(points))))


def best_shift(
    points: np.ndarray, evidence: Evidence, reach_m: float, step_m: float
) -> tuple[np.ndarray, float]:
    """How far the points lie from the roads, and their mean probability there.

    That is 0 where the evidence fits them little better at one shift than at any other.
    """
    shifts, fit = _fit_by_shift(points, evidence, reach_m, step_m)
    if fit.max() - np.median(fit) <= _LEAST_PEAK:
        return np.zeros(2), 0.0
    return _middle_of_the_peak(shifts, fit), float(fit.max())


def find_offset(
    network: RoadNetwork, evidence: Evidence, progress: Progress = SILENT
) -> np.ndarray:
    """(east, north) in metres: how far most of the map lies from the roads in the image."""
    points = _sample_of(network, evidence)
    with progress.watched():
        offset, fit = best_shift(points, evidence, MAX_OFFSET_M, 1.0)
        if fit < 1 - _FAR_FITS_BETTER and len(points) * _SAMPLE_STEP_M >= _LEAST_FAR_ROAD_M:
            far, far_fit = best_shift(points, evidence, FARTHEST_OFFSET_M, 2.5)
            if far_fit > max(fit + _FAR_FITS_BETTER, _LEAST_FAR_FIT):
                return far + best_shift(points - far, evidence, _PEAK_M, 1.0)[0]
    if not fit and not np.isnan(evidence.sample(points)).all():
        progress.warn(
            tr(
                "Too few mapped roads show in the image to find an offset of up to {metres:.0f} m, "
                "so the map is not shifted.",
                metres=FARTHEST_OFFSET_M,
            )
        )
    return offset


def offset_in_words(offset_m: Sequence[float]) -> str:
    east, north = (round(float(metres), 1) for metres in offset_m)
    return tr(
        "{across:.1f} m {east_or_west} and {up:.1f} m {north_or_south}",
        across=abs(east),
        east_or_west=tr("west") if east < 0 else tr("east"),
        up=abs(north),
        north_or_south=tr("south") if north < 0 else tr("north"),
    )


def shifted(network: RoadNetwork, by: np.ndarray) -> RoadNetwork:
    return network.with_lines(road.coords + by for road in network)


def aligned_lines(
    imagery: Imagery, network: RoadNetwork, detector: Detector, progress: Progress
) -> Shapes:
    evidence = detector.sparse_evidence(imagery)
    offset = find_offset(network, evidence, progress)
    progress.info(
        tr(
            "The map lies {offset} of the image.",
            offset=offset_in_words(offset.tolist()),
        )
    )
    return Shapes(road.geometry for road in shifted(network, -offset))
