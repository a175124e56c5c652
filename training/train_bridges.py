"""Train the bridge model, which tells a road that passes over another from a junction."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import torch

from ..core.centerlines.bridge_model import PIXEL_M, model_input
from ..core.detection.architecture import BRIDGE_MODEL
from ..core.detection.model import Model
from ..core.detection.weights_file import RESOURCES, save_model
from .bridge_examples import Squares, as_another_image, made_crossings, squares_of, varied
from .scene_sets import SETS, scene_paths
from .torch_model import TableModel, has_bfloat16

_CREDITS = (
    "Roadline's bridge model. Trained on the detector's scenes; the model card has all credits."
)
STEPS, _RATE = 1000, 4e-3


def training_scenes(data: Path) -> list[Path]:
    return [
        p
        for name in SETS
        for held in (False, True)
        for p in scene_paths(data, name, held_back=held)
    ]


def _batch(bank: Squares, rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
    def real(squares: np.ndarray, count: int) -> torch.Tensor:
        return varied(squares[rng.integers(len(squares), size=count)])

    def made(kind: str, count: int) -> torch.Tensor:
        weights = bank.road_widths_m.clip(max=14).astype(float) ** 2  # overpasses are on main roads
        chosen = rng.choice(len(weights), (2, count), p=weights / weights.sum())
        upper, lower = ((bank.roads[each], bank.road_widths_m[each]) for each in chosen)
        return made_crossings(upper, lower, kind)

    bridges = torch.cat([real(bank.bridges, 6), made("over", 10)])
    others = (
        real(bank.junctions, 20),
        real(bank.lower_roads, 3),
        made("under", 3),
        made("level", 4),
        real(bank.roads, 2),
    )
    squares = as_another_image(torch.cat([bridges, *others]))
    x = torch.from_numpy(model_input(squares.numpy())).permute(0, 3, 1, 2)
    return x, (torch.arange(len(x)) < len(bridges)).float()


def trained(scenes: Iterable[Squares], steps: int = STEPS) -> Model:
    torch.manual_seed(0)
    bank, rng = Squares(*map(np.concatenate, zip(*scenes))), np.random.default_rng(0)
    model = TableModel(BRIDGE_MODEL).to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, steps, pct_start=0.1)
    for _ in range(steps):
        x, truth = _batch(bank, rng)
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
            logits = model(x).flatten()
        torch.nn.functional.binary_cross_entropy_with_logits(logits.float(), truth).backward()
        optimiser.step()
        optimiser.zero_grad()
        schedule.step()
    return Model("bridge-model", model.eval().folded_weights(), PIXEL_M, _CREDITS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    scenes = training_scenes(parser.parse_args().data)
    save_model(trained(map(squares_of, scenes)), RESOURCES / "bridge-model.roadline")


if __name__ == "__main__":
    main()
