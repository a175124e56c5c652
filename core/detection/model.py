"""A table of layers with its weights, run in NumPy."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from . import layers, winograd
from .architecture import TABLES, Layer, Table

Weights = dict[str, np.ndarray]
# That of every format 1 file, which stores none.
USUAL_THRESHOLD = 0.8


@dataclass(frozen=True, eq=False)
class Model:
    """`kind` names the table, and `pixel_m` is the pixel that it expects.

    A detector reads finer imagery at its own pixel size, down to `finest_pixel_m` if that is set,
    and extracts best from the probability `threshold` on.
    """

    kind: str
    weights: Weights = field(repr=False)
    pixel_m: float
    provenance: str = ""
    finest_pixel_m: float | None = None
    threshold: float = USUAL_THRESHOLD

    @property
    def table(self) -> Table:
        return TABLES[self.kind]

    @cached_property
    def _winograd_kernels(self) -> Weights:
        return {
            layer.name: winograd.transform_kernel(self.weights[f"{layer.name}.weight"])
            for layer in self.table
            if winograd.suits(layer)
        }

    def run(self, x: np.ndarray, keep: Weights | None = None) -> np.ndarray:
        """The last layer's output for (images, rows, columns, channels); all go into `keep`."""
        reused = {name for layer in self.table for name in (layer.source, layer.add)}
        outputs: Weights = {} if keep is None else keep
        one_image = keep is None and len(x) == 1
        table = self.table
        if one_image and _starts_with_a_stem(table):
            stem, pool, *_ = table
            x = outputs[pool.name] = layers.convolve_and_pool(x, stem, *self._weights_of(stem))
            table = table[2:]
        for layer in table:
            x = self._apply(layer, outputs.get(layer.source, x), outputs.get(layer.add), one_image)
            if keep is not None or layer.name in reused:
                outputs[layer.name] = x
        return x

    def _weights_of(self, layer: Layer) -> tuple[np.ndarray, np.ndarray]:
        return self.weights[f"{layer.name}.weight"], self.weights[f"{layer.name}.bias"]

    def _apply(
        self, layer: Layer, x: np.ndarray, added: np.ndarray | None, one_image: bool
    ) -> np.ndarray:
        if layer.op != "conv":
            return layers.finish(layers.apply_fixed(x, layer), None, added, layer.relu)
        kernel, bias = self._weights_of(layer)
        if one_image and winograd.suits(layer):
            return winograd.convolve(x, layer, self._winograd_kernels[layer.name], bias, added)
        return layers.convolve(x, layer, kernel, bias, added)


def _starts_with_a_stem(table: Table) -> bool:
    """ResNet's: a convolution, and 3 x 3 pooling."""
    return table[1].op == "maxpool" and table[1].kernel == (3, 3)
