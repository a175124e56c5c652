"""The default detector: a CNN, and a transformer that corrects its answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Patch, Window
from .adapting import mean_model
from .adapting_decoder import DECODER_STEPS, STUDIED_VIEWS, adapt_decoder, trusted_answer
from .architecture import (
    CELL_FEATURES,
    CELL_PX,
    CNN_FEATURES,
    DETECTOR_STRIDE,
    NO_DATA_GREY,
    SQUARE_PX,
)
from .cnn import Cnn
from .detector import AdaptableDetector, Intake
from .fitting import Block
from .lattice import Lattice, RecentAnswers, cut_square
from .model import Model
from .normalise import normalised_around
from .reading import AS_IT_IS, TYPED_PLANES, Reading, View, reading_of
from .stored_detector import StoredDetector
from .table_detector import HALO_PX
from .transformer import Transformer

_STEP_PX = 144  # from one square to the next; a multiple of the CNN's stride
_LATTICE = Lattice(SQUARE_PX // CELL_PX, _STEP_PX // CELL_PX)
_DECODER_REACH_PX = DETECTOR_STRIDE  # it sees three cells around


def _in_cells(window: Window) -> Window:
    return Window(*(edge // CELL_PX for edge in window))


def _colours(patch: Patch) -> np.ndarray:
    """Grey where there is no data, and mirrored on to a multiple of the CNN's stride."""
    colours = np.where(patch.valid[..., None], patch.pixels, np.uint8(NO_DATA_GREY))
    extra = [(0, -size % DETECTOR_STRIDE) for size in patch.valid.shape]
    return np.pad(colours, (*extra, (0, 0)), "symmetric")


class CorrectedCnn(StoredDetector, AdaptableDetector):
    """The transformer reads squares on a lattice that is fixed to the scene, whatever the tiles."""

    usual_steps = DECODER_STEPS

    @cached_property
    def _cnn(self) -> Cnn:
        model = self.model
        weights = Model.of_part("typed-detector", model.weights).weights
        threshold = model.cnn_threshold or model.threshold
        return Cnn(
            replace(
                model,
                kind="typed-detector",
                weights=weights,
                threshold=threshold,
                cnn_threshold=None,
            )
        )

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer(self.model.weights)

    @cached_property
    def _decoder(self) -> Model:
        return Model.of_part("decoder", self.model.weights)

    @cached_property
    def _recent(self) -> RecentAnswers:
        return RecentAnswers()

    @property
    def intake(self) -> Intake:
        overlap = SQUARE_PX + 2 * _DECODER_REACH_PX
        return replace(self._cnn.intake, overlap_px=overlap, stride_px=_STEP_PX)

    @property
    def planes(self) -> tuple[str, ...]:
        return TYPED_PLANES

    def fast(self) -> Cnn:
        return self._cnn

    def _cells_of_square(self, colours: np.ndarray, view: View, cells: Window) -> np.ndarray:
        square = cut_square(colours, cells.top * CELL_PX, cells.left * CELL_PX, SQUARE_PX)
        seen = view.apply(square)
        return view.undo(self._recent.get(seen, None, partial(self._transformer.cells, seen)))

    def _features(self, patch: Patch, part: Window, view: View) -> tuple[np.ndarray, Window]:
        """What the decoder reads, seen in that view, and the window around the part that it is."""
        x, seen = normalised_around(patch, part, HALO_PX)
        top, left, bottom, right = part.grown(_DECODER_REACH_PX)
        ends = (edge + -edge % DETECTOR_STRIDE for edge in (bottom, right))
        around = Window(top, left, *ends).clipped(seen)
        colours = _colours(patch)
        answer = partial(self._cells_of_square, colours, view)
        shape = len(colours) // CELL_PX, colours.shape[1] // CELL_PX
        features = [_LATTICE.blend(shape, _in_cells(around), CELL_FEATURES, answer)]
        inside = _in_cells(around).within(_in_cells(seen))
        layers = self._cnn.model.outputs(np.ascontiguousarray(view.apply(x)), CNN_FEATURES)
        features += [view.undo(layer)[inside] for layer in layers]
        return np.concatenate([view.apply(each) for each in features], 2), around

    def _reading(self, features: np.ndarray, view: View) -> Reading:
        correction = self._decoder.run(np.ascontiguousarray(features)[None])[0]
        return reading_of(trusted_answer(features) + correction, view)

    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        def read(view: View) -> Reading:
            features, around = self._features(patch, part, view)
            return self._reading(features, view).cut(*part.within(around))

        return Reading.mean([read(view) for view in views])

    def study(self, patch: Patch) -> tuple[np.ndarray, Reading]:
        features = [self._features(patch, patch.grid.window, view)[0] for view in STUDIED_VIEWS]
        kept = [view.undo(each).astype(np.float16) for view, each in zip(STUDIED_VIEWS, features)]
        return np.stack(kept), self._reading(features[0], STUDIED_VIEWS[0])

    def _with_decoder(self, decoder: Model) -> Model:
        return replace(self.model, weights={**self.model.weights, **decoder.weights})

    def adapted(self, blocks: Sequence[Block], steps: int, progress: Progress) -> CorrectedCnn:
        decoder = adapt_decoder(self._decoder, blocks, steps=steps, progress=progress)
        return CorrectedCnn(self._with_decoder(decoder))

    def mean_of(self, adapted: Sequence[AdaptableDetector], note: str) -> CorrectedCnn:
        mean = mean_model([cast(CorrectedCnn, each)._decoder for each in adapted])
        provenance = f"{note} Adapted from: {self.model.provenance}"
        return CorrectedCnn(replace(self._with_decoder(mean), provenance=provenance))

    def with_threshold(self, threshold: float) -> CorrectedCnn:
        return CorrectedCnn(replace(self.model, threshold=threshold))
