"""Train the bundled detector. Started again, it goes on from its checkpoint."""

from __future__ import annotations

import argparse
import copy
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch

from ..core.detection.architecture import TYPED_DETECTOR
from .crops import Source, make_batch
from .false_finds import aimed_at_false_finds
from .first_release import starting_weights
from .losses import detector_losses, unlabelled_service_loss
from .places import scene_paths
from .sheets import FINEST_PIXEL_M, Sheet, read_sheet
from .torch_model import TableModel, has_bfloat16, make_optimisers, take_step

STEPS, PEAK_RATE = 12_000, 1.3e-3
_WARM_UP_STEPS, _DECAY_FROM_STEP = 60, 3000
# By then it finds service roads, and its own finds can teach it their type. What the first stage
# leaves weakest, 1 m suburbs, very wide carriageways and closed streets, gets more crops from there on.
_FIRST_STAGE_STEPS = 2500
# The last stage starts again at a lower rate. It adds Mumbai, which was held back until then, and
# the places where the detector has come to see streets that are none.
_SECOND_STAGE_STEPS, _LAST_RATE = 9000, 6e-4
CROPS, CROP_PX = 8, 192


def generated(folder: Path) -> list[Sheet]:
    return [Sheet.of(np.load(path), FINEST_PIXEL_M) for path in sorted(folder.glob("*.npy"))]


def load_sources(data: Path, work: Path) -> list[Source]:
    def sheets(name: str, *prefixes: str) -> list[Sheet]:
        paths = scene_paths(data, name)
        return [read_sheet(path) for path in paths if path.name.startswith(prefixes or "")]

    fine = (0.5, 0.65, 1.15)
    return [
        Source(sheets("massachusetts"), 25, (0.65, 1, 1.2), near_roads=0.9, lacks_service=True),
        Source(sheets("dubai"), 5, (0.6, 0.9, 1.2)),
        Source(sheets("spacenet", "khartoum", "moscow", "shanghai", "vegas"), 17, (0.55, 0.8, 1.2)),
        Source(sheets("openearthmap"), 7, fine),
        Source(sheets("model-labelled", "california"), 15, fine, type_weight=1),
        Source(sheets("model-labelled", "swiss", "oem"), 11, fine, type_weight=1),
        Source(sheets("model-labelled", "midwest"), 3, (0.6, 0.9, 1.2), 0.5, type_weight=1),
        Source(generated(work / "scenes"), 17, fine, near_roads=0.6),
    ]


def last_sources(earlier: list[Source], model: TableModel, data: Path, work: Path) -> list[Source]:
    massachusetts, *others = earlier
    massachusetts = replace(massachusetts, pixels_m=(0.8, 1, 1.1), plain_share=0.5)
    misleading = aimed_at_false_finds(model, massachusetts.sheets, work / "false-finds.npz")
    mumbai = [read_sheet(path) for path in scene_paths(data, "spacenet") if "mumbai" in path.name]
    return [
        replace(massachusetts, share=24),
        replace(massachusetts, sheets=misleading, share=14, near_roads=1),
        *(replace(source, plain_share=0.25) for source in others),
        Source(mumbai, 7, (0.55, 0.75, 1.1), plain_share=0.25),
    ]


def rate_at(step: int) -> float:
    if step > _SECOND_STAGE_STEPS:
        rising = (step - _SECOND_STAGE_STEPS) / _WARM_UP_STEPS
        return _LAST_RATE * min(rising, (STEPS - step) / (STEPS - _SECOND_STAGE_STEPS) + 0.01)
    falling = (_SECOND_STAGE_STEPS - step) / (_SECOND_STAGE_STEPS - _DECAY_FROM_STEP) + 0.01
    return PEAK_RATE * min(step / _WARM_UP_STEPS, 1, falling)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="holds scenes/ and the checkpoint")
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    sources = load_sources(options.data, options.work)
    massachusetts, *others = sources
    motorways = Source(generated(options.work / "motorways"), 3, (0.5, 0.7, 1.1))
    closures = Source(generated(options.work / "closures"), 4, (0.5, 0.7, 1.1))
    later_sources = [replace(massachusetts, share=30), *others, motorways, closures]
    model = TableModel(TYPED_DETECTOR).to(memory_format=torch.channels_last)
    sample = make_batch(sources, 3 * CROPS, CROP_PX, np.random.default_rng(0))
    model.start_from(starting_weights(), sample.image)
    average, optimisers, first = copy.deepcopy(model), make_optimisers(model, PEAK_RATE), 0
    parts, checkpoint = [model, average, *optimisers], options.work / "detector.pt"
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)

    history, started = [], time.time()
    for step in range(first + 1, STEPS + 1):
        torch.manual_seed(step)  # so that a stop and a restart change nothing
        later = step > _FIRST_STAGE_STEPS
        if step == max(first, _SECOND_STAGE_STEPS) + 1:
            later_sources = last_sources(later_sources, average, options.data, options.work)
        batch = make_batch(
            later_sources if later else sources, CROPS, CROP_PX, np.random.default_rng(step)
        )
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
            output = model(batch.image)
        losses = detector_losses(output.float(), batch)
        total = losses.sum() + (unlabelled_service_loss(output.float(), batch) if later else 0)
        take_step(optimisers, total, rate_at(step))
        history.append(losses.detach().numpy())
        if step % 10 == 0:
            for mean, value in zip(average.state_dict().values(), model.state_dict().values()):
                if mean.is_floating_point():
                    mean.lerp_(value, max(0.025, 30 / (step + 20)))
        if step % 100 == 0 or step == STEPS:
            terms = np.mean(history[-100:], 0).round(3)
            print(f"{step} losses {terms} {time.time() - started:.0f} s", flush=True)
            if step == _SECOND_STAGE_STEPS:
                np.savez(options.work / "second-stage.npz", **average.folded_weights())
            torch.save((step, [part.state_dict() for part in parts]), options.work / "new.pt")
            (options.work / "new.pt").replace(checkpoint)

    # The second stage finds more and the last is surer; held-back scenes prefer their mean to either.
    second, last = np.load(options.work / "second-stage.npz"), average.folded_weights()
    np.savez(
        options.work / "detector.npz", **{name: (second[name] + last[name]) / 2 for name in last}
    )


if __name__ == "__main__":
    main()
