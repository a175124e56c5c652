"""Train the edge model that measures widths, on generated scenes alone."""

from __future__ import annotations

import argparse
import io
from pathlib import Path

import numpy as np
import torch
from PIL import Image, ImageFilter
from torch.nn import functional

from ..core.detection.architecture import EDGE_MODEL
from ..core.imagery import Grid, Patch
from ..core.widths.profiles import COLUMN_M, OFFSETS_M, ROWS, PieceReader, cut_pieces, model_input
from .draw_scenes import FIRST_SEED
from .scenes import generate_scene
from .scenes.scene import NORTH, WEST
from .torch_model import TableModel, make_optimisers, take_step

MIX = (
    "suburb",
    "downtown",
    "village",
    "suburb",
    "farmland",
    "desert",
    "highway",
    "plain",
    "leafy",
    "suburb",
)
PEAK_RATE = 6e-3


def draw_examples(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Pieces from one scene, and their two edges' offsets; NaN for pieces off the road."""
    rng = np.random.default_rng(seed)
    pixel_m = float(0.2 * 6.5 ** rng.random())
    style, widths = MIX[seed % len(MIX)], (3, 32) if rng.random() < 0.3 else None
    scene = generate_scene(
        seed, style=style, size_m=70 + 110 * pixel_m, pixel_m=pixel_m, widths_m=widths
    )
    compressed = io.BytesIO()
    # Providers deliver imagery resampled soft, or sharpened.
    finish = ImageFilter.UnsharpMask(rng.uniform(0.6, 2), int(rng.integers(0, 130)), 0)
    if pixel_m < 0.7 and rng.random() < 0.3:
        finish = ImageFilter.GaussianBlur(rng.uniform(0, 1.2))
    Image.fromarray(scene.rgb).filter(finish).save(
        compressed, "JPEG", quality=int(rng.integers(60, 100))
    )
    size = len(scene.rgb)
    patch = Patch(
        np.asarray(Image.open(compressed)),
        np.ones((size, size), bool),
        Grid("", WEST, NORTH, pixel_m, size, size),
    )
    values, edges = [np.empty((0, ROWS, len(OFFSETS_M), 4))], [np.empty((0, 2))]
    for line, width in scene.roads():
        for _ in range(3):
            pieces = cut_pieces(np.asarray(line.coords)[rng.integers(2) * (len(line.coords) > 3) :])
            zoom = rng.uniform(0.85, 1.2) * (2 if width > 26 and rng.random() < 0.3 else 1)
            shift = np.clip(rng.normal(0, rng.choice([0.6, 2.2]), len(pieces)), -5, 5)
            truth = (np.array([-width, width]) / 2 - shift[:, None]) / zoom
            astray = rng.random(len(pieces)) < 0.1
            shift[astray] = rng.choice([-1, 1]) * (width / 2 + rng.uniform(12, 40, astray.sum()))
            truth[astray] = np.nan
            drift = rng.normal(0, 0.3, (len(pieces), 1)) * np.linspace(-1, 1, ROWS)
            pieces[:, :, 0] += pieces[:, :, 1] * (shift[:, None] + drift)[..., None]
            usable = ~(np.abs(truth) > OFFSETS_M[-2]).any(1)
            values.append(PieceReader(patch).read(pieces, zoom)[usable])
            edges.append(truth[usable])
    return np.concatenate(values).clip(0, 255).round().astype(np.uint8), np.concatenate(edges)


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
    colour *= (255 * rng.uniform(0.35, 1.1, each)).astype(np.float32)
    values = np.concatenate([colour, values[..., 3:]], -1)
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--scenes", type=int, default=900)
    parser.add_argument("--steps", type=int, default=6000)
    options = parser.parse_args()
    cache = options.work / "edge-examples.npz"
    if not cache.exists():
        drawn = [draw_examples(2 * FIRST_SEED + index) for index in range(options.scenes)]
        np.savez(cache, *(np.concatenate(part) for part in zip(*drawn)))
    values, edges = np.load(cache).values()

    torch.manual_seed(0)
    model, rng = (
        TableModel(EDGE_MODEL).to(memory_format=torch.channels_last),
        np.random.default_rng(0),
    )
    optimisers, losses = make_optimisers(model, PEAK_RATE), []
    for step in range(1, options.steps + 1):
        chosen = rng.integers(len(values), size=96)
        batch, truth = augment(values[chosen], edges[chosen], rng)
        output = model(torch.from_numpy(model_input(batch)).permute(0, 3, 1, 2))
        loss = edge_loss(output, torch.from_numpy(truth.astype(np.float32)))
        take_step(optimisers, loss, PEAK_RATE * min(step / 100, 1.005 - step / options.steps))
        losses.append(loss.item())
        if step % 500 == 0:
            print(f"{step} of {len(values)} examples, loss {np.mean(losses[-500:]):.4f}")
    np.savez(options.work / "edge-model.npz", **model.folded_weights())


if __name__ == "__main__":
    main()
