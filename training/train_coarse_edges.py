"""Teach the small edge model, which serves coarse imagery, what the edge model reads.

The edge model sees each scene at its best, and the small one sees it in coarse pixels.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from ..core import open_imagery, read_roads
from ..core.detection.architecture import COARSE_EDGE_MODEL
from ..core.detection.model import Model, Weights
from ..core.detection.weights_file import RESOURCES, save_model
from ..core.foundation.blas import single_threaded_blas
from ..core.imagery import Imagery
from ..core.imagery.profiles import PieceReader
from ..core.network.polyline import left_of, run_lengths
from ..core.widths import profiles as form
from ..core.widths.edges import COARSE_FROM_M, edge_model, read_edges
from ..core.widths.profiles import model_input, profiles_at
from .augmentation import from_another_sensor
from .draw_scenes import FIRST_SEED
from .scene_sets import edge_scene_paths
from .scenes import generate_scene
from .torch_model import TableModel, make_optimisers, take_step

_STEPS, _PIECES, _RATE = 14000, 64, 6e-3
_PIECE_EVERY_M, _MOST_IN_A_SCENE = 10.0, 200
_GENERATED_SCENES = 80
_STYLES = ("suburb", "plain", "farmland", "downtown")
_OFF_ROAD_SHARE = 0.08
_CREDITS = "Roadline's edge model for coarse imagery. It learned from the edge model's readings."


class Examples(NamedTuple):
    values: np.ndarray  # (pieces, 4, rows, columns) bytes, as the small model samples them
    edges: np.ndarray
    seen: np.ndarray
    on_road: np.ndarray


def _astray(line: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A piece's profiles somewhere on a line, as far off as a map's line can be."""
    rows = (np.arange(form.ROWS) - (form.ROWS - 1) / 2) * form.ROW_M
    along = rng.uniform(0, run_lengths(line)[-1]) + rows
    points, normals = profiles_at(line, along).swapaxes(0, 1)
    aside_m = rng.normal(0, 25 if rng.random() < _OFF_ROAD_SHARE else 1.5)
    slant = rng.normal(0, 0.05)
    points = points + (aside_m + slant * rows)[:, None] * normals
    normals = np.cos(slant) * normals + np.sin(slant) * left_of(normals)
    return np.stack([points, normals], 1)


def _examples(
    imagery: Imagery, lines: Sequence[np.ndarray], rng: np.random.Generator
) -> Iterator[Examples]:
    lengths = np.array([run_lengths(line)[-1] for line in lines])
    count = min(_MOST_IN_A_SCENE, int(lengths.sum() / _PIECE_EVERY_M))
    if not count:
        return
    finest = PieceReader(imagery.read(imagery.grid_no_finer_than(form.FINEST_PIXEL_M)))
    chosen = rng.choice(len(lines), count, p=lengths / lengths.sum())
    for some in np.array_split(chosen, -(-count // 32)):
        pixel_m = max(imagery.pixel_m, COARSE_FROM_M * 3 ** rng.random() ** 3)
        coarse = PieceReader(imagery.read(imagery.grid(pixel_m)))
        profiles = np.array([_astray(lines[number], rng) for number in some])
        with single_threaded_blas():
            readings = read_edges(edge_model(), finest, profiles)
        values = coarse.read(*form.sampled(profiles, form.COARSE_SPAN)).swapaxes(0, 1)
        yield Examples(values.round().astype(np.uint8), *(r.astype(np.float16) for r in readings))


def all_examples(data: Path) -> Examples:
    rng, parts = np.random.default_rng(0), []
    for path in edge_scene_paths(data):
        imagery = open_imagery(path)
        roads = read_roads(path.with_suffix(".roads.geojson")).in_frame(imagery.frame)
        parts += _examples(imagery, roads.lines, rng)
    with tempfile.TemporaryDirectory() as folder:
        for seed in 3 * FIRST_SEED + np.arange(_GENERATED_SCENES):
            style, widths_m = _STYLES[seed % len(_STYLES)], (3, 30) if seed % 3 else None
            scene = generate_scene(seed, style=style, size_m=220, widths_m=widths_m)
            imagery = open_imagery(scene.save(Path(folder, f"{seed}.tif")))
            parts += _examples(imagery, [np.asarray(line.coords) for line, _ in scene.roads()], rng)
    return Examples(*map(np.concatenate, zip(*parts)))


def _batch(examples: Examples, rng: np.random.Generator) -> list[torch.Tensor]:
    """The model's input, and the readings that it should give. Some are mirrored or recoloured."""
    chosen = rng.integers(len(examples.values), size=_PIECES)
    values, edges, seen, on_road = (torch.from_numpy(each[chosen]).float() for each in examples)
    if rng.random() < 0.5:
        values, edges = values.flip(3), edges.flip(2, 3)
    if rng.random() < 0.5:
        values, edges, seen, on_road = values.flip(2), edges.flip(1), seen.flip(1), on_road.flip(1)
    for piece in values[: _PIECES // 3]:
        piece[:3] = 255 * from_another_sensor(piece[:3] / 255, rng).clamp(0, 1)
    image = torch.from_numpy(model_input(values.transpose(0, 1).numpy())).permute(0, 3, 1, 2)
    return [image, edges, seen, on_road]


def _loss(
    output: torch.Tensor, edges: torch.Tensor, seen: torch.Tensor, on_road: torch.Tensor
) -> torch.Tensor:
    """The edges count as seen only where the small model finds the same ones."""
    output = output.repeat_interleave(form.STEPS // output.shape[2], 2)
    logits = output[:, :-2].unflatten(1, (2, -1)).permute(0, 3, 1, 4, 2).flatten(3)
    surprise = -(edges * logits.log_softmax(-1)).sum(-1).mean(-1)
    error_m = (logits.argmax(-1) - edges.argmax(-1)).abs().sum(-1) * form.COLUMN_M
    answers = torch.stack([seen * (error_m < 1.5), on_road], 1)
    judging = functional.binary_cross_entropy_with_logits(output[:, -2:].mean(3), answers)
    return (surprise * (seen + 0.2)).mean() + judging


def train(examples: Examples, steps: int) -> Weights:
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    model = TableModel(COARSE_EDGE_MODEL).to(memory_format=torch.channels_last)
    optimisers, losses, started = make_optimisers(model, _RATE), [], time.time()
    for step in range(1, steps + 1):
        image, *readings = _batch(examples, rng)
        loss = _loss(model(image), *readings)
        take_step(optimisers, loss, _RATE * min(step / 40, 1, 1.5 * (1.01 - step / steps)))
        losses.append(loss.item())
        if step % 500 == 0:
            took = time.time() - started
            print(f"{step} loss {np.mean(losses[-500:]):.3f} {took:.0f} s", flush=True)
    return model.folded_weights()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=_STEPS)
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    kept = options.work / "coarse-edge-examples.npz"
    if not kept.exists():
        np.savez(kept, *all_examples(options.data))
    weights = train(Examples(*np.load(kept).values()), options.steps)
    model = Model("coarse-edge-model", weights, form.COARSE_SPAN * form.COLUMN_M, _CREDITS)
    save_model(model, RESOURCES / "coarse-edge-model.roadline")


if __name__ == "__main__":
    main()
