"""Train the bundled detector. Started again, it goes on from its checkpoint.

The transformer learns from the labels. The CNN learns from the labels and from the transformer.
"""

from __future__ import annotations

import argparse
import copy
import time
from pathlib import Path

import numpy as np
import torch

from ..core.detection.architecture import SQUARE_PX
from ..core.detection.weights_file import load_model
from .crops import Batch, Source, make_batch
from .labelled_scenes import FINEST_PIXEL_M, LabelledScene, read_labelled_scene
from .losses import detector_losses, imitation_loss, unlabelled_service_loss
from .scene_sets import scene_paths
from .torch_model import STARTING_CNN, Muon, has_bfloat16
from .torch_transformer import CorrectedCnn

CHECKPOINT = "detector.pt"
STEPS, _CROPS, _WARM_UP_STEPS = 8000, 6, 40
_BLOCK_RATE, _DECODER_RATE, _CNN_RATE = 7e-5, 2e-3, 7e-4
# By then the detector finds service roads, so its own finds can teach it their type.
_SERVICE_FROM_STEP = 150
# Over these steps the transformer's share in what the CNN learns rises to its full value.
_IMITATION_FULL_AT_STEP, _IMITATION_SHARE = 1000, 0.6


def load_sources(data: Path, work: Path) -> list[Source]:
    def scenes(name: str, *prefixes: str) -> list[LabelledScene]:
        paths = scene_paths(data, name)
        return [read_labelled_scene(path) for path in paths if path.name.startswith(prefixes or "")]

    def labelled(share: float, *places: str) -> Source:
        return Source(scenes("model-labelled", *places), share, fine, 0.55, type_weight=1)

    def generated(share: float, *folders: str) -> Source:
        paths = [path for name in folders for path in sorted((work / name).glob("*.npy"))]
        return Source(
            [LabelledScene.of(np.load(p), FINEST_PIXEL_M) for p in paths], share, fine, 0.6
        )

    fine = (0.55, 0.7, 1.1)
    return [
        Source(scenes("massachusetts"), 28, (0.75, 1, 1.1), 0.8, lacks_service=True),
        Source(scenes("dubai"), 6, (0.7, 0.9, 1.1), 0.6, type_weight=0.7),
        Source(scenes("spacenet", "khartoum", "moscow", "mumbai", "shanghai"), 16, fine, 0.6),
        Source(scenes("spacenet", "vegas"), 7, fine, 0.6),
        Source(scenes("openearthmap"), 8, fine, 0.6),
        Source(scenes("japan"), 4, (0.5, 0.6, 0.8), 0.6),
        Source(scenes("model-labelled", "midwest"), 5, (0.6, 0.9, 1.1), 0.4, type_weight=1),
        labelled(24, "california"),
        labelled(14, "swiss", "oem"),
        labelled(46, "banepa", "moravia", "namie", "tallinn"),
        generated(4, "scenes", "motorways", "closures"),
        generated(6, "hard"),
    ]


def make_optimisers(model: CorrectedCnn) -> list[tuple[torch.optim.Optimizer, float]]:
    """Each with its peak rate: Muon for the tables' inner kernels, AdamW for the rest."""
    blocks = [p for p in model.blocks.parameters() if p.requires_grad]
    optimisers = [(torch.optim.AdamW(blocks, weight_decay=0.01, fused=True), _BLOCK_RATE)]
    for tables, rate in (
        ([model.neck, model.decoder, model.alone], _DECODER_RATE),
        ([model.cnn], _CNN_RATE),
    ):
        learning = [p for table in tables for p in table.parameters() if p.requires_grad]
        heads = {m.convs[m.table[-1].name].weight for m in tables if m is not model.neck}
        inner = {p: None for p in learning if p.dim() == 4 and p not in heads}
        rest = [p for p in learning if p not in inner]
        optimisers.append((Muon(list(inner), rate, 0.03), rate))
        optimisers.append((torch.optim.AdamW(rest, weight_decay=0), rate))
    return optimisers


def losses_at(step: int, model: CorrectedCnn, batch: Batch) -> list[torch.Tensor]:
    with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
        outputs = [output.float() for output in model(batch.colours, batch.image)]
    whole, cnn, alone = (
        detector_losses(output, batch).sum()
        + (step > _SERVICE_FROM_STEP) * unlabelled_service_loss(output, batch)
        for output in outputs
    )
    share = _IMITATION_SHARE * min(1, step / _IMITATION_FULL_AT_STEP)
    imitation = imitation_loss(outputs[1], outputs[0].detach())
    return [whole, alone, (1 - share) * cnn + share * imitation]


def trained_detector(work: Path) -> CorrectedCnn:
    """The running mean of the weights, from the checkpoint."""
    model = CorrectedCnn()
    model.cnn.start_from(load_model(STARTING_CNN).weights, torch.rand(2, 3, 32, 32))
    _, (_, average, *_) = torch.load(work / CHECKPOINT)
    model.load_state_dict(average)
    return model.eval()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="holds scenes and the checkpoint")
    parser.add_argument("--steps", type=int, default=STEPS)
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    sources, model = load_sources(options.data, options.work), CorrectedCnn()
    model.start_from_pretrained()
    sample = make_batch(sources, 4 * _CROPS, SQUARE_PX, np.random.default_rng(0))
    model.cnn.start_from(load_model(STARTING_CNN).weights, sample.image)
    average, optimisers, first = copy.deepcopy(model), make_optimisers(model), 0
    parts = [model, average, *(optimiser for optimiser, _ in optimisers)]
    checkpoint = options.work / CHECKPOINT
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)

    history, started = [], time.time()
    for step in range(first + 1, options.steps + 1):
        torch.manual_seed(step)  # so that a stop and a restart change nothing
        batch = make_batch(sources, _CROPS, SQUARE_PX, np.random.default_rng(step))
        losses = losses_at(step, model, batch)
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
                    mean.lerp_(value, max(0.04, 30 / (step + 20)))
        if step % 50 == 0 or step == options.steps:
            terms = np.mean(history[-50:], 0).round(3)
            print(f"{step} losses {terms} {time.time() - started:.0f} s", flush=True)
            torch.save((step, [part.state_dict() for part in parts]), options.work / "new.pt")
            (options.work / "new.pt").replace(checkpoint)


if __name__ == "__main__":
    main()
