"""Train the bundled detector. Started again, it goes on from its checkpoint."""

from __future__ import annotations

import argparse
import copy
import time
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch.nn import functional

from ..core.detection.architecture import DETECTOR
from .crops import Sheet, Source, held_back_paths, make_batch, read_sheet, scene_paths
from .torch_model import TableModel, make_optimisers, take_step

PEAK_RATE, CROP_PX = 2e-3, 160
# The last steps see large crops, as inference does: a small crop is mostly edge.
FINISHING_RATE, FINISHING_CROP_PX, FINISHING_STEPS = 2.5e-4, 272, 800


def load_sources(data: Path, generated: Path) -> list[Source]:
    """The source of each of a batch's twelve crops."""
    held_back = held_back_paths(data)

    def sheets(name: str) -> list[Sheet]:
        paths = [path for path in scene_paths(data / "training" / name) if path not in held_back]
        return [read_sheet(path, coarse_labels=name == "dubai") for path in paths]

    massachusetts = Source(sheets("massachusetts"), zoom=(0.7, 2.0), power=1.1)
    dubai = Source(sheets("dubai"), zoom=(0.65, 1.6), power=0.8)
    drawn = [Sheet.of(np.load(path)) for path in sorted(generated.glob("*.npy"))]
    if not drawn:
        return [massachusetts] * 9 + [dubai] * 3
    return [massachusetts] * 7 + [dubai] * 2 + [Source(drawn, zoom=(0.85, 1.8), power=0.3)] * 3


def road_loss(logits: torch.Tensor, road: torch.Tensor, valid: torch.Tensor) -> torch.Tensor:
    """Cross entropy, Dice, and a term for the ribbon's core, where a miss breaks the network."""
    entropy = functional.binary_cross_entropy_with_logits(logits, road, valid)
    found, road = torch.sigmoid(logits) * valid, road * valid
    dice = 1 - (2 * (found * road).sum() + 1) / (found.sum() + road.sum() + 1)
    core = (functional.avg_pool2d(road, 5, 1, 2) > 0.9).float()
    return entropy + dice + 0.25 * (1 - ((found * core).sum() + 1) / (core.sum() + 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="holds scenes/ and the checkpoint")
    parser.add_argument("--steps", type=int, default=12600)
    parser.add_argument("--finishing-steps", type=int, default=FINISHING_STEPS)
    options = parser.parse_args()
    last = options.steps + options.finishing_steps

    model = TableModel(DETECTOR)
    model.load_resnet(load_file(hf_hub_download("timm/resnet18.a1_in1k", "model.safetensors")))
    model = model.to(memory_format=torch.channels_last)
    average, optimisers, first = copy.deepcopy(model), make_optimisers(model, PEAK_RATE), 0
    parts, checkpoint = [model, average, *optimisers], options.work / "detector.pt"
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)

    sources = load_sources(options.data, options.work / "scenes")
    rng, losses, started = np.random.default_rng(first), [], time.time()
    torch.manual_seed(first)
    for step in range(first + 1, last + 1):
        if step <= options.steps:
            images, road, valid = make_batch(sources, CROP_PX, rng)
            rate = PEAK_RATE * min(step / 100, 1, 1.6 * (1 - step / options.steps) + 0.01)
        else:
            images, road, valid = make_batch(
                [*sources[:5], sources[7 + step % 5]], FINISHING_CROP_PX, rng
            )
            rate = FINISHING_RATE * (1.02 - (step - options.steps) / options.finishing_steps)
        with torch.autocast("cpu", torch.bfloat16):
            logits = model(images.contiguous(memory_format=torch.channels_last))
        loss = road_loss(logits.float(), road, valid)
        take_step(optimisers, loss, rate)
        losses.append(loss.item())
        if step % 10 == 0:
            for mean, value in zip(average.state_dict().values(), model.state_dict().values()):
                if mean.is_floating_point():
                    mean.lerp_(value, max(0.025, 30 / (step + 20)))
        if step % 200 == 0 or step == last:
            print(f"{step} loss {np.mean(losses[-200:]):.4f} {time.time() - started:.0f} s")
            torch.save((step, [part.state_dict() for part in parts]), options.work / "new.pt")
            (options.work / "new.pt").replace(checkpoint)
    np.savez(options.work / "detector.npz", **average.folded_weights())


if __name__ == "__main__":
    main()
