"""A vision transformer in NumPy: a square of pixels in, features for each of its cells out."""

from __future__ import annotations

import numpy as np

from ..foundation.blas import matmul
from .architecture import (
    BLOCKS,
    CELL_FEATURES,
    CELL_PX,
    COLOUR_DEVIATION,
    COLOUR_MEAN,
    HEADS,
    NORM_EPSILON,
    SQUARE_PX,
    TAPPED_BLOCKS,
    TOKEN_PX,
    TOKEN_WIDTH,
)
from .model import Model, Weights

_TOKENS = SQUARE_PX // TOKEN_PX  # a side
_CELLS = TOKEN_PX // CELL_PX  # to a token's side


def _standardised(tokens: np.ndarray) -> np.ndarray:
    """Layer normalisation. Its gains and biases are folded into the next weights."""
    centred = tokens - tokens.mean(1, keepdims=True)
    variance = np.einsum("ij,ij->i", centred, centred) / np.float32(TOKEN_WIDTH)
    centred *= 1 / np.sqrt(variance[:, None] + np.float32(NORM_EPSILON))
    return centred


def _attended(projections: np.ndarray) -> np.ndarray:
    """From (tokens, queries and keys and values). The queries are already scaled."""
    count = len(projections)
    heads = projections.reshape(count, 3, HEADS, -1).transpose(2, 1, 0, 3)
    seen = np.empty((count, HEADS, TOKEN_WIDTH // HEADS), np.float32)
    for head, (queries, keys, values) in enumerate(heads):
        scores = matmul(keys, queries.T)  # NumPy reduces faster down columns than along rows
        scores -= scores.max(0)
        np.exp(scores, out=scores)
        np.divide(matmul(scores.T, values), scores.sum(0)[:, None], out=seen[:, head])
    return seen.reshape(count, -1)


def _activated(x: np.ndarray) -> np.ndarray:
    """SiLU of 2x, which stands in for GELU. Its factors are folded into the weights around it."""
    gate = x * np.float32(-2)
    with np.errstate(over="ignore"):  # the result is then rightly zero
        np.exp(gate, out=gate)  # on a CPU without AVX-512, a third of the time of tanh
    gate += 1
    np.divide(x, gate, out=gate)
    gate += gate
    return gate


class Transformer:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._neck = Model.of_part("neck", weights)

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        result = matmul(x, self._weights[f"{name}.weight"])
        result += self._weights[f"{name}.bias"]
        return result

    def _tokens(self, colours: np.ndarray) -> np.ndarray:
        x = ((colours / 255 - COLOUR_MEAN) / COLOUR_DEVIATION).astype(np.float32)
        patches = x.reshape(_TOKENS, TOKEN_PX, _TOKENS, -1).swapaxes(1, 2).reshape(_TOKENS**2, -1)
        tokens = self._weights["places"].reshape(-1, TOKEN_WIDTH).copy()
        tokens[1:] += matmul(patches, self._weights["embedding"].reshape(-1, TOKEN_WIDTH))
        return tokens

    def cells(self, colours: np.ndarray) -> np.ndarray:
        """(cells, cells, features) for a square of (rows, columns, 3) bytes."""
        x, taps = self._tokens(colours), []
        for number in range(BLOCKS):
            at = f"block{number}"
            x += self._linear(f"{at}.out", _attended(self._linear(f"{at}.qkv", _standardised(x))))
            x += self._linear(f"{at}.down", _activated(self._linear(f"{at}.up", _standardised(x))))
            if number in TAPPED_BLOCKS:
                taps.append(_standardised(x[1:]))
        spread = self._neck.run(np.hstack(taps).reshape(1, _TOKENS, _TOKENS, -1))
        cells = spread.reshape(_TOKENS, _TOKENS, CELL_FEATURES, _CELLS, _CELLS)
        return cells.transpose(0, 3, 1, 4, 2).reshape(_TOKENS * _CELLS, _TOKENS * _CELLS, -1)
