"""What the detectors that are one table of layers have in common: their input and their file."""

from __future__ import annotations

import hashlib
import io
import os
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..foundation.translation import tr
from ..imagery import Patch, Window
from .architecture import DETECTOR_STRIDE
from .detector import Detector, Intake
from .model import Model
from .normalise import REACH_PX, normalised_around
from .reading import AS_IT_IS, Reading, View
from .weights_file import read_model, save_model, to_bytes

HALO_PX = 64  # around a tile. 48 would save 4% of the time, but its seams show in the probability


@dataclass(frozen=True, eq=False)
class TableDetector(Detector):
    model: Model

    @cached_property
    def _file(self) -> bytes:
        return to_bytes(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        # A worker decodes the weights once, however many tiles it is sent.
        return _from_file_contents, (type(self), self._file)

    @property
    def intake(self) -> Intake:
        coarsest = self.model.pixel_m
        finest = self.model.finest_pixel_m or coarsest
        return Intake(finest, coarsest, HALO_PX + REACH_PX, DETECTOR_STRIDE)

    @property
    def threshold(self) -> float:
        return self.model.threshold

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._file).hexdigest()

    def save(self, path: str | os.PathLike[str]) -> None:
        save_model(self.model, os.fspath(path))

    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        x, seen = normalised_around(patch, part, HALO_PX)
        return self._read_normalised(x, views).cut(*part.within(seen))

    @abstractmethod
    def _read_normalised(self, x: np.ndarray, views: Sequence[View]) -> Reading: ...


@lru_cache(maxsize=2)
def _from_file_contents(kind: type[TableDetector], contents: bytes) -> TableDetector:
    return kind(read_model(io.BytesIO(contents), tr("sent to this worker")))
