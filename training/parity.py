"""Hold NumPy and PyTorch equal. Run as a script, it records PyTorch's answers for the tests."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..core.detection.architecture import TABLES, weight_shapes
from ..core.detection.model import Model

RECORD = Path(__file__).with_name("torch_outputs.json")
_INPUTS = {
    "typed-detector": (1, 48, 32, 3),
    "detector": (1, 48, 32, 3),
    "patch-cnn": (4, 8, 8, 3),
    "edge-model": (2, 48, 128, 3),
}


def _values(shape: tuple[int, ...]) -> np.ndarray:
    """Noise that is the same in every NumPy."""
    return (
        np.sin(np.arange(1, np.prod(shape) + 1) ** 2 * 0.7 % 6.283)
        .reshape(shape)
        .astype(np.float32)
    )


def case(kind: str) -> tuple[Model, np.ndarray]:
    shapes = weight_shapes(TABLES[kind]).items()
    weights = {
        name: _values(shape) * np.float32(1.8 / np.sqrt(np.prod(shape[:3])))
        for name, shape in shapes
    }
    return Model(kind, weights, 1.0), 3 * _values(_INPUTS[kind])


def digest(output: np.ndarray) -> list[float]:
    return output.ravel()[:: max(1, output.size // 41)].astype(float).round(5).tolist()


def torch_output(kind: str) -> np.ndarray:
    import torch

    from .torch_model import TableModel

    model, x = case(kind)
    twin = TableModel(model.table).eval()
    twin.load_folded(model.weights)
    if any(
        not np.allclose(model.weights[name], values, atol=1e-5)
        for name, values in twin.folded_weights().items()
    ):
        raise RuntimeError(f"folding changes the weights of {kind}")
    with torch.no_grad():
        return twin(torch.from_numpy(x).permute(0, 3, 1, 2)).permute(0, 2, 3, 1).numpy()


if __name__ == "__main__":
    RECORD.write_text(json.dumps({kind: digest(torch_output(kind)) for kind in TABLES}) + "\n")
