"""Where the road is among an ONNX model's outputs, and its probability there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from .onnx_model import OnnxModel
from .onnx_settings import listed_classes, road_classes
from .reading import sigmoid

# A guess.
# Probabilities may overshoot a little, but an answer beyond this is one of logits.
_PROBABILITY_RANGE = (-0.5, 1.5)


@dataclass(frozen=True)
class RoadOutput:
    """The number of the output, and those of its classes that are road."""

    number: int
    classes: tuple[int, ...]


def _classes(model: OnnxModel, output: int, channels: int) -> tuple[list[str], int]:
    """Their names and count, where known. As in Deepness, a single channel is class 1 of two."""
    names = model.metadata.class_names(output)
    if model.gives_class_numbers(output) or not channels:
        return names, len(names)
    if channels == 1 and len(names) == 1:
        names = ["background", *names]
    count = max(2, channels)
    return (names if len(names) == count else []), count


def find_road_output(
    model: OnnxModel, wanted: Sequence[int | str], seen_channels: Mapping[int, int]
) -> RoadOutput | None:
    """None if the user must say. `seen_channels` are those that outputs gave when they were run."""
    for output in range(model.output_count):
        names, count = _classes(model, output, seen_channels.get(output, model.channels(output)))
        if (names or not output) and (classes := road_classes(wanted, names, count)):
            return RoadOutput(output, classes)
    if wanted:
        raise RoadlineError(
            tr(
                "The model {path} lacks one of the classes {wanted}. Choose among: {classes}.",
                path=model.path,
                wanted=", ".join(map(str, wanted)),
                classes=class_choices(model, seen_channels),
            )
        )
    return None


def class_choices(model: OnnxModel, seen_channels: Mapping[int, int]) -> str:
    return listed_classes(*_classes(model, 0, seen_channels.get(0, model.channels(0))))


def holds_logits(answer: np.ndarray) -> bool:
    return bool(answer.min() < _PROBABILITY_RANGE[0] or answer.max() > _PROBABILITY_RANGE[1])


def _chances(answer: np.ndarray, logits: bool) -> np.ndarray:
    if not (logits or holds_logits(answer)):
        return answer.clip(0, 1)
    if len(answer) == 1:
        return sigmoid(answer)
    chances = np.exp(answer - answer.max(0))
    return chances / chances.sum(0)


def road_probability(
    answer: np.ndarray, classes: Sequence[int], *, logits: bool, threshold: float
) -> np.ndarray:
    """Above a half where the road passes the model's threshold and beats every other class."""
    if answer.dtype.kind != "f":
        is_road = np.isin(answer[0], classes) if len(answer) == 1 else answer[list(classes)].any(0)
        return is_road.astype(np.float32)
    chances = _chances(answer.astype(np.float32), logits)
    if len(chances) == 1:
        chances = np.concatenate([1 - chances, chances])
    road = chances[list(classes)].sum(0)
    probability = np.interp(road, (0, threshold, 1), (0, 0.5, 1)).astype(np.float32)
    if len(answer) == 1:
        return probability
    rival = np.delete(chances, classes, 0).max(0, initial=0)
    return np.minimum(probability, road / np.maximum(road + rival, np.float32(1e-6)))


def enlarged(probability: np.ndarray, side: int) -> np.ndarray:
    """Some models answer for fewer pixels than they read."""
    factor = side // len(probability)
    if factor == 1:
        return probability
    return ndimage.uniform_filter(probability.repeat(factor, 0).repeat(factor, 1), factor | 1)
