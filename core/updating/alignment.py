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
from ..network.polyline import midpoints, points_at

MAX_OFFSET_M = 15.0
_LEAST_PEAK = 0.15
_PEAK_M = 6.0  # its radius
_MAX_POINTS, _MAX_TILES = 3000, 16


def points_on_image(network: RoadNetwork, grid: Grid, spacing_m: float) -> np.ndarray:
    """Even steps along the roads that lie on the grid."""
    points = np.concatenate(
        [np.empty((0, 2)), *(points_at(r.coords, midpoints(r.length, spacing_m)) for r in network)]
    )
    return points[grid.holds(grid.to_cells(points))]


def check_overlap(roads: RoadNetwork, imagery: Imagery) -> None:
    if len(roads) and not len(
        points_on_image(roads.in_frame(imagery.frame), imagery.grid(1.0), 5.0)
    ):
        raise RoadlineError(
            tr(
                "The map misses the image: none of its roads lies on it. Check the extent "
                "and both layers' CRS."
            )
        )


def find_offset(
    network: RoadNetwork, evidence: Evidence, progress: Progress = SILENT
) -> np.ndarray:
    """(east, north) in metres: how far the map lies from the roads in the image."""
    points = points_on_image(network, evidence.grid, 3.0)
    groups = evidence.tiling.group(evidence.grid.to_cells(points))
    points = points[
        np.concatenate(
            [
                np.empty(0, int),
                *(members for _, members in groups[:: len(groups) // _MAX_TILES + 1]),
            ]
        )
    ]
    points = points[:: len(points) // _MAX_POINTS + 1]
    # Spread within a pixel, or a straight road would see every shift in whole pixels.
    points = (
        points + np.random.default_rng(0).uniform(-0.5, 0.5, points.shape) * evidence.grid.pixel_m
    )
    steps = np.arange(-MAX_OFFSET_M, MAX_OFFSET_M + 1)
    shifts = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
    fit = np.zeros(len(shifts))
    for _, members in evidence.tiling.group(evidence.grid.to_cells(points)):
        progress.check()
        fit += np.nansum(evidence.sample(points[members, None] - shifts), 0)
    # Evidence that bears out little of the map at any shift says nothing of its offset.
    seen = np.count_nonzero(~np.isnan(evidence.sample(points)))
    if fit.max() - np.median(fit) <= _LEAST_PEAK * seen:
        if seen:
            progress.warn(
                tr("Too few mapped roads show in the image to find an offset; none is assumed.")
            )
        return np.zeros(2)
    # The middle of the peak; along roads that all run one way, that is no shift.
    best = shifts[np.argmax(fit * (1 - 0.003 * np.hypot(*shifts.T)))]
    heights = np.clip(fit - 0.85 * fit.max() - 0.15 * fit.min(), 0, None)
    # A line in a median fits as well on either carriageway, and belongs on neither.
    if np.hypot(*best) > _PEAK_M and heights[np.hypot(*(shifts + best).T) <= _PEAK_M].any():
        return np.zeros(2)
    weights = heights * (np.hypot(*(shifts - best).T) <= _PEAK_M)
    return weights @ shifts / weights.sum()


def offset_in_words(offset_m: Sequence[float]) -> str:
    east, north = (round(float(metres), 1) for metres in offset_m)
    return tr(
        "{abs:.1f} m {value} and {abs2:.1f} m {value2}",
        abs=abs(east),
        value="west" if east < 0 else "east",
        abs2=abs(north),
        value2="south" if north < 0 else "north",
    )


def shifted(network: RoadNetwork, by: np.ndarray) -> RoadNetwork:
    return network.with_lines(road.coords + by for road in network)


def aligned_lines(
    imagery: Imagery, network: RoadNetwork, detector: Detector, progress: Progress
) -> Shapes:
    evidence = detector.evidence(imagery, tile_px=512, on_disk=False)
    offset = find_offset(network, evidence, progress)
    progress.info(
        tr(
            "The map lies {offset_in_words} of the image.",
            offset_in_words=offset_in_words(offset.tolist()),
        )
    )
    return Shapes(road.geometry for road in shifted(network, -offset))
