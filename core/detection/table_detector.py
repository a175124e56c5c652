"""What the detectors that are one table of layers have in common: their input."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ..imagery import Patch, Window
from .architecture import DETECTOR_STRIDE
from .detector import Intake
from .normalise import REACH_PX, normalised_around
from .reading import AS_IT_IS, Reading, View
from .stored_detector import StoredDetector

HALO_PX = 80  # around a tile. With 64, its seams show in the probability


class TableDetector(StoredDetector):
    @property
    def intake(self) -> Intake:
        coarsest = self.model.pixel_m
        finest = self.model.finest_pixel_m or coarsest
        return Intake(finest, coarsest, HALO_PX + REACH_PX, DETECTOR_STRIDE)

    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        x, seen = normalised_around(patch, part, HALO_PX)
        return self._read_normalised(x, views).cut(*part.within(seen))

    @abstractmethod
    def _read_normalised(self, x: np.ndarray, views: Sequence[View]) -> Reading: ...
