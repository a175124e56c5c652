"""The detector file: a line that names it, a line of JSON, and the weights.

The header gives no sizes. Shapes come from the table that `kind` names, so a file can't make the
reader run code or allocate more memory than that table needs.

Format 2 adds `finest_pixel_m`, `threshold` and the kind `typed-detector` to format 1.
Format 3 adds the kind `corrected-cnn`, its `cnn_threshold` and `adapted`. Weights are 16-bit floats,
but for the transformer's matrices: each is a 32-bit step for every column, then 8-bit counts of
those steps.
"""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.json_text import check_nesting
from ..foundation.staging import staged
from ..foundation.translation import tr
from .architecture import FILE_SHAPES
from .model import USUAL_THRESHOLD, Model, Weights

FORMAT_VERSION = 3
RESOURCES = Path(__file__).resolve().parents[2] / "resources"
_MAGIC = b"ROADLINE DETECTOR\n"
_MAX_HEADER_BYTES = 65_536  # a guess; a damaged file is read no further
_MAX_PROVENANCE_CHARACTERS = 4000  # fits in the header even if every character is escaped
_MOST_STEPS = 127
# With a step's last bits cleared its multiples are exact, so saving again changes nothing.
_STEP_BITS = np.uint32(0xFFFFFF00)
# No detector works outside these pixel sizes, so such a header is damaged.
_MIN_PIXEL_M = 0.1
_MAX_PIXEL_M = 10


def _stored_bytes(shape: tuple[int, ...]) -> int:
    return (4 + shape[0]) * shape[1] if len(shape) == 2 else 2 * math.prod(shape)


def _encoded(values: np.ndarray) -> bytes:
    if values.ndim != 2:
        return values.astype("<f2").tobytes()
    steps = np.abs(values).max(0).astype(np.float32) / np.float32(_MOST_STEPS)
    steps = (steps.view(np.uint32) & _STEP_BITS).view(np.float32)
    counts = np.rint(values / np.where(steps > 0, steps, 1))
    return steps.astype("<f4").tobytes() + counts.astype(np.int8).tobytes()


def _decoded(data: memoryview, shape: tuple[int, ...]) -> np.ndarray:
    if len(shape) != 2:
        return np.frombuffer(data, "<f2").astype(np.float32).reshape(shape)
    steps = np.frombuffer(data, "<f4", shape[1])
    with np.errstate(all="ignore"):  # the caller refuses what is not finite
        return np.frombuffer(data, np.int8, offset=steps.nbytes).reshape(shape) * steps


def to_bytes(model: Model) -> bytes:
    data = b"".join(_encoded(model.weights[name]) for name in FILE_SHAPES[model.kind])
    header = {
        # The oldest that has all of it, so that an earlier release can read a CNN's file.
        "format": FORMAT_VERSION if model.kind == "corrected-cnn" else 2,
        "kind": model.kind,
        "pixel_m": model.pixel_m,
        "finest_pixel_m": model.finest_pixel_m or model.pixel_m,
        "threshold": model.threshold,
        "provenance": model.provenance[:_MAX_PROVENANCE_CHARACTERS],
        "crc32": zlib.crc32(data),
    }
    if model.cnn_threshold:
        header["cnn_threshold"] = model.cnn_threshold
    if model.is_adapted:
        header["adapted"] = True
    return _MAGIC + json.dumps(header).encode() + b"\n" + data


def save_model(model: Model, path: str | Path) -> None:
    with staged(path) as target:
        target.write_bytes(to_bytes(model))


def load_model(path: str | Path) -> Model:
    try:
        with open(path, "rb") as file:
            return read_model(file, str(path))
    except OSError as error:
        raise RoadlineError(
            tr(
                "Can't open the detector {path}: {cause}. Check the path.",
                path=path,
                cause=error.strerror,
            )
        ) from error


def _damaged(name: str) -> RoadlineError:
    return RoadlineError(
        tr("The detector {name} is damaged. Copy it again, or train it again.", name=name)
    )


def _read_header(file: BinaryIO, name: str) -> dict[str, Any]:
    if file.read(len(_MAGIC)) != _MAGIC:
        raise RoadlineError(
            tr(
                "{name} is not a Roadline detector. Choose a file that Train detector wrote or "
                "a model whose name ends in .onnx, or leave it empty to use the bundled detector.",
                name=name,
            )
        )
    line = file.readline(_MAX_HEADER_BYTES)
    header: dict[str, Any] = json.loads(check_nesting(line.decode()))
    if header["format"] > FORMAT_VERSION:
        raise RoadlineError(
            tr(
                "The detector {name} has a newer format ({version}) than this Roadline "
                "reads ({supported_version}). Update the plugin.",
                name=name,
                version=header["format"],
                supported_version=FORMAT_VERSION,
            )
        )
    return header


def _read_weights(
    file: BinaryIO, name: str, shapes: Mapping[str, tuple[int, ...]], checksum: object
) -> Weights:
    ends = list(accumulate(map(_stored_bytes, shapes.values())))
    data = memoryview(file.read(ends[-1] + 1))  # one more, to notice a file that is too long
    if len(data) != ends[-1] or zlib.crc32(data) != checksum:
        raise _damaged(name)
    weights = {
        key: _decoded(data[start:end], shape)
        for (key, shape), start, end in zip(shapes.items(), [0, *ends], ends)
    }
    if not all(np.isfinite(values).all() for values in weights.values()):
        raise _damaged(name)
    return weights


def read_model(file: BinaryIO, name: str) -> Model:
    try:
        header = _read_header(file, name)
        shapes = FILE_SHAPES[header["kind"]]
        checksum = header["crc32"]
        provenance = str(header["provenance"])
        pixel_m = float(header["pixel_m"])
        finest_pixel_m = float(header.get("finest_pixel_m", pixel_m))
        threshold = float(header.get("threshold", USUAL_THRESHOLD))
        cnn_threshold = float(header["cnn_threshold"]) if "cnn_threshold" in header else None
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise _damaged(name) from error
    thresholds_fit = all(0 < each < 1 for each in (threshold, cnn_threshold) if each is not None)
    if not (_MIN_PIXEL_M <= finest_pixel_m <= pixel_m <= _MAX_PIXEL_M and thresholds_fit):
        raise _damaged(name)
    weights = _read_weights(file, name, shapes, checksum)
    settings = finest_pixel_m, threshold, cnn_threshold, bool(header.get("adapted"))
    return Model(header["kind"], weights, pixel_m, provenance, *settings)
