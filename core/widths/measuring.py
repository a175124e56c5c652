"""Width profiles for a whole network: the roads of each tile are one job, for any machine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..foundation.blas import single_threaded_blas
from ..foundation.parallel import OnDemand, map_tiles
from ..foundation.progress import Progress
from ..imagery import Grid, Imagery, Window
from ..imagery.boxes import boxes_of
from ..imagery.grid import TILE_PX, Tiling
from ..network import RoadNetwork
from ..network.sampling import split_like
from .edges import CANDIDATES, MIN_WIDTH_PX, edge_model, find_edges, follow_edges
from .profiles import OFFSETS_M, PIECE_M, ROWS, PieceReader, cut_pieces
from .summary import WidthProfile, confidence_of

_FINEST_PIXEL_M = 0.2  # finer pixels show no more in columns of 0.3 m
_SURE_OF_A_KERB = 0.4  # the confidence from which the first model's answer stands
_SEES_A_SHOULDER = 0.12  # where the first model saw no road, the second must not take a furrow
_FEW_PIECES = 7  # a road this short is measured on all of them, even in a quick look
_PIECES_AT_ONCE = 192  # with fewer, threads wait for each other between the short steps
_PIECES_IN_A_JOB = 1500  # which takes under a second
_LARGEST_WINDOW_PX = 3 * TILE_PX**2  # roads that spread wider are read tile by tile


class _Pictures:
    """The image under some pieces of road. It is read once if they lie together."""

    def __init__(self, imagery: Imagery, grid: Grid, pieces: np.ndarray) -> None:
        self._imagery = imagery
        self._grid = grid
        self._whole = None
        on_image = pieces[grid.holds(self._cells(pieces))]
        if len(on_image) and np.prod(self._window(on_image).shape) <= _LARGEST_WINDOW_PX:
            self._whole = self._reader(on_image)

    def _cells(self, pieces: np.ndarray) -> np.ndarray:
        return self._grid.to_cells(pieces[:, ROWS // 2, 0])

    def _window(self, pieces: np.ndarray) -> Window:
        reach_m = OFFSETS_M[-1] + 2 * self._grid.pixel_m
        return self._grid.window_around(pieces[:, :, 0], reach_m).clipped(self._grid.window)

    def _reader(self, pieces: np.ndarray) -> PieceReader:
        return PieceReader(self._imagery.read(self._grid, self._window(pieces)))

    def edges(self, model_name: str, pieces: np.ndarray) -> np.ndarray:
        """As `find_edges`; all zeros for a piece that is off the image."""
        found = np.zeros((len(pieces), 2, CANDIDATES, 3), np.float32)
        for _, members in Tiling(self._grid).group(self._cells(pieces)):
            reader = self._whole or self._reader(pieces[members])
            for first in range(0, len(members), _PIECES_AT_ONCE):
                some = members[first : first + _PIECES_AT_ONCE]
                found[some] = find_edges(edge_model(model_name), reader.read(pieces[some]))
        return found


@dataclass(frozen=True)
class _Measurer:
    imagery: Imagery
    grid: Grid
    quick: bool

    def __call__(self, roads: Sequence[tuple[np.ndarray, str | None]]) -> list[WidthProfile]:
        """For each line with its road type."""
        pieces = [self._pieces(line) for line, _ in roads]
        pictures = _Pictures(self.imagery, self.grid, np.concatenate(pieces))
        min_width_m = MIN_WIDTH_PX * self.imagery.pixel_m

        def measure(model_name: str, numbers: Sequence[int]) -> Iterator[WidthProfile]:
            chosen = [pieces[number] for number in numbers]
            with single_threaded_blas():  # on a cluster too, or the last bits would differ
                found = pictures.edges(model_name, np.concatenate(chosen))
            for number, of_road in zip(numbers, split_like(found, chosen)):
                yield follow_edges(of_road, min_width_m, roads[number][1])

        profiles = list(measure("edge-model", range(len(roads))))
        confidences = [confidence_of(profile) for profile in profiles]
        unsure = [n for n, confidence in enumerate(confidences) if confidence < _SURE_OF_A_KERB]
        for number, profile in zip(unsure, measure("shoulder-model", unsure)):
            if confidence_of(profile) > (0.0 if confidences[number] else _SEES_A_SHOULDER):
                profiles[number] = profile
        return profiles

    def _pieces(self, line: np.ndarray) -> np.ndarray:
        pieces = cut_pieces(line)
        return pieces[1::2] if self.quick and len(pieces) > _FEW_PIECES else pieces


def _jobs(network: RoadNetwork, grid: Grid) -> list[list[int]]:
    """The roads whose middles share a tile. The longest jobs come first, so that none ends late."""
    boxes = boxes_of(network.lines)
    middles = grid.to_cells((boxes[:, :2] + boxes[:, 2:]) / 2)
    pieces = np.array([road.length / PIECE_M + 1 for road in network])
    jobs = []
    for _, members in Tiling(grid).group(middles.clip(0, (grid.rows - 1, grid.columns - 1))):
        parts = np.cumsum(pieces[members]) // _PIECES_IN_A_JOB
        jobs += np.split(members, np.flatnonzero(np.diff(parts)) + 1)
    return [job.tolist() for job in sorted(jobs, key=lambda job: -pieces[job].sum())]


def width_profiles(
    imagery: Imagery,
    network: RoadNetwork,
    progress: Progress,
    *,
    quick: bool = False,
    executor: Executor | None = None,
) -> Iterator[tuple[int, WidthProfile]]:
    """The index and width profile of each road of a network in the image's frame, in any order.

    The edge model is exact on a kerb. Where it finds none to be sure of, the shoulder model, which
    knows worn and overgrown edges, measures the road again. `quick` looks at every second piece of
    long roads, which is enough for one width each.
    """
    grid = imagery.grid_no_finer_than(_FINEST_PIXEL_M)
    jobs = _jobs(network, grid)
    roads = OnDemand(lambda job: [(network[i].coords, network[i].road_type) for i in job], jobs)
    for number, profiles in map_tiles(_Measurer(imagery, grid, quick), roads, progress, executor):
        yield from zip(jobs[number], profiles)
