"""The convolutional detector, with or without road types and directions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Patch
from .adapting import ADAPT_STEPS, adapt, mean_model
from .architecture import ROAD_CHANNELS
from .detector import AdaptableDetector
from .fitting import Block
from .normalise import normalise
from .reading import AS_IT_IS, ROAD_PLANE, TYPED_PLANES, Reading, View, reading_of
from .table_detector import TableDetector


class Cnn(TableDetector, AdaptableDetector):
    usual_steps = ADAPT_STEPS

    @property
    def planes(self) -> tuple[str, ...]:
        has_extra_planes = self.model.table[-1].channels[1] > ROAD_CHANNELS.stop
        return TYPED_PLANES if has_extra_planes else ROAD_PLANE

    def _read_normalised(self, x: np.ndarray, views: Sequence[View]) -> Reading:
        def read(view: View) -> Reading:
            return reading_of(self.model.run(np.ascontiguousarray(view.apply(x))[None])[0], view)

        return Reading.mean([read(view) for view in views])

    def study(self, patch: Patch) -> tuple[np.ndarray, Reading]:
        x = normalise(patch.pixels, patch.valid)
        return x, self._read_normalised(x, (AS_IT_IS,))

    def adapted(self, blocks: Sequence[Block], steps: int, progress: Progress) -> Cnn:
        return Cnn(adapt(self.model, blocks, steps=steps, progress=progress))

    def mean_of(self, adapted: Sequence[AdaptableDetector], note: str) -> Cnn:
        mean = mean_model([cast(Cnn, each).model for each in adapted])
        return Cnn(replace(mean, provenance=f"{note} Adapted from: {self.model.provenance}"))

    def with_threshold(self, threshold: float) -> Cnn:
        return Cnn(replace(self.model, threshold=threshold))
