"""Back-propagation through a layer table, and the Adam steps that use it."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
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

# Guesses, where no source is named.
# Adam's running means, as the share of each that one step replaces.
_MEAN_RATE = 0.1  # of the gradient: the usual value
_SQUARE_RATE = 0.01  # of its square
_WARM_UP_STEPS = 20  # the rate rises over these, while the running means are still noisy
_DECAY_START = 1.02  # the rate then falls linearly
_BIAS_SIZE = 0.1  # stands in for the size of biases, which may all start at zero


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
        view = layers.windows(layers.pad_for(layer, x, -np.inf), layer)
        unclaimed = gradient.copy()

        def claim(row: int, column: int) -> np.ndarray:
            part = unclaimed * (view[:, :, :, row, column] == y)
            np.subtract(unclaimed, part, out=unclaimed)
            return part

        return _scatter(layer, x, claim)
    scale = 1 / np.sqrt(1 + layers.RESPONSE_ALPHA * layers.sum_neighbour_channels(x * x))
    from_neighbours = layers.sum_neighbour_channels(gradient * y * scale**2)
    return gradient * scale - layers.RESPONSE_ALPHA * x * from_neighbours


def _through_kernel(
    layer: Layer, x: np.ndarray, kernel: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    flat = gradient.reshape(-1, gradient.shape[3])

    def passed_back(row: int, column: int) -> np.ndarray:
        return matmul(flat, kernel[row, column].T).reshape(*gradient.shape[:3], -1)

    return _scatter(layer, x, passed_back)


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
        given = outputs.get(source, x)
        gradient = flowing.pop(layer.name)
        if layer.relu:
            gradient = gradient * (outputs[layer.name] > 0)
        if layer.add and layer.add not in frozen:
            flowing[layer.add] = flowing.get(layer.add, 0) + gradient
        if layer.op != "conv":
            back = _through_fixed(layer, given, outputs[layer.name], gradient)
        else:
            kernel = model.weights[f"{layer.name}.weight"]
            flat = gradient.reshape(-1, layer.channels[1])
            unrolled = layers.windows(layers.pad_for(layer, given), layer).reshape(len(flat), -1)
            result[f"{layer.name}.weight"] = matmul(unrolled.T, flat).reshape(kernel.shape)
            result[f"{layer.name}.bias"] = flat.sum(0)
            if not source or source in frozen:
                break
            back = _through_kernel(layer, given, kernel, gradient)
        flowing[source] = flowing[source] + back if source in flowing else back
    return result


class _Adam:
    """Changes `weights` in place, by steps that are relative to each kernel's size."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._sizes = {
            name: np.sqrt((values**2).mean((0, 1, 2)))
            if values.ndim == 4
            else np.float32(_BIAS_SIZE)
            for name, values in weights.items()
        }
        self._means = {name: np.zeros_like(values) for name, values in weights.items()}
        self._squares = {name: np.zeros_like(values) for name, values in weights.items()}

    def update(self, name: str, *, batch_gradients: Sequence[Weights], rate: float) -> None:
        gradient = sum(each[name] for each in batch_gradients)
        mean, square = self._means[name], self._squares[name]
        mean += _MEAN_RATE * (gradient - mean)
        square += _SQUARE_RATE * (gradient * gradient - square)
        self._weights[name] -= rate * self._sizes[name] * mean / (np.sqrt(square) + 1e-12)


def _rate_at(step: int, steps: int, rate: float) -> float:
    """With warm-up, decay, and Adam's correction for running means that start at zero."""
    schedule = min(step / _WARM_UP_STEPS, _DECAY_START - step / steps)
    square_correction = (1 - (1 - _SQUARE_RATE) ** step) ** 0.5
    mean_correction = 1 - (1 - _MEAN_RATE) ** step
    return rate * schedule * square_correction / mean_correction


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
    adam = _Adam(weights)

    def gradients_of(batch: tuple[np.ndarray, LossGradient]) -> Weights:
        return gradients(trained, *batch, frozen)

    with single_threaded_blas(), ThreadPoolExecutor(thread_count()) as threads:
        for step in range(1, steps + 1):
            progress.report(step / steps)
            found = list(threads.map(gradients_of, draw_batches()))
            update = partial(adam.update, batch_gradients=found, rate=_rate_at(step, steps, rate))
            list(threads.map(update, found[0]))
    return replace(model, weights=weights)
