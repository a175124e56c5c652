"""The first release's models, from the repository's history, which today's start from."""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

import numpy as np

from ..core.detection.architecture import TYPED_DETECTOR, weight_shapes
from ..core.detection.model import Model, Weights
from ..core.detection.weights_file import read_model

RELEASE = "9ecf80b"


def released_model(name: str) -> Model:
    command = ["git", "show", f"{RELEASE}:resources/{name}.roadline"]
    shown = subprocess.run(command, cwd=Path(__file__).resolve().parent, capture_output=True)
    if shown.returncode:
        raise SystemExit(f"This needs commit {RELEASE}. Use a full clone: git fetch --unshallow")
    return read_model(io.BytesIO(shown.stdout), name)


def starting_weights() -> Weights:
    """That detector in today's table. What is new starts small, so its answers hardly change."""
    old = released_model("detector").weights
    shapes, rng = weight_shapes(TYPED_DETECTOR), np.random.default_rng(0)
    first, second = old["layer3.1.conv1.weight"], old["layer3.1.conv2.weight"]
    strength = (first**2).sum((0, 1, 2)) * (second**2).sum((0, 1, 3))
    kept = np.argsort(-strength)[: shapes["layer3.1.conv1.bias"][0]]
    old["layer3.1.conv1.weight"] = first[..., kept]
    old["layer3.1.conv1.bias"] = old["layer3.1.conv1.bias"][kept]
    old["layer3.1.conv2.weight"] = second[:, :, kept]
    weights = {name: rng.normal(0, 0.005, size).astype(np.float32) for name, size in shapes.items()}
    for name, values in old.items():
        weights[name][..., : values.shape[-1]] = values
    return weights
