"""The detector file: a line that names it, a line of JSON, and 16-bit floats.

The header claims no sizes. Shapes come from the table that `kind` names, so a file can make the
reader neither run code nor allocate more than that table holds.

Format 2 adds `finest_pixel_m`, `threshold` and the kind `typed-detector` to format 1.
"""

from __future__ import annotations

import json
import math
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.json_text import check_nesting
from ..foundation.staging import staged
from ..foundation.translation import tr
from .architecture import TABLES, weight_shapes
from .model import USUAL_THRESHOLD, Model

FORMAT_VERSION = 2
RESOURCES = Path(__file__).resolve().parents[2] / "resources"
_MAGIC = b"ROADLINE DETECTOR\n"
_MAX_HEADER_BYTES = 65_536


def to_bytes(model: Model) -> bytes:
    names = weight_shapes(model.table)
    data = b"".join(model.weights[name].astype("<f2").tobytes() for name in names)
    header = {
        "format": FORMAT_VERSION,
        "kind": model.kind,
        "pixel_m": model.pixel_m,
        "finest_pixel_m": model.finest_pixel_m or model.pixel_m,
        "threshold": model.threshold,
        "provenance": model.provenance[:4000],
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
                "Can't open the detector {path}: {strerror}. Check the path.",
                path=path,
                strerror=error.strerror,
            )
        ) from error


def read_model(file: BinaryIO, name: str) -> Model:
    damaged = RoadlineError(
        tr("The detector {name} is damaged. Copy it again, or train it again.", name=name)
    )
    if file.read(len(_MAGIC)) != _MAGIC:
        raise RoadlineError(
            tr(
                "{name} is not a Roadline detector. Choose a file that Train detector wrote, "
                "or none.",
                name=name,
            )
        )
    line = file.readline(_MAX_HEADER_BYTES)
    try:
        header: dict[str, Any] = json.loads(check_nesting(line.decode()))
        if header["format"] > FORMAT_VERSION:
            raise RoadlineError(
                tr(
                    "The detector {name} has a newer format ({value}) than this Roadline "
                    "reads ({format_version}). Update the plugin.",
                    name=name,
                    value=header["format"],
                    format_version=FORMAT_VERSION,
                )
            )
        shapes, pixel_m = weight_shapes(TABLES[header["kind"]]), float(header["pixel_m"])
        checksum, provenance = header["crc32"], str(header["provenance"])
        finest_pixel_m = float(header.get("finest_pixel_m", pixel_m))
        threshold = float(header.get("threshold", USUAL_THRESHOLD))
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise damaged from error
    sizes = [math.prod(shape) for shape in shapes.values()]
    data = file.read(2 * sum(sizes) + 1)
    if len(data) != 2 * sum(sizes) or zlib.crc32(data) != checksum:
        raise damaged
    if not (0.1 <= finest_pixel_m <= pixel_m <= 10 and 0 < threshold < 1):
        raise damaged
    values = np.frombuffer(data, "<f2").astype(np.float32)
    if not np.isfinite(values).all():
        raise damaged
    parts = np.split(values, np.cumsum(sizes)[:-1])
    weights = {key: part.reshape(shape) for (key, shape), part in zip(shapes.items(), parts)}
    return Model(header["kind"], weights, pixel_m, provenance, finest_pixel_m, threshold)
