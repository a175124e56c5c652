"""Back-propagation through a layer table, and the Adam steps that use it."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.blas import matmul, single_threaded_blas
from ..foundation.parallel import thread_count
from ..foundation.progress import Progress
from . import layers
from .architecture import Layer
from .model import Model, Weights

# From the network's output to the loss's gradient there.
LossGradient = Callable[[np.ndarray], np.ndarray]


def _scatter(layer: Layer, x: np.ndarray, parts: Callable[[int, int], np.ndarray]) -> np.ndarray:
    """Add what each position of the kernel passes back onto the input that it read."""
    padded = layers.pad_for(layer, np.zeros_like(x))
    view = layers.windows(padded, layer)
    for row, column in np.ndindex(*layer.kernel):
        view[:, :, :, row, column] += parts(row, column)
    rows, columns = layer.padding
    return padded[:, rows : rows + x.shape[1], columns : columns + x.shape[2]]


def _through_fixed(layer: Layer, x: np.ndarray, y: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    count, rows, columns, channels = x.shape
    if layer.op == "upsample":
        return gradient.reshape(count, rows, 2, columns, 2, channels).sum((2, 4))
    if layer.op == "maxpool":
        view, unclaimed = layers.windows(layers.pad_for(layer, x, -np.inf), layer), gradient.copy()

        def claim(row: int, column: int) -> np.ndarray:
            part = unclaimed * (view[:, :, :, row, column] == y)
            np.subtract(unclaimed, part, out=unclaimed)
            return part

        return _scatter(layer, x, claim)
    scale = 1 / np.sqrt(1 + layers.RESPONSE_ALPHA * layers.sum_neighbour_channels(x * x))
    return gradient * scale - layers.RESPONSE_ALPHA * x * layers.sum_neighbour_channels(
        gradient * y * scale**2
    )


def _through_kernel(
    layer: Layer, x: np.ndarray, kernel: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    flat = gradient.reshape(-1, gradient.shape[3])
    return _scatter(
        layer,
        x,
        lambda row, column: matmul(flat, kernel[row, column].T).reshape(*gradient.shape[:3], -1),
    )


def gradients(
    model: Model, x: np.ndarray, loss_gradient: LossGradient, frozen: Container[str] = ()
) -> Weights:
    """The loss's gradient for every weight but those of the `frozen` first layers."""
    outputs: Weights = {}
    table = model.table
    flowing: dict[str, Any] = {table[-1].name: loss_gradient(model.run(x, outputs))}
    result: Weights = {}
    for position, layer in reversed(list(enumerate(table))):
        source = layer.source or (table[position - 1].name if position else "")
        given, gradient = outputs.get(source, x), flowing.pop(layer.name)
        if layer.relu:
            gradient = gradient * (outputs[layer.name] > 0)
        if layer.add and layer.add not in frozen:
            flowing[layer.add] = flowing.get(layer.add, 0) + gradient
        if layer.op != "conv":
            back = _through_fixed(layer, given, outputs[layer.name], gradient)
        else:
            kernel, flat = (
                model.weights[f"{layer.name}.weight"],
                gradient.reshape(-1, layer.channels[1]),
            )
            unrolled = layers.windows(layers.pad_for(layer, given), layer).reshape(len(flat), -1)
            result[f"{layer.name}.weight"] = matmul(unrolled.T, flat).reshape(kernel.shape)
            result[f"{layer.name}.bias"] = flat.sum(0)
            if not source or source in frozen:
                break
            back = _through_kernel(layer, given, kernel, gradient)
        flowing[source] = flowing[source] + back if source in flowing else back
    return result


def fit(
    model: Model,
    draw_batches: Callable[[], Sequence[tuple[np.ndarray, LossGradient]]],
    *,
    steps: int,
    rate: float,
    frozen: Container[str] = (),
    progress: Progress,
) -> Model:
    """A trained copy of the model. A step's batches are worked on by a thread each.

    `rate` is relative to the size of each kernel's weights, which varies widely from layer to
    layer once batch normalisation is folded in.
    """
    weights = {name: values.copy() for name, values in model.weights.items()}
    trained = replace(model, weights=weights)
    sizes = {
        name: np.sqrt((values**2).mean((0, 1, 2))) if values.ndim == 4 else np.float32(0.1)
        for name, values in weights.items()
    }
    first, second = (
        {name: np.zeros_like(values) for name, values in weights.items()} for _ in range(2)
    )
    with single_threaded_blas(), ThreadPoolExecutor(thread_count()) as threads:
        for step in range(1, steps + 1):
            progress.report(step / steps)
            parts = list(
                threads.map(
                    lambda batch: gradients(trained, batch[0], batch[1], frozen), draw_batches()
                )
            )
            pace = (
                rate
                * min(step / 20, 1.02 - step / steps)
                * (1 - 0.99**step) ** 0.5
                / (1 - 0.9**step)
            )

            def update(name: str, parts: list[Weights] = parts, pace: float = pace) -> None:
                gradient = sum(part[name] for part in parts)
                first[name] += 0.1 * (gradient - first[name])
                second[name] += 0.01 * (gradient * gradient - second[name])
                weights[name] -= pace * sizes[name] * first[name] / (np.sqrt(second[name]) + 1e-12)

            list(threads.map(update, parts[0]))
    return replace(model, weights=weights)
