"""Hold NumPy and PyTorch equal. Run as a script, it records PyTorch's answers for the tests."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.detection.architecture import SQUARE_PX, TABLES, weight_shapes
from ..core.detection.model import Model
from ..core.detection.normalise import normalise
from ..core.detection.reading import Reading, reading_of

if TYPE_CHECKING:
    from .torch_transformer import CorrectedCnn

RECORD = Path(__file__).with_name("torch_outputs.json")
DETECTOR_RECORD = RECORD.with_name("torch_detection.json")
_INPUTS = {
    "typed-detector": (1, 48, 32, 3),
    "detector": (1, 48, 32, 3),
    "patch-cnn": (4, 8, 8, 3),
    "edge-model": (2, 48, 128, 3),
    "coarse-edge-model": (2, 24, 64, 3),
    "link-model": (1, 1, 50, TABLES["link-model"][0].channels[0]),
    "bridge-model": (2, 64, 64, 3),
    "neck": (1, 4, 4, TABLES["neck"][0].channels[0]),
    "decoder": (1, 12, 9, TABLES["decoder"][0].channels[0]),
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


def picture() -> np.ndarray:
    """One of the transformer's squares: a paved road and a dirt one, on grass."""
    rows, columns = np.indices((SQUARE_PX, SQUARE_PX))
    pixels = np.full((SQUARE_PX, SQUARE_PX, 3), (70.0, 100, 60))
    pixels[np.abs(rows + 0.3 * columns - 110) < 5] = 140
    pixels[np.abs(columns - 0.002 * rows**2 - 50) < 2] = 150, 130, 95
    return (pixels + 12 * _values(pixels.shape)).astype(np.uint8)


def reading_digest(reading: Reading) -> list[float]:
    """Rows that cross the roads: of the probability, and of the extra planes where there is road."""
    probability = reading.probability[::48]
    extra_planes = reading.extra_planes[:, ::12] * probability[:, ::4]
    return np.hstack([probability.ravel(), extra_planes.ravel()]).astype(float).round(3).tolist()


def record_detector(twin: CorrectedCnn) -> None:
    """What the bundled detector said in PyTorch, before its weights were folded and rounded."""
    import torch

    pixels = picture()
    images = pixels.astype(np.float32), normalise(pixels, np.ones(pixels.shape[:2], bool))
    with torch.no_grad():
        output = twin(*(torch.from_numpy(x).permute(2, 0, 1)[None] for x in images))[0][0]
    found = reading_digest(reading_of(output.permute(1, 2, 0).numpy()))
    DETECTOR_RECORD.write_text(json.dumps(found, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    RECORD.write_text(json.dumps({kind: digest(torch_output(kind)) for kind in TABLES}) + "\n")
