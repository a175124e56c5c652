"""The detector file: a line that names it, a line of JSON, and 16-bit floats.

The header gives no sizes. Shapes come from the table that `kind` names, so a file can't make the
reader run code or allocate more memory than that table needs.

Format 2 adds `finest_pixel_m`, `threshold` and the kind `typed-detector` to format 1.
"""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.json_text import check_nesting
from ..foundation.staging import staged
from ..foundation.translation import tr
from .architecture import TABLES, weight_shapes
from .model import USUAL_THRESHOLD, Model, Weights

FORMAT_VERSION = 2
RESOURCES = Path(__file__).resolve().parents[2] / "resources"
_MAGIC = b"ROADLINE DETECTOR\n"
_MAX_HEADER_BYTES = 65_536  # limits what is read from a damaged file
_MAX_PROVENANCE_CHARACTERS = 4000  # fits in the header even if every character is escaped
_WEIGHT_BYTES = 2
# No detector works outside these pixel sizes, so such a header is damaged.
_MIN_PIXEL_M = 0.1
_MAX_PIXEL_M = 10


def to_bytes(model: Model) -> bytes:
    names = weight_shapes(model.table)
    data = b"".join(model.weights[name].astype("<f2").tobytes() for name in names)
    header = {
        "format": FORMAT_VERSION,
        "kind": model.kind,
        "pixel_m": model.pixel_m,
        "finest_pixel_m": model.finest_pixel_m or model.pixel_m,
        "threshold": model.threshold,
        "provenance": model.provenance[:_MAX_PROVENANCE_CHARACTERS],
        "crc32": zlib.crc32(data),
    }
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
    sizes = [math.prod(shape) for shape in shapes.values()]
    expected_bytes = _WEIGHT_BYTES * sum(sizes)
    data = file.read(expected_bytes + 1)  # one more, to notice a file that is too long
    if len(data) != expected_bytes or zlib.crc32(data) != checksum:
        raise _damaged(name)
    values = np.frombuffer(data, "<f2").astype(np.float32)
    if not np.isfinite(values).all():
        raise _damaged(name)
    parts = np.split(values, np.cumsum(sizes)[:-1])
    return {key: part.reshape(shape) for (key, shape), part in zip(shapes.items(), parts)}


def read_model(file: BinaryIO, name: str) -> Model:
    try:
        header = _read_header(file, name)
        shapes = weight_shapes(TABLES[header["kind"]])
        checksum = header["crc32"]
        provenance = str(header["provenance"])
        pixel_m = float(header["pixel_m"])
        finest_pixel_m = float(header.get("finest_pixel_m", pixel_m))
        threshold = float(header.get("threshold", USUAL_THRESHOLD))
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise _damaged(name) from error
    if not (_MIN_PIXEL_M <= finest_pixel_m <= pixel_m <= _MAX_PIXEL_M and 0 < threshold < 1):
        raise _damaged(name)
    weights = _read_weights(file, name, shapes, checksum)
    return Model(header["kind"], weights, pixel_m, provenance, finest_pixel_m, threshold)
