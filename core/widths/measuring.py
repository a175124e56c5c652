"""Edges for a whole network: the streets of each tile are one job, for any machine."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..foundation.blas import single_threaded_blas
from ..foundation.parallel import OnDemand, map_tiles
from ..foundation.progress import Progress, checkpoint
from ..imagery import Evidence, Grid, Imagery, Window
from ..imagery.boxes import boxes_of
from ..imagery.grid import TILE_PX, Tiling
from ..network import RoadNetwork
from ..network.polyline import midpoints, points_at
from ..network.sampling import split_like
from .edges import MIN_WIDTH_PX, Readings, edge_model, read_edges
from .following import Edges, follow_edges
from .profiles import (
    COLUMNS,
    FINEST_PIXEL_M,
    OFFSETS_M,
    ROW_M,
    ROWS,
    STEP_M,
    STEPS,
    PieceReader,
    profiles_at,
)
from .streets import Street, streets_of

MEASURED_KINDS = ("road", "path")  # a tunnel shows no edges
_PIECES_AT_ONCE = 16
_METRES_IN_A_JOB = 1500  # which take under a second
_LARGEST_WINDOW_PX = 3 * TILE_PX**2  # streets that spread wider are read tile by tile
# From this pixel size on, reading each place twice gained nothing on the held-back scenes.
_READ_ONCE_FROM_M = 0.8
# Pieces take turns to be read backwards and mirrored, so that the model's mistakes average out.
_VIEWS = ((1, 1), (-1, -1), (-1, 1), (1, -1))


class Pieces:
    """Overlapping pieces that cover the part of a street that is on the image."""

    def __init__(self, street: Street, grid: Grid, every_steps: int) -> None:
        length = street.nodes_m[-1]
        count = math.ceil(length / STEP_M)
        along = length / 2 + (np.arange(count) - (count - 1) / 2) * STEP_M
        on_image = np.flatnonzero(grid.holds(grid.to_cells(points_at(street.line, along))))
        self.along_m = along[on_image[0] : on_image[-1] + 1] if len(on_image) else along[:0]
        spare = len(self.along_m) - STEPS
        count = max(2, math.ceil(spare / every_steps) + 1) if len(on_image) else 0
        ends = (0, spare) if spare > 0 else (spare // 2, spare // 2)
        self._firsts = np.linspace(*ends, count).round().astype(int)
        self._views = [_VIEWS[number % len(_VIEWS)] for number in range(count)]
        rows = self.along_m[:1, None] + (np.arange(ROWS) + 0.5) * ROW_M - STEP_M / 2
        self.profiles = profiles_at(street.line, self._firsts[:, None] * STEP_M + rows)
        for piece, (forwards, leftwards) in zip(self.profiles, self._views):
            piece[:] = piece[::forwards] * np.array([[1], [leftwards]])

    def joined(self, readings: Readings) -> Readings:
        """The mean at each step of the street."""
        count = len(self.along_m)
        sums = Readings(np.zeros((count, 2, COLUMNS)), np.zeros(count), np.zeros(count))
        times = np.zeros(count)
        for first, (forwards, leftwards), edges, *rest in zip(self._firsts, self._views, *readings):
            steps = (first + np.arange(STEPS))[::forwards]
            inside = (steps >= 0) & (steps < count)
            for total, values in zip(sums, (edges[:, ::leftwards, ::leftwards], *rest)):
                total[steps[inside]] += values[inside]
            times[steps[inside]] += 1
        return Readings(*((total.T / times).T for total in sums))


@dataclass(frozen=True)
class Measurer:
    imagery: Imagery
    grid: Grid

    def __call__(self, job: Sequence[tuple[Street, np.ndarray]]) -> list[Edges]:
        """For streets, each with the stretches of it that show no ground."""
        found, min_width_m = [], MIN_WIDTH_PX * self.imagery.pixel_m
        with single_threaded_blas():  # on a cluster too, or the last bits would differ
            for (street, blank), (along_m, readings) in zip(job, self.read([s for s, _ in job])):
                shown = np.searchsorted(blank, along_m) % 2 == 0
                readings = Readings(readings.edges, readings.seen * shown, readings.on_road * shown)
                found.append(
                    follow_edges(readings, street, along_m, min_width_m)
                    if len(along_m)
                    else Edges(*np.empty((5, 0)))
                )
        return found

    def read(self, streets: Sequence[Street]) -> Iterator[tuple[np.ndarray, Readings]]:
        """For each street: distances along it, and the readings there."""
        every = STEPS if self.imagery.pixel_m >= _READ_ONCE_FROM_M else STEPS // 2
        pieces = [Pieces(street, self.grid, every) for street in streets]
        profiles = [each.profiles for each in pieces]
        columns = (split_like(column, profiles) for column in self._read(np.concatenate(profiles)))
        for each, *readings in zip(pieces, *columns):
            yield each.along_m, each.joined(Readings(*readings))

    def _window(self, profiles: np.ndarray) -> Window:
        reach_m = OFFSETS_M[-1] + 2 * self.grid.pixel_m
        return self.grid.window_around(profiles[:, :, 0], reach_m).clipped(self.grid.window)

    def _read(self, profiles: np.ndarray) -> Readings:
        """All zeros for a piece that is off the image."""
        shape, grid = (len(profiles), STEPS), self.grid
        found = Readings(
            np.zeros((*shape, 2, COLUMNS), np.float32), np.zeros(shape), np.zeros(shape)
        )
        cells = grid.to_cells(profiles[:, :, 0])
        on_image = grid.holds(cells.reshape(-1, 2)).reshape(-1, ROWS)
        groups = [np.flatnonzero(on_image.any(1))] if on_image.any() else []
        if groups and np.prod(self._window(profiles[groups[0]]).shape) > _LARGEST_WINDOW_PX:
            firsts = cells[np.arange(len(cells)), on_image.argmax(1)]
            groups = [members for _, members in Tiling(grid).group(firsts)]
        for members in groups:
            reader = PieceReader(self.imagery.read(grid, self._window(profiles[members])))
            for first in range(0, len(members), _PIECES_AT_ONCE):
                checkpoint()
                some = members[first : first + _PIECES_AT_ONCE]
                for column, values in zip(
                    found, read_edges(edge_model(), reader.read(profiles[some]))
                ):
                    column[some] = values
        return found


def _jobs(streets: Sequence[Street], grid: Grid) -> list[list[int]]:
    """The streets whose middles share a tile. The longest jobs come first, so that none ends late."""
    boxes = boxes_of([street.line for street in streets])
    middles = grid.to_cells((boxes[:, :2] + boxes[:, 2:]) / 2)
    metres = np.array([street.nodes_m[-1] + ROWS * ROW_M for street in streets])
    jobs = []
    for _, members in Tiling(grid).group(middles.clip(0, (grid.rows - 1, grid.columns - 1))):
        parts = np.cumsum(metres[members]) // _METRES_IN_A_JOB
        jobs += np.split(members, np.flatnonzero(np.diff(parts)) + 1)
    return [job.tolist() for job in sorted(jobs, key=lambda job: -metres[job].sum())]


def _blank_stretches(street: Street, blank: Evidence | None) -> np.ndarray:
    """Where each starts and ends, along the street."""
    if blank is None:
        return np.empty(0)
    along = midpoints(street.nodes_m[-1], 2 * STEP_M)
    flags = np.r_[0, blank.sample(points_at(street.line, along)) > 0.5, 0]
    return np.flatnonzero(np.diff(flags)) * (street.nodes_m[-1] / len(along))


def _of_each_road(street: Street, edges: Edges) -> Iterator[tuple[int, Edges]]:
    """Along each road's own line."""
    for (index, forwards), start, end in zip(street.arms, street.nodes_m, street.nodes_m[1:]):
        along = midpoints(end - start, STEP_M)
        values = np.zeros((4, len(along)))
        if len(edges.along_m):
            steps = np.round((start + along - edges.along_m[0]) / STEP_M).astype(int)
            nearest = steps.clip(0, len(edges.along_m) - 1)
            values = np.array(edges[1:])[:, nearest]
            values[3] *= np.abs(steps - nearest) <= 1
        middle_m, *rest = values if forwards else values[:, ::-1]
        yield index, Edges(along, middle_m if forwards else -middle_m, *rest)


def measure_edges(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    *,
    blank: Evidence | None = None,
    executor: Executor | None = None,
) -> list[Edges]:
    """Those of each road of a network in the image's frame, and none where `blank` is 1."""
    grid = imagery.grid_no_finer_than(FINEST_PIXEL_M)
    streets = [s for s in streets_of(network) if network[s.arms[0][0]].way.kind in MEASURED_KINDS]
    jobs = _jobs(streets, grid)
    work = OnDemand(
        lambda job: [(streets[n], _blank_stretches(streets[n], blank)) for n in job], jobs
    )
    found = [Edges(*np.zeros((5, 1)))] * len(network)
    for number, of_job in map_tiles(Measurer(imagery, grid), work, progress, executor):
        for member, edges in zip(jobs[number], of_job):
            for index, of_road in _of_each_road(streets[member], edges):
                found[index] = of_road
    return found
