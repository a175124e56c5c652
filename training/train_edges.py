"""Train the shoulder model, which measures the roads that have no kerb, from the edge model."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from ..core.detection.architecture import EDGE_MODEL
from ..core.detection.model import Weights
from ..core.widths.profiles import COLUMN_M, OFFSETS_M, model_input
from .draw_scenes import FIRST_SEED
from .edge_examples import (
    Examples,
    generated_examples,
    joined,
    labelled_examples,
    self_labelled_examples,
)
from .first_release import released_model
from .places import scene_paths
from .torch_model import TableModel, make_optimisers, take_step

STEPS, PEAK_RATE = 2500, 2e-3
GENERATED_SCENES = 300
# Of each batch: pieces from generated scenes, from labelled surfaces, and self-labelled ones.
PIECES = (36, 48, 12)


def augment(
    values: np.ndarray, edges: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    colour = values[..., :3].astype(np.float32) / 255
    each = (len(values), 1, 1, 1)
    grey = (colour @ np.full(3, 1 / 3, np.float32))[..., None]
    saturation = (rng.uniform(0.3, 1.3, each) * (rng.random(each) > 0.1)).astype(np.float32)
    colour = np.clip(grey + saturation * (colour - grey), 1e-3, 1) ** np.float32(
        rng.uniform(0.7, 1.4)
    )
    cast = np.exp(rng.normal(0, 0.05, (len(values), 1, 1, 3)))
    colour *= (255 * rng.uniform(0.35, 1.1, each) * cast).astype(np.float32)
    if rng.random() < 0.2:
        colour = colour[..., rng.permutation(3)]
    colour += rng.standard_normal((*colour.shape[:3], 1), np.float32) * np.float32(
        rng.uniform(0, 3)
    )
    values = np.concatenate([colour, values[..., 3:]], -1)
    values = values[:, :: rng.choice([-1, 1])].copy()
    return (values[:, :, ::-1].copy(), -edges[:, ::-1]) if rng.random() < 0.5 else (values, edges)


def edge_loss(output: torch.Tensor, edges: torch.Tensor) -> torch.Tensor:
    """Where the edges are, and whether the model's own answer will be about right."""
    offsets, on_road = torch.tensor(OFFSETS_M).float(), ~edges[:, 0].isnan()
    logits = output[:, :4, 0].unflatten(1, (2, 2)).transpose(2, 3).flatten(2)
    target = torch.softmax(-0.5 * ((offsets - edges[on_road, :, None]) / (0.7 * COLUMN_M)) ** 2, -1)
    placing = -(target * logits[on_road].log_softmax(-1)).sum(-1).mean()
    error = (offsets[logits.argmax(-1)] - edges).abs().sum(1)
    right = (error < 0.6 + 0.25 * (edges[:, 1] - edges[:, 0])).float()
    return placing + functional.binary_cross_entropy_with_logits(output[:, 4, 0].mean(1), right)


def drawn_examples(work: Path) -> Examples:
    cache = work / "edge-examples.npz"
    if not cache.exists():
        seeds = range(2 * FIRST_SEED, 2 * FIRST_SEED + GENERATED_SCENES)
        np.savez(cache, *joined(map(generated_examples, seeds)))
    values, edges = np.load(cache).values()
    return values, edges


def train(sources: list[Examples], counts: tuple[int, ...], steps: int) -> Weights:
    torch.manual_seed(0)
    rng = np.random.default_rng(0)

    def draw() -> tuple[torch.Tensor, torch.Tensor]:
        picks = [rng.integers(len(edges), size=n) for (_, edges), n in zip(sources, counts)]
        values, edges = augment(*joined((v[at], e[at]) for (v, e), at in zip(sources, picks)), rng)
        x = torch.from_numpy(np.ascontiguousarray(model_input(values))).permute(0, 3, 1, 2)
        return x, torch.from_numpy(edges.astype(np.float32))

    model = TableModel(EDGE_MODEL).to(memory_format=torch.channels_last)
    model.start_from(released_model("edge-model").weights, draw()[0])
    optimisers, losses = make_optimisers(model, PEAK_RATE), []
    for step in range(1, steps + 1):
        x, edges = draw()
        loss = edge_loss(model(x), edges)
        take_step(optimisers, loss, PEAK_RATE * min(step / 50, 1.005 - step / steps))
        losses.append(loss.item())
        if step % 500 == 0:
            print(f"{step} loss {np.mean(losses[-500:]):.4f}", flush=True)
    return model.folded_weights()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    options = parser.parse_args()
    rng, teacher = np.random.default_rng(0), released_model("edge-model")
    labelled = scene_paths(options.data, "openearthmap")
    paved = [p for p in scene_paths(options.data, "model-labelled") if "california" in p.name]
    sources = [
        drawn_examples(options.work),
        joined(labelled_examples(path, rng) for path in labelled),
        joined(self_labelled_examples(path, teacher, rng) for path in paved),
    ]
    np.savez(options.work / "shoulder-model.npz", **train(sources, PIECES, STEPS))


if __name__ == "__main__":
    main()
