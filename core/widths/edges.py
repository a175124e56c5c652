"""Both edges of each road, found piece by piece by the edge model and followed along the road."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from ..foundation.parallel import map_tiles
from ..foundation.progress import Progress
from ..imagery import Imagery
from ..imagery.grid import Tiling
from ..network import RoadNetwork
from .profiles import (
    COLUMN_M,
    COLUMNS,
    OFFSETS_M,
    PIECE_M,
    ROWS,
    PieceReader,
    cut_pieces,
    model_input,
)
from .summary import WidthProfile, confidence_of
from .usual import unusualness

MIN_WIDTH_PX = 2.5
_CANDIDATES = 3
_SURE_OF_A_KERB = 0.4
_SEES_A_VERGE = 0.12  # where the edge model saw no road, it must not take a furrow for one
_PIECES_AT_ONCE, _PIECES_IN_MEMORY = 48, 20_000


@lru_cache(maxsize=2)
def _model(name: str) -> Model:
    return load_model(RESOURCES / f"{name}.roadline")


def find_edges(model: Model, values: np.ndarray) -> np.ndarray:
    """(pieces, 2 sides, candidates, 3): offset, probability, and how visible the piece is."""
    output = model.run(model_input(values))[:, 0]
    logits = (
        output[..., :4].reshape(len(values), -1, 2, 2).transpose(0, 2, 1, 3).reshape(-1, COLUMNS)
    )
    chances = np.exp(logits - logits.max(1, keepdims=True))
    chances /= chances.sum(1, keepdims=True)
    found = np.empty((len(chances), _CANDIDATES, 3), np.float32)
    for rank in range(_CANDIDATES):
        peak = chances * (np.abs(np.arange(COLUMNS) - chances.argmax(1)[:, None]) <= 3)
        found[:, rank, 1] = peak.sum(1) + 1e-9
        found[:, rank, 0] = peak @ OFFSETS_M / found[:, rank, 1]
        chances -= peak
    found = found.reshape(len(values), 2, _CANDIDATES, 3)
    # An edge that lies on nodata is the image's edge, not the road's.
    columns = (
        np.round((found[:, :, 0, 0] - OFFSETS_M[0]) / COLUMN_M + (-2, 2))
        .clip(0, COLUMNS - 1)
        .astype(int)
    )
    seen = (np.take_along_axis(values[..., 3], columns[:, None], 2) > 240).mean(1).min(1) >= 0.5
    found[..., 2] = (sigmoid(output[..., 4].mean(1)) * seen)[:, None, None]
    return found


def _follow(found: np.ndarray, min_width_m: float, road_type: str | None) -> WidthProfile:
    """The likeliest edges that also run on smoothly (Viterbi), so a driveway can't lead astray."""
    right, left, visible = found[:, 0, :, None], found[:, 1, None, :], found[:, 0, 0, 2]
    count = len(found)
    widths = (left[..., 0] - right[..., 0]).reshape(count, -1)
    middles = (left[..., 0] + right[..., 0]).reshape(count, -1) / 2
    chances = (left[..., 1] * right[..., 1]).reshape(count, -1) * (widths > 1)
    costs = (unusualness(widths, road_type) - np.log(chances + 1e-9)) * (visible[:, None] + 0.05)
    jumps = np.minimum(np.abs(widths[1:, :, None] - widths[:-1, None]) / 0.8, 2.5)
    jumps += np.minimum(np.abs(middles[1:, :, None] - middles[:-1, None]) / 2, 1)
    for piece in range(1, count):
        jumps[piece - 1] += costs[piece - 1]
        costs[piece] += jumps[piece - 1].min(1)
    choices, chosen = jumps.argmin(2).tolist(), [int(costs[-1].argmin())]
    for previous in reversed(choices):
        chosen.append(previous[chosen[-1]])
    picked = np.arange(count), chosen[::-1]
    resolved = widths[picked] >= min_width_m
    return WidthProfile(widths[picked], visible * np.sqrt(chances[picked]) * resolved)


def _batches(network: RoadNetwork, tiling: Tiling) -> Iterator[list[int]]:
    """So many roads at a time that memory stays flat."""
    batch: list[int] = []
    pieces = 0.0
    for index in network.in_tile_order(tiling):
        batch.append(index)
        pieces += network[index].length / PIECE_M + 1
        if pieces > _PIECES_IN_MEMORY:
            yield batch
            batch, pieces = [], 0
    if batch:
        yield batch


def profiles_from_edges(
    imagery: Imagery, network: RoadNetwork, progress: Progress, *, quick: bool = False
) -> Iterator[tuple[int, WidthProfile]]:
    """The index and width profile of each road of a network in the image's frame.

    The edge model is exact on a kerb. Where it finds none to be sure of, the verge model, which
    knows worn and overgrown edges, measures the road again. `quick` looks at every second piece of
    long roads, which is enough for one width each.
    """
    unsure: dict[int, WidthProfile] = {}
    first = _profiles(_model("edge-model"), imagery, network, progress.part(0, 0.6), quick)
    for index, profile in first:
        if confidence_of(profile) >= _SURE_OF_A_KERB:
            yield index, profile
        else:
            unsure[index] = profile
    indices = list(unsure)
    again = network.with_roads(network[index] for index in indices)
    for number, profile in _profiles(
        _model("verge-model"), imagery, again, progress.part(0.6, 1), quick
    ):
        earlier = unsure[indices[number]]
        least = 0.0 if confidence_of(earlier) else _SEES_A_VERGE
        yield indices[number], profile if confidence_of(profile) > least else earlier


def _profiles(
    model: Model, imagery: Imagery, network: RoadNetwork, progress: Progress, quick: bool
) -> Iterator[tuple[int, WidthProfile]]:
    grid = imagery.grid_no_finer_than(0.2)
    tiling, done = Tiling(grid), 0

    def measure_tile(pieces: np.ndarray) -> np.ndarray:
        window = grid.window_around(pieces[:, :, 0], OFFSETS_M[-1] + 2 * grid.pixel_m)
        patch = imagery.read(grid, window.clipped(grid.window))
        reader = PieceReader(patch)
        starts = range(0, len(pieces), _PIECES_AT_ONCE)
        return np.concatenate(
            [find_edges(model, reader.read(pieces[i : i + _PIECES_AT_ONCE])) for i in starts]
        )

    for batch in _batches(network, tiling):
        cut = [cut_pieces(network[index].coords) for index in batch]
        if quick:
            cut = [of_road[1::2] if len(of_road) > 7 else of_road for of_road in cut]
        pieces = np.concatenate(cut)
        groups = [members for _, members in tiling.group(grid.to_cells(pieces[:, ROWS // 2, 0]))]
        found = np.zeros((len(pieces), 2, _CANDIDATES, 3), np.float32)
        part = progress.part(done / len(network), (done + len(batch)) / len(network))
        for number, result in map_tiles(
            measure_tile, [pieces[members] for members in groups], part
        ):
            found[groups[number]] = result
        for index, of_road in zip(batch, np.split(found, np.cumsum([len(c) for c in cut])[:-1])):
            yield index, _follow(of_road, MIN_WIDTH_PX * imagery.pixel_m, network[index].road_type)
        done += len(batch)
