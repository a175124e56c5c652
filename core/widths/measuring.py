"""Edges for a whole network: the streets of each tile are one job, for any machine."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..detection.model import Model
from ..foundation.blas import single_threaded_blas
from ..foundation.parallel import OnDemand, map_tiles
from ..foundation.progress import Progress, checkpoint
from ..imagery import Evidence, Grid, Imagery, Window
from ..imagery.boxes import boxes_of
from ..imagery.grid import TILE_PX, Tiling
from ..imagery.profiles import PieceReader
from ..network import RoadNetwork
from ..network.polyline import midpoints, points_at
from ..network.sampling import split_like
from .edges import COARSE_FROM_M, MIN_WIDTH_PX, Readings, edge_model_for, read_edges
from .following import Edges, follow_edges
from .profiles import COLUMNS, FINEST_PIXEL_M, OFFSETS_M, ROW_M, ROWS, STEP_M, STEPS, profiles_at
from .streets import Street, streets_of

MEASURED_KINDS = ("road", "path")  # a tunnel shows no edges
# Guesses, where no source is named.
_PIECES_AT_ONCE = 16
_METRES_IN_A_JOB = 1500  # which take under a second
_LARGEST_WINDOW_PX = 3 * TILE_PX**2  # streets that spread wider are read tile by tile
_SURE = 0.7  # a guess
_PAST_A_DEAD_END_STEPS = 4  # so that the model sees the far side of a turning circle
# Pieces take turns to be read backwards and mirrored, so that the model's mistakes average out.
_VIEWS = ((1, 1), (-1, -1), (-1, 1), (1, -1))


class _Pieces:
    """Pieces over the part of a street that is on the image, and the sum of what was read on them.

    The even ones cover it. Each odd one straddles two of those, and gives a second opinion.
    """

    def __init__(self, street: Street, grid: Grid) -> None:
        length = street.nodes_m[-1]
        count = math.ceil(length / STEP_M)
        along = length / 2 + (np.arange(count) - (count - 1) / 2) * STEP_M
        on_image = np.flatnonzero(grid.holds(grid.to_cells(points_at(street.line, along))))
        self.along_m = along[on_image[0] : on_image[-1] + 1] if len(on_image) else along[:0]
        self._line, steps = street.line, len(self.along_m)
        before, after = _PAST_A_DEAD_END_STEPS * (street.degrees[[0, -1]] == 1)
        spare = steps + before + after - STEPS
        firsts = -before + (
            np.linspace(0, spare, 2 * math.ceil(spare / STEPS) + 1)
            if spare > 0
            else np.full(2, spare // 2)
        )
        self._firsts = np.round(firsts if steps else []).astype(int)
        self._sums = Readings(np.zeros((steps, 2, COLUMNS)), np.zeros(steps), np.zeros(steps))
        self._times = np.zeros(steps)

    def covering(self) -> list[int]:
        return list(range(0, len(self._firsts), 2))

    def in_doubt(self) -> list[int]:
        seen = self._sums.seen / self._times
        odd = range(1, len(self._firsts), 2)
        return [
            n for n in odd if seen[max(0, self._firsts[n]) : self._firsts[n] + STEPS].min() < _SURE
        ]

    def profiles(self, numbers: Sequence[int]) -> np.ndarray:
        rows = self.along_m[:1, None] + (np.arange(ROWS) + 0.5) * ROW_M - STEP_M / 2
        profiles = profiles_at(self._line, self._firsts[numbers, None] * STEP_M + rows)
        for piece, number in zip(profiles, numbers):
            forwards, leftwards = _VIEWS[number % len(_VIEWS)]
            piece[:] = piece[::forwards] * np.array([[1], [leftwards]])
        return profiles

    def add(self, numbers: Sequence[int], readings: Readings) -> None:
        for number, edges, *rest in zip(numbers, *readings):
            forwards, leftwards = _VIEWS[number % len(_VIEWS)]
            steps = (self._firsts[number] + np.arange(STEPS))[::forwards]
            inside = (steps >= 0) & (steps < len(self._times))
            for total, values in zip(self._sums, (edges[:, ::leftwards, ::leftwards], *rest)):
                total[steps[inside]] += values[inside]
            self._times[steps[inside]] += 1

    def mean(self) -> Readings:
        return Readings(*((total.T / self._times).T for total in self._sums))


@dataclass(frozen=True)
class Measurer:
    imagery: Imagery
    grid: Grid
    model: Model | None = None  # the bundled one, which a cluster's workers have too

    def __call__(self, job: Sequence[tuple[Street, np.ndarray]]) -> list[Edges]:
        """For streets, each with where its stretches that show no ground start and end."""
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

    def read(self, streets: Sequence[Street]) -> list[tuple[np.ndarray, Readings]]:
        """For each street: distances along it, and the readings there."""
        pieces = [_Pieces(street, self.grid) for street in streets]
        # Coarse scenes hold the most road, and a second reading doubles the time.
        rounds = 1 if self.imagery.pixel_m >= COARSE_FROM_M else 2
        for choose in (_Pieces.covering, _Pieces.in_doubt)[:rounds]:
            chosen = [choose(each) for each in pieces]
            profiles = np.concatenate([each.profiles(n) for each, n in zip(pieces, chosen)])
            columns = (split_like(column, chosen) for column in self._read(profiles))
            for each, numbers, *readings in zip(pieces, chosen, *columns):
                each.add(numbers, Readings(*readings))
        return [(each.along_m, each.mean()) for each in pieces]

    def _window(self, profiles: np.ndarray) -> Window:
        reach_m = OFFSETS_M[-1] + 2 * self.grid.pixel_m
        return self.grid.window_around(profiles[:, :, 0], reach_m).clipped(self.grid.window)

    def _read(self, profiles: np.ndarray) -> Readings:
        """All zeros for a piece that is off the image."""
        shape, grid = (len(profiles), STEPS), self.grid
        model = self.model or edge_model_for(self.imagery.pixel_m)
        found = Readings(
            np.zeros((*shape, 2, COLUMNS), np.float32), np.zeros(shape), np.zeros(shape)
        )
        cells = grid.to_cells(profiles[:, :, 0])
        on_image = grid.holds(cells)
        groups = [np.flatnonzero(on_image.any(1))] if on_image.any() else []
        if groups and np.prod(self._window(profiles[groups[0]]).shape) > _LARGEST_WINDOW_PX:
            firsts = cells[np.arange(len(cells)), on_image.argmax(1)]
            groups = [members for _, members in Tiling(grid).group(firsts)]
        for members in groups:
            reader = PieceReader(self.imagery.read(grid, self._window(profiles[members])))
            for first in range(0, len(members), _PIECES_AT_ONCE):
                checkpoint()
                some = members[first : first + _PIECES_AT_ONCE]
                for column, values in zip(found, read_edges(model, reader, profiles[some])):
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
