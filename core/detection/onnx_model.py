"""An ONNX segmentation model, run by onnxruntime."""

from __future__ import annotations

import hashlib
import os
from functools import lru_cache
from typing import Any

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.packages import require, what_is_missing
from ..foundation.translation import tr
from .lattice import RecentAnswers
from .onnx_metadata import Metadata

_INPUT_TYPES = {
    "tensor(float)": np.float32,
    "tensor(float16)": np.float16,
    "tensor(double)": np.float64,
}
_USUAL_BANDS = 3
_MOST_BANDS = 32  # more are the rows of a model that takes its bands last
_FATAL_ONLY = 4  # onnxruntime's level of logging. Its errors reach the user as messages.
_CHUNK_BYTES = 1 << 20


def _fixed(size: Any) -> int:
    """A dimension of a tensor, or 0 where the model takes any."""
    return size if isinstance(size, int) and size > 0 else 0


def _cause(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")


def _session(path: str) -> Any:
    if message := what_is_missing(["onnxruntime"], tr("An ONNX model")):
        raise RoadlineError(message)
    onnxruntime = require("onnxruntime")
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # each tile has a thread of its own
    options.log_severity_level = _FATAL_ONLY
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors have no base of their own
        raise RoadlineError(
            tr(
                "onnxruntime can't open the model {path}: {cause}. Copy or export it again, or "
                "update onnxruntime.",
                path=path,
                cause=_cause(error),
            )
        ) from error


class OnnxModel:
    """It takes (images, bands, rows, columns). `side` is 0 if it takes squares of any size."""

    def __init__(self, path: str) -> None:
        self.path = path
        digest = hashlib.sha256()
        with open(path, "rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                digest.update(chunk)
        self.checksum = digest.hexdigest()
        self._session = _session(path)
        self.metadata = Metadata(dict(self._session.get_modelmeta().custom_metadata_map))
        self._check_type()
        self._input = self._image_input()
        images, bands, rows, columns = map(_fixed, self._input.shape)
        self._images = images or 1
        self.bands = bands or _USUAL_BANDS
        self.side = rows or columns
        self._outputs = self._session.get_outputs()
        self.recent = RecentAnswers()

    def _check_type(self) -> None:
        if self.metadata.model_type not in (None, "Segmentor"):
            raise RoadlineError(
                tr(
                    "The model {path} is of the type {kind}. Choose a segmentation model.",
                    path=self.path,
                    kind=self.metadata.model_type,
                )
            )

    def _image_input(self) -> Any:
        inputs = self._session.get_inputs()
        if len(inputs) == 1 and len(inputs[0].shape) == 4 and inputs[0].type in _INPUT_TYPES:
            _, bands, rows, columns = map(_fixed, inputs[0].shape)
            if bands <= _MOST_BANDS and rows == columns:
                return inputs[0]
        raise RoadlineError(
            tr(
                "The model {path} takes {inputs}. Export it with one input of floats, of the shape "
                "[images, bands, rows, columns], with as many rows as columns.",
                path=self.path,
                inputs=", ".join(f"{each.type} {each.shape}" for each in inputs) or tr("no input"),
            )
        )

    @property
    def output_count(self) -> int:
        return len(self._outputs)

    def gives_class_numbers(self, output: int) -> bool:
        return "int" in self._outputs[output].type or "bool" in self._outputs[output].type

    def channels(self, output: int) -> int:
        """As the file declares them; 0 if it doesn't."""
        shape = self._outputs[output].shape
        return _fixed(shape[1]) if len(shape) == 4 else int(len(shape) == 3)

    def run(self, x: np.ndarray, output: int) -> np.ndarray:
        """(channels, rows, columns) of an output, for one square of (rows, columns, bands)."""
        images = np.repeat(np.moveaxis(x, -1, 0)[None], self._images, 0)
        given = {self._input.name: np.ascontiguousarray(images, _INPUT_TYPES[self._input.type])}
        try:
            (answer,) = self._session.run([self._outputs[output].name], given)
        except Exception as error:  # as on opening
            raise RoadlineError(
                tr(
                    "The model {path} failed on a tile of {side} pixels: {cause}. Give the tile "
                    "size that it was made for (MODEL_TILE).",
                    path=self.path,
                    side=len(x),
                    cause=_cause(error),
                )
            ) from error
        return self._checked(answer, len(x))

    def _checked(self, answer: Any, side: int) -> np.ndarray:
        shape = list(getattr(answer, "shape", []))
        is_square = len(shape) in (3, 4) and all(shape) and shape[-1] == shape[-2]
        if not (is_square and side % shape[-1] == 0 and answer.dtype.kind in "biuf"):
            raise RoadlineError(
                tr(
                    "The model {path} answers a tile of {side} pixels with the shape {shape}. "
                    "Choose a segmentation model, whose answer is [images, classes, rows, columns] "
                    "at the size of the tile or at a whole fraction of it.",
                    path=self.path,
                    side=side,
                    shape=shape,
                )
            )
        if not np.isfinite(answer).all():
            raise RoadlineError(
                tr(
                    "The model {path} answers with values that are not numbers. Check its mean and "
                    "standard deviation, or export it again.",
                    path=self.path,
                )
            )
        return answer[0].reshape(-1, *shape[-2:])


@lru_cache(maxsize=2)
def _opened(path: str, *_version: int) -> OnnxModel:
    return OnnxModel(path)


def open_model(path: str) -> OnnxModel:
    """The last two stay open until their files change, since every tile and every click asks."""
    try:
        status = os.stat(path)
        return _opened(os.path.abspath(path), status.st_size, status.st_mtime_ns)
    except OSError as error:
        raise RoadlineError(
            tr(
                "Can't open the detector {path}: {cause}. Check the path.",
                path=path,
                cause=error.strerror,
            )
        ) from error
