"""The default detector: a CNN, and a transformer that corrects its answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np
from scipy import ndimage

from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Patch, Window
from .adapting import mean_model
from .adapting_decoder import DECODER_STEPS, STUDIED_VIEWS, adapt_decoder, trusted_answer
from .architecture import (
    CELL_FEATURES,
    CELL_PX,
    CNN_FEATURES,
    DETECTOR_STRIDE,
    NO_DATA_GREY,
    ROAD_CHANNELS,
    SQUARE_PX,
)
from .cnn import Cnn
from .detector import AdaptableDetector, Intake
from .fitting import Block
from .lattice import Lattice, RecentAnswers, cut_square
from .model import Model
from .normalise import normalised_around
from .reading import AS_IT_IS, TYPED_PLANES, Reading, View, reading_of, sigmoid
from .stored_detector import StoredDetector
from .table_detector import HALO_PX
from .transformer import Transformer

# From one square to the next, and a multiple of the CNN's stride. On the held-back scenes, 160 and
# 176 cost 0.006 and 0.014 of quality.
_STEP_PX = 144
_LATTICE = Lattice(SQUARE_PX // CELL_PX, _STEP_PX // CELL_PX)
_DECODER_REACH_PX = DETECTOR_STRIDE  # it sees three cells around
# The transformer is asked only this near to where the CNN gives a road this chance. That holds
# over 99.8% of the road that it finds in the held-back scenes.
_HINT, _HINT_REACH_PX = 0.03, 32


def _in_cells(window: Window) -> Window:
    return Window(*(edge // CELL_PX for edge in window))


def _colours(patch: Patch) -> np.ndarray:
    """Grey where there is no data, and mirrored on to a multiple of the CNN's stride."""
    colours = np.where(patch.valid[..., None], patch.pixels, np.uint8(NO_DATA_GREY))
    extra = [(0, -size % DETECTOR_STRIDE) for size in patch.valid.shape]
    return np.pad(colours, (*extra, (0, 0)), "symmetric")


def _near(cells: np.ndarray, reach_px: int) -> np.ndarray:
    return ndimage.maximum_filter(cells, 2 * (reach_px // CELL_PX) + 1)


def _near_a_hint(answer: np.ndarray) -> np.ndarray:
    """The cells that are not plainly forest, water or field, from the CNN's last layer."""
    return _near(sigmoid(answer[..., ROAD_CHANNELS].max(2)) > _HINT, _HINT_REACH_PX)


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
                is_adapted=False,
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

    def forget(self) -> None:
        self._recent.clear()

    def fast(self) -> Cnn:
        return self._cnn

    def warn_of_fast(self, progress: Progress) -> None:
        if self.model.is_adapted:
            progress.warn(
                tr(
                    "Fast leaves out all that this detector has learned from your map. Turn it off "
                    "to use that."
                )
            )

    def _cells_of_square(self, colours: np.ndarray, view: View, cells: Window) -> np.ndarray:
        square = cut_square(colours, cells.top * CELL_PX, cells.left * CELL_PX, SQUARE_PX)
        seen = view.apply(square)
        return view.undo(self._recent.get(seen, None, partial(self._transformer.cells, seen)))

    def _read_in(
        self, patch: Patch, part: Window, view: View, everywhere: bool
    ) -> tuple[np.ndarray, Reading]:
        """What the decoder reads around the part, seen in that view, and the part's reading."""
        x, seen = normalised_around(patch, part, HALO_PX)
        top, left, bottom, right = part.grown(_DECODER_REACH_PX)
        ends = (edge + -edge % DETECTOR_STRIDE for edge in (bottom, right))
        around = Window(top, left, *ends).clipped(seen)
        inside = _in_cells(around).within(_in_cells(seen))
        outputs = self._cnn.model.outputs(np.ascontiguousarray(view.apply(x)), CNN_FEATURES)
        layers = [view.undo(layer) for layer in outputs]
        asked = _near_a_hint(layers[-1])[inside] | everywhere
        colours = _colours(patch)
        cells = _LATTICE.blend(
            (len(colours) // CELL_PX, colours.shape[1] // CELL_PX),
            _in_cells(around),
            CELL_FEATURES,
            partial(self._cells_of_square, colours, view),
            needed=_near(asked, _DECODER_REACH_PX),
        )
        parts = cells, *(layer[inside] for layer in layers)
        features = np.concatenate([view.apply(each) for each in parts], 2)
        answer = view.apply(parts[-1])
        if asked.any():
            correction = self._decoder.run(np.ascontiguousarray(features)[None])[0]
            corrected = trusted_answer(features) + correction
            answer = np.where(view.apply(asked)[..., None], corrected, answer)
        return features, reading_of(answer, view).cut(*part.within(around))

    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        everywhere = self.model.is_adapted  # it may have learned roads that the CNN can't see
        return Reading.mean([self._read_in(patch, part, view, everywhere)[1] for view in views])

    def study(self, patch: Patch) -> tuple[np.ndarray, Reading]:
        read = [self._read_in(patch, patch.grid.window, view, True) for view in STUDIED_VIEWS]
        kept = [view.undo(each).astype(np.float16) for view, (each, _) in zip(STUDIED_VIEWS, read)]
        return np.stack(kept), read[0][1]

    def _with_decoder(self, decoder: Model) -> Model:
        weights = {**self.model.weights, **decoder.weights}
        return replace(self.model, weights=weights, is_adapted=True)

    def adapted(self, blocks: Sequence[Block], steps: int, progress: Progress) -> CorrectedCnn:
        decoder = adapt_decoder(self._decoder, blocks, steps=steps, progress=progress)
        return CorrectedCnn(self._with_decoder(decoder))

    def mean_of(self, adapted: Sequence[AdaptableDetector], note: str) -> CorrectedCnn:
        mean = mean_model([cast(CorrectedCnn, each)._decoder for each in adapted])
        provenance = f"{note} Adapted from: {self.model.provenance}"
        return CorrectedCnn(replace(self._with_decoder(mean), provenance=provenance))

    def with_threshold(self, threshold: float) -> CorrectedCnn:
        return CorrectedCnn(replace(self.model, threshold=threshold))
