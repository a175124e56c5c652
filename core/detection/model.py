"""A table of layers with its weights, run in NumPy."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from . import layers, row_winograd, winograd
from .architecture import TABLES, Layer, Table, weight_shapes

Weights = dict[str, np.ndarray]
# That of every format 1 file, which stores none.
USUAL_THRESHOLD = 0.8


@dataclass(frozen=True, eq=False)
class Model:
    """`kind` names the table, and `pixel_m` is the pixel that it expects.

    A detector reads finer imagery at its own pixel size, down to `finest_pixel_m` if that is set,
    and extracts best from the probability `threshold` on. The kind `corrected-cnn` holds several
    tables' weights and a transformer's; its CNN alone has `cnn_threshold`, and `is_adapted` says
    that its decoder has learned from a user's map.
    """

    kind: str
    weights: Weights = field(repr=False)
    pixel_m: float
    provenance: str = ""
    finest_pixel_m: float | None = None
    threshold: float = USUAL_THRESHOLD
    cnn_threshold: float | None = None
    is_adapted: bool = False

    @classmethod
    def of_part(cls, kind: str, weights: Weights) -> Model:
        """One table of a larger network, which says what pixels it is given."""
        return cls(kind, {name: weights[name] for name in weight_shapes(TABLES[kind])}, 1.0)

    @property
    def table(self) -> Table:
        return TABLES[self.kind]

    def run(self, x: np.ndarray, keep: Weights | None = None) -> np.ndarray:
        """The last layer's output for (images, rows, columns, channels); all go into `keep`."""
        if keep is None and len(x) == 1 and self.kind in ("detector", "typed-detector"):
            return self.outputs(x[0], [self.table[-1].name])[0][None]
        if keep is None and len(x) == 1 and self.kind == "decoder":
            return _run(self.table, x, self._apply_to_one)
        if keep is None and self.kind == "edge-model":
            return _run(self.table, x, self._apply_to_many)
        return _run(self.table, x, self._apply, keep=keep)

    def outputs(self, image: np.ndarray, names: Collection[str]) -> list[np.ndarray]:
        """Those of a CNN detector's named layers, for one (rows, columns, channels) image."""
        stem, pool, *rest = self.table
        kernel = self._kernels[stem.name]
        x = row_winograd.convolve_and_pool(image[None], stem, kernel, self._bias(stem))
        kept: Weights = {}

        def apply(layer: Layer, x: np.ndarray, added: np.ndarray | None) -> np.ndarray:
            x = self._apply_to_one(layer, x, added)
            if layer.name in names:
                kept[layer.name] = x[0]
            return x

        _run(tuple(rest), x, apply, given={pool.name: x})
        return [kept[name] for name in names]

    def _kernel(self, layer: Layer) -> np.ndarray:
        return self.weights[f"{layer.name}.weight"]

    def _bias(self, layer: Layer) -> np.ndarray:
        return self.weights[f"{layer.name}.bias"]

    @cached_property
    def _kernels(self) -> Weights:
        """In the form that each layer's fast convolution takes."""
        kernels = {}
        for layer in self.table:
            if row_winograd.suits(layer) and self.kind != "edge-model":
                kernels[layer.name] = row_winograd.transform_kernel(self._kernel(layer), layer)
            elif winograd.suits(layer):
                kernels[layer.name] = winograd.transform_kernel(self._kernel(layer))
        return kernels

    def _apply(self, layer: Layer, x: np.ndarray, added: np.ndarray | None) -> np.ndarray:
        """The plain way, which suits any layer and is the one that fitting follows."""
        if layer.op == "conv":
            return layers.convolve(x, layer, self._kernel(layer), self._bias(layer), added)
        return layers.finish(layers.apply_fixed(x, layer), None, added, layer.relu)

    def _apply_to_one(self, layer: Layer, x: np.ndarray, added: np.ndarray | None) -> np.ndarray:
        if layer.name not in self._kernels:
            return self._apply(layer, x, added)
        convolve = row_winograd.convolve if row_winograd.suits(layer) else winograd.convolve
        return convolve(x, layer, self._kernels[layer.name], self._bias(layer), added)

    def _apply_to_many(self, layer: Layer, x: np.ndarray, added: np.ndarray | None) -> np.ndarray:
        if layer.name not in self._kernels:
            return self._apply(layer, x, added)
        return winograd.convolve_many(x, layer, self._kernels[layer.name], self._bias(layer), added)


def _run(
    table: Table,
    x: np.ndarray,
    apply: Callable[[Layer, np.ndarray, np.ndarray | None], np.ndarray],
    *,
    given: Weights | None = None,
    keep: Weights | None = None,
) -> np.ndarray:
    """`given` are earlier layers' outputs. Each output is freed after its last use."""
    last_use = {name: layer for layer in table for name in (layer.source, layer.add)}
    outputs = dict(given or {})
    for layer in table:
        x = apply(layer, outputs.get(layer.source, x), outputs.get(layer.add))
        outputs = {name: each for name, each in outputs.items() if last_use[name] is not layer}
        if layer.name in last_use:
            outputs[layer.name] = x
        if keep is not None:
            keep[layer.name] = x
    return x
