"""What the edge model reads at each step along a line."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from ..imagery.profiles import VALID
from .profiles import COLUMNS, STEPS, model_input

MIN_WIDTH_PX = 2.5  # two edges that are closer blur into one
_BEYOND_COLUMNS = np.array([-2, 2])  # the ground must be seen this far past each edge


class Readings(NamedTuple):
    """All are chances, from 0 to 1."""

    edges: np.ndarray  # (..., 2, COLUMNS): that each column is the right edge, and the left
    seen: np.ndarray  # that the likeliest two are right
    on_road: np.ndarray  # that a road is there, in sight or not


@lru_cache(maxsize=1)
def edge_model() -> Model:
    return load_model(RESOURCES / "edge-model.roadline")


def _are_on_the_image(edges: np.ndarray, values: np.ndarray) -> np.ndarray:
    """An edge that lies on nodata is the image's, not the road's."""
    valid = values[3].reshape(len(edges), STEPS, -1, COLUMNS).min(2) > VALID
    beyond = (edges.argmax(-1) + _BEYOND_COLUMNS).clip(0, COLUMNS - 1)
    return np.take_along_axis(valid, beyond, -1).all(-1)


def read_edges(model: Model, values: np.ndarray) -> Readings:
    """For each step of each piece that `PieceReader` read."""
    output = model.run(model_input(values))
    logits = output[..., :4].reshape(len(output), STEPS, -1, 2, 2).swapaxes(2, 3)
    logits = logits.reshape(len(output), STEPS, 2, COLUMNS)
    edges = np.exp(logits - logits.max(-1, keepdims=True))
    edges /= edges.sum(-1, keepdims=True)
    seen, on_road = np.moveaxis(sigmoid(output[..., 4:].mean(2)), -1, 0)
    under_line = values[3, :, :, COLUMNS // 2].reshape(len(output), STEPS, -1).max(2) > VALID
    return Readings(edges, seen * _are_on_the_image(edges, values), on_road * under_line)
