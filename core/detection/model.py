"""A table of layers with its weights, run in NumPy."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from . import layers, winograd
from .architecture import TABLES, Table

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
        for layer in self.table:
            x, added = outputs.get(layer.source, x), outputs.get(layer.add)
            if layer.op != "conv":
                x = layers.finish(layers.apply_fixed(x, layer), None, added, layer.relu)
            else:
                kernel, bias = (self.weights[f"{layer.name}.{part}"] for part in ("weight", "bias"))
                if keep is None and len(x) == 1 and winograd.suits(layer):
                    x = winograd.convolve(x, layer, self._winograd_kernels[layer.name], bias, added)
                else:
                    x = layers.convolve(x, layer, kernel, bias, added)
            if keep is not None or layer.name in reused:
                outputs[layer.name] = x
        return x
