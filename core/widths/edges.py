"""What the edge model reads at each step along a line."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from ..imagery.profiles import VALID, PieceReader
from .profiles import COARSE_SPAN, COLUMNS, STEPS, model_input, sampled

# These numbers are guesses.
COARSE_FROM_M = 0.8  # such pixels hold no more than the smaller model samples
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


@lru_cache(maxsize=1)
def _coarse_edge_model() -> Model:
    return load_model(RESOURCES / "coarse-edge-model.roadline")


def edge_model_for(pixel_m: float) -> Model:
    return _coarse_edge_model() if pixel_m >= COARSE_FROM_M else edge_model()


def _are_on_the_image(edges: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """An edge that lies on nodata is the image's, not the road's."""
    beyond = (edges.argmax(-1) + _BEYOND_COLUMNS).clip(0, COLUMNS - 1)
    return np.take_along_axis(valid, beyond * valid.shape[-1] // COLUMNS, -1).all(-1)


def read_edges(model: Model, reader: PieceReader, profiles: np.ndarray) -> Readings:
    """For each step of each piece, from its (pieces, ROWS, 2, 2) profiles."""
    span = COARSE_SPAN if model.kind == "coarse-edge-model" else 1
    values = reader.read(*sampled(profiles, span))
    output = model.run(model_input(values))
    count, rows, columns, _ = output.shape
    logits = output[..., :-2].reshape(count, rows, columns, 2, -1).swapaxes(2, 3)
    logits = logits.reshape(count, rows, 2, COLUMNS)
    edges = np.exp(logits - logits.max(-1, keepdims=True))
    edges /= edges.sum(-1, keepdims=True)
    edges, judged = (x.repeat(STEPS // rows, 1) for x in (edges, output[..., -2:].mean(2)))
    seen, on_road = np.moveaxis(sigmoid(judged), -1, 0)
    valid = values[3].reshape(count, STEPS, -1, COLUMNS // span) > VALID
    under_line = valid[..., COLUMNS // span // 2].any(2)
    return Readings(edges, seen * _are_on_the_image(edges, valid.all(2)), on_road * under_line)
