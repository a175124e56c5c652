"""What the detectors that have a Roadline file have in common."""

from __future__ import annotations

import hashlib
import io
import os
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ..foundation.translation import tr
from .detector import Detector
from .model import Model
from .weights_file import read_model, save_model, to_bytes


@dataclass(frozen=True, eq=False)
class StoredDetector(Detector):
    model: Model

    @cached_property
    def _file(self) -> bytes:
        return to_bytes(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        # A worker decodes the weights once, however many stages use them.
        return _from_file_contents, (type(self), self._file)

    @property
    def threshold(self) -> float:
        return self.model.threshold

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._file).hexdigest()

    def save(self, path: str | os.PathLike[str]) -> None:
        save_model(self.model, os.fspath(path))


@lru_cache(maxsize=2)
def _from_file_contents(kind: type[StoredDetector], contents: bytes) -> StoredDetector:
    return kind(read_model(io.BytesIO(contents), tr("sent to this worker")))
