"""Train the transformer that corrects the bundled CNN. Started again, it goes on from its checkpoint."""

from __future__ import annotations

import argparse
import copy
import time
from pathlib import Path

import numpy as np
import torch

from ..core import load_detector
from .crops import Source, make_batch
from .losses import detector_losses, unlabelled_service_loss
from .places import scene_paths
from .sheets import Sheet, read_sheet
from .torch_model import Muon
from .torch_transformer import WINDOW_PX, CnnFeatures, Corrector
from .train_detector import generated

_CROPS, _WARM_UP_STEPS = 6, 40
_ENCODER_RATE, _DECODER_RATE = 7e-5, 2e-3
# By then it finds service roads, and its own finds can teach it their type.
_SERVICE_FROM_STEP = 150


def load_sources(data: Path, work: Path) -> list[Source]:
    def sheets(name: str, *prefixes: str) -> list[Sheet]:
        paths = scene_paths(data, name)
        return [read_sheet(path) for path in paths if path.name.startswith(prefixes or "")]

    def labelled(share: float, *places: str) -> Source:
        return Source(sheets("model-labelled", *places), share, fine, 0.55, type_weight=1)

    fine = (0.55, 0.7, 1.1)
    drawn = [s for name in ("scenes", "motorways", "closures") for s in generated(work / name)]
    sources = [
        Source(sheets("massachusetts"), 26, (0.7, 1, 1.1), 0.75, lacks_service=True),
        Source(sheets("dubai"), 5, (0.7, 0.9, 1.1), 0.6),
        Source(sheets("spacenet", "khartoum", "moscow", "mumbai", "shanghai"), 16, fine, 0.6),
        Source(sheets("spacenet", "vegas"), 6, fine, 0.6),
        Source(sheets("openearthmap"), 8, fine, 0.6),
        Source(sheets("japan"), 4, (0.5, 0.6, 0.8), 0.6),
        Source(sheets("model-labelled", "midwest"), 5, (0.6, 0.9, 1.1), 0.4, type_weight=1),
        labelled(22, "california"),
        labelled(14, "swiss", "oem"),
        labelled(48, "banepa", "moravia", "namie", "tallinn"),
        Source(drawn, 6, fine, 0.6),
        Source(generated(work / "hard"), 7, fine, 0.6),
    ]
    for source in sources:
        source.plain_share = 0.3
    return sources


def make_optimisers(model: Corrector) -> list[tuple[torch.optim.Optimizer, float]]:
    """Each with its peak rate. The first has the pretrained blocks."""
    encoder = [p for p in model.blocks.parameters() if p.requires_grad]
    decoder = {n: p for n, p in model.named_parameters() if not n.startswith("blocks")}
    kernels = {n: p for n, p in decoder.items() if p.dim() == 4 and "head" not in n}
    rest = [p for n, p in decoder.items() if n not in kernels]
    return [
        (torch.optim.AdamW(encoder, weight_decay=0.01, fused=True), _ENCODER_RATE),
        (Muon(list(kernels.values()), 0, 0.02), _DECODER_RATE),
        (torch.optim.AdamW(rest, weight_decay=0), _DECODER_RATE),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="holds scenes and the checkpoint")
    parser.add_argument("--steps", type=int, default=12_000)
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    sources = load_sources(options.data, options.work)
    cnn, model = CnnFeatures(load_detector().model), Corrector()
    average, optimisers, first = copy.deepcopy(model), make_optimisers(model), 0
    parts = [model, average, *(optimiser for optimiser, _ in optimisers)]
    checkpoint = options.work / "transformer.pt"
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)

    history, started = [], time.time()
    for step in range(first + 1, options.steps + 1):
        torch.manual_seed(step)  # so that a stop and a restart change nothing
        batch = make_batch(sources, _CROPS, WINDOW_PX, np.random.default_rng(step))
        losses = [
            detector_losses(output, batch).sum()
            + (step > _SERVICE_FROM_STEP) * unlabelled_service_loss(output, batch)
            for output in model(batch.colours, cnn(batch.image))
        ]
        sum(losses).backward()
        torch.nn.utils.clip_grad_norm_(model.blocks.parameters(), 1.0)
        share = min(step / _WARM_UP_STEPS, 1, 2 * (1 - step / options.steps) + 0.02)
        for optimiser, peak in optimisers:
            optimiser.param_groups[0]["lr"] = peak * share
            optimiser.step()
            optimiser.zero_grad()
        history.append([loss.item() for loss in losses])
        if step % 10 == 0:
            for mean, value in zip(average.state_dict().values(), model.state_dict().values()):
                if mean.is_floating_point():
                    mean.lerp_(value, max(0.025, 30 / (step + 20)))
        if step % 50 == 0 or step == options.steps:
            terms = np.mean(history[-50:], 0).round(3)
            print(f"{step} losses {terms} {time.time() - started:.0f} s", flush=True)
            torch.save((step, [part.state_dict() for part in parts]), options.work / "new.pt")
            (options.work / "new.pt").replace(checkpoint)


if __name__ == "__main__":
    main()
