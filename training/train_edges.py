"""Train the edge model, which measures widths."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from ..core.detection.architecture import EDGE_MODEL
from ..core.detection.model import Model, Weights
from ..core.detection.weights_file import load_model
from ..core.widths.profiles import COLUMN_M, OFFSETS_M
from .draw_scenes import FIRST_SEED
from .edge_batches import EdgeBatch, make_edge_batch
from .edge_examples import HIDDEN, NO_ROAD, Strips, generated_strips, joined, labelled_strips
from .edge_self_labels import strips_between_sections
from .scene_sets import edge_scene_paths
from .torch_model import STARTING_CNN, TableModel, make_optimisers, take_step

# The steps and the peak rate of each round. Each but the first has the last one label more streets.
ROUNDS = ((1700, 3e-3), (3600, 3e-3), (5200, 2e-3))
# Of a batch: measured sections, hidden ones, ground without a road, and generated strips.
_FIRST_SHARES, _LATER_SHARES = (21, 1, 2, 8), (15, 1, 2, 6)
_SELF_LABELLED = 8  # more in each batch of a later round
GENERATED_SCENES = 340
_OFF_ROAD_TRIES = 8  # in each real scene
_TOO_COARSE = ("massachusetts", "dubai")  # for a reading to be taken as a label

# Strips, the chance of each, and how many of them a batch has.
Source = tuple[Strips, np.ndarray, int]


def edge_loss(output: torch.Tensor, batch: EdgeBatch) -> torch.Tensor:
    """Where the edges are, whether the model's own answer is right, and whether a road is there."""
    offsets, known = torch.tensor(OFFSETS_M).float(), ~batch.edges[..., 0].isnan()
    logits = output[:, :4].unflatten(1, (2, 2)).permute(0, 3, 1, 4, 2).flatten(3)
    blur = (0.2 + 0.3 * batch.pixel_m)[:, None, None, None]
    target = torch.softmax(-0.5 * ((offsets - batch.edges[..., None]) / blur) ** 2, -1)
    placing = -(target[known] * logits[known].log_softmax(-1)).sum(-1).mean()
    error = (offsets[logits.argmax(-1)] - batch.edges).abs().sum(-1)
    answers = torch.stack([(error < 1.5).float(), batch.on_road], 1)
    return placing + functional.binary_cross_entropy_with_logits(output[:, 4:].mean(3), answers)


def cached(path: Path, make: Callable[[], Strips]) -> Strips:
    if not path.exists():
        np.savez(path, *make())
    return Strips(*np.load(path).values())


def source(strips: Strips, count: int, favour: np.ndarray | float = 1.0) -> Source:
    chances = np.ones(len(strips.width_m)) * favour
    return strips, chances / chances.sum(), count


def _favour(strips: Strips) -> np.ndarray:
    """Wide streets in fine pixels are the fewest, and the hardest."""
    return (1 + (strips.width_m > 7) + 2 * (strips.width_m > 10)) / np.maximum(strips.pixel_m, 0.5)


def labelled_sources(data: Path, work: Path, counts: tuple[int, ...]) -> list[Source]:
    rng, seeds = np.random.default_rng(0), 2 * FIRST_SEED + np.arange(GENERATED_SCENES)
    real = cached(
        work / "labelled-strips.npz",
        lambda: joined(labelled_strips(p, _OFF_ROAD_TRIES, rng) for p in edge_scene_paths(data)),
    )
    drawn = cached(work / "drawn-strips.npz", lambda: joined(map(generated_strips, seeds)))
    measured = real.take(real.width_m > 0)
    return [
        source(measured, counts[0], _favour(measured)),
        source(real.take(real.width_m == HIDDEN), counts[1]),
        source(real.take(real.width_m == NO_ROAD), counts[2]),
        source(drawn, counts[3], np.where((drawn.width_m > 7) & (drawn.width_m < 19), 2, 1)),
    ]


def self_labelled_source(data: Path, weights: Weights) -> Source:
    model = Model("edge-model", weights, COLUMN_M)
    paths = [path for path in edge_scene_paths(data) if path.parent.name not in _TOO_COARSE]
    strips = joined(part for path in paths for part in strips_between_sections(path, model))
    return source(strips, _SELF_LABELLED, _favour(strips))


def train(sources: Sequence[Source], start: Weights, steps: int, rate: float) -> Weights:
    torch.manual_seed(steps)
    rng = np.random.default_rng(steps)

    def draw() -> EdgeBatch:
        parts = (each.take(rng.choice(len(p), count, p=p)) for each, p, count in sources)
        return make_edge_batch(joined(parts), rng)

    model = TableModel(EDGE_MODEL).to(memory_format=torch.channels_last)
    model.start_from(start, draw().image)
    optimisers, losses, started = make_optimisers(model, rate), [], time.time()
    for step in range(1, steps + 1):
        batch = draw()
        loss = edge_loss(model(batch.image), batch)
        take_step(optimisers, loss, rate * min(step / 40, 1, 1.5 * (1.01 - step / steps)))
        losses.append(loss.item())
        if step % 100 == 0:
            print(
                f"{step} loss {np.mean(losses[-100:]):.3f} {time.time() - started:.0f} s",
                flush=True,
            )
    return model.folded_weights()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    sources = labelled_sources(options.data, options.work, _FIRST_SHARES)
    weights = train(sources, load_model(STARTING_CNN).weights, *ROUNDS[0])
    sources = labelled_sources(options.data, options.work, _LATER_SHARES)
    for steps, rate in ROUNDS[1:]:
        more = self_labelled_source(options.data, weights)
        weights = train([*sources, more], weights, steps, rate)
    np.savez(options.work / "edge-model.npz", **weights)


if __name__ == "__main__":
    main()
