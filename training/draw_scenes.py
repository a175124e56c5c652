"""Generate the scenes that the detector learns from, beside the real ones."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from .scenes import generate_scene

# Tests and benchmarks use seeds below this, so they never see a scene that was trained on.
FIRST_SEED = 100_000
MIX = (
    "downtown",
    "suburb",
    "village",
    "farmland",
    "desert",
    "highway",
    "downtown",
    "leafy",
    "leafy",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--count", type=int, default=700)
    options = parser.parse_args()
    (options.work / "scenes").mkdir(parents=True, exist_ok=True)
    for index in range(options.count):
        style = "plain" if index % 40 == 39 else MIX[index % len(MIX)]
        scene = generate_scene(FIRST_SEED + index, style=style, size_m=320, pixel_m=1.0)
        ribbon = scene.mask([float(np.clip(0.6 * s.width_m, 6, 10)) for s in scene.streets])
        sheet = np.dstack([scene.rgb, ribbon * np.uint8(255), np.full_like(ribbon, 255, np.uint8)])
        np.save(options.work / "scenes" / f"{index}.npy", sheet)


if __name__ == "__main__":
    main()
