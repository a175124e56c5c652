"""Generate the scenes that the detector learns from, beside the real ones."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from .labelled_scenes import FINEST_PIXEL_M, labelled
from .scenes import generate_scene
from .scenes.closures import scene_with_closures

# Tests and benchmarks use seeds below this, so they never see a scene that was trained on.
FIRST_SEED = 100_000
# Mostly what the real scenes lack.
MIX = (
    "towers", "crops", "lanes", "earth", "hamlet", "downtown", "crops", "leafy", "highway", "towers",
    "desert", "hamlet", "lanes", "earth", "crops", "suburb", "village", "farmland", "hamlet", "plain",
)  # fmt: skip


# By folder: the styles that take turns in it, and how many scenes it has.
_FOLDERS = {
    "scenes": (MIX, 80),
    "motorways": (("motorway",), 20),
    "closures": (("suburb", "plain", "suburb", "hamlet"), 16),
    "hard": (("canopy", "country", "works", "towers"), 100),
}


def draw(folder: Path, styles: tuple[str, ...], index: int) -> None:
    path = folder / f"{index}.npy"
    if path.exists():
        return
    generate = scene_with_closures if folder.name == "closures" else generate_scene
    scene = generate(
        FIRST_SEED + index, style=styles[index % len(styles)], size_m=256, pixel_m=FINEST_PIXEL_M
    )
    lines = [(np.asarray(s.line.coords), [s.road_type]) for s in (*scene.streets, *scene.aisles)]
    valid = np.ones(scene.rgb.shape[:2], bool)
    np.save(path, labelled(scene.rgb, valid, scene.pixel_m, lines, []))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    work = parser.parse_args().work
    with ProcessPoolExecutor() as processes:
        for name, (styles, count) in _FOLDERS.items():
            (work / name).mkdir(parents=True, exist_ok=True)
            list(processes.map(partial(draw, work / name, styles), range(count)))


if __name__ == "__main__":
    main()
