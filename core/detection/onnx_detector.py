"""Someone else's segmentation model, as a detector."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NoReturn

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import checkpoint
from ..foundation.translation import tr
from ..imagery import Patch, Window
from .detector import Detector, Intake
from .lattice import Lattice, cut_square
from .onnx_model import OnnxModel, open_model
from .onnx_outputs import (
    RoadOutput,
    class_choices,
    enlarged,
    find_road_output,
    holds_logits,
    road_probability,
)
from .onnx_settings import Settings, settled, unstated
from .reading import AS_IT_IS, ROAD_PLANE, Reading, View
from .surfaces import along_the_middle, reach_px
from .tiles import valid_answers

# Guesses, where no source is named.
# Its answer is averaged to pixels of about this size, for which the network's steps are tuned.
_ANSWER_PIXEL_M = 0.85
_USUAL_OVERLAP_SHARE = 0.15  # a guess
_USUAL_THRESHOLD = 0.5
_FEWEST_ANSWERS_A_SIDE = 4  # of a square, so that it has a middle and edges to blend
_COLOURS = 3
_TRIAL_BLOCK_PX = 16


def _trial_pixels(side: int, bands: int) -> np.ndarray:
    """Blocks of many colours, on which a model that gives logits is unlikely to stay undecided."""
    rows, columns, layers = np.indices((side, side, bands))
    blocks = rows // _TRIAL_BLOCK_PX * 37 + columns // _TRIAL_BLOCK_PX * 101
    return (blocks * (2 * layers + 1) % 256).astype(np.uint8)


def _standardised(
    pixels: np.ndarray, mean: Sequence[float], deviation: Sequence[float]
) -> np.ndarray:
    return (pixels / 255 - np.array(mean)) / np.array(deviation)


def _stated(model: OnnxModel, given: Settings) -> Settings:
    if model.side and given.tile_px not in (None, model.side):
        raise RoadlineError(
            tr(
                "The model {path} reads only tiles of {side} pixels. Leave its tile size out.",
                path=model.path,
                side=model.side,
            )
        )
    says = model.metadata
    side = model.side or says.tile_px
    return Settings(says.pixel_m, side, (), says.mean or (), says.deviation or ())


@dataclass(frozen=True)
class OnnxDetector(Detector):
    """The model reads squares on a lattice that is fixed to the scene, whatever the tiles are.

    A model may have hundreds of megabytes, so this holds only its path, and each of a cluster's
    workers reads the file.
    """

    path: str
    checksum: str
    # Of an answer, since the weights may lie in other files, which `checksum` doesn't cover.
    trial_checksum: str
    bands: int
    model_pixel_m: float
    side_px: int
    overlap_share: float
    mean: tuple[float, ...]
    deviation: tuple[float, ...]
    output: RoadOutput
    gives_logits: bool

    @property
    def _detail(self) -> int:
        wanted = max(1, round(_ANSWER_PIXEL_M / self.model_pixel_m))
        return min(wanted, self.side_px // _FEWEST_ANSWERS_A_SIDE)

    @property
    def _pixel_m(self) -> float:
        return self.model_pixel_m * self._detail

    @property
    def _lattice(self) -> Lattice:
        side = self.side_px // self._detail
        return Lattice(side, max(1, round(side * (1 - self.overlap_share))))

    @property
    def intake(self) -> Intake:
        pixel_m, lattice = self._pixel_m, self._lattice
        # One more, for the pixels at the end of a square that make no whole answer.
        overlap = reach_px(pixel_m) + lattice.side + 1
        return Intake(pixel_m, pixel_m, overlap, lattice.step, self._detail, self.bands > _COLOURS)

    @property
    def planes(self) -> tuple[str, ...]:
        return ROAD_PLANE

    @property
    def threshold(self) -> float:
        """`road_probability` puts the model's own threshold here."""
        return 0.5

    @property
    def fingerprint(self) -> object:
        return self

    def adaptable(self) -> NoReturn:
        raise RoadlineError(
            tr(
                "An ONNX model can't be adapted. Start from the bundled detector, or from one "
                "adapted from it."
            )
        )

    def save(self, path: str | os.PathLike[str]) -> NoReturn:
        raise RoadlineError(
            tr("An ONNX model can't be saved as a detector file. Use its own file instead.")
        )

    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        self._check_bands(patch)
        whole = Window(0, 0, *(size // self._detail for size in patch.valid.shape))
        around = part.grown(reach_px(self._pixel_m)).clipped(whole)
        answer = partial(self._surface_of_square, self._open(), patch, views)
        surface = self._lattice.blend(whole.shape, around, 1, answer)[..., 0]
        valid = valid_answers(self.intake, patch)[around.within(whole)]
        ribbons = along_the_middle(surface, valid, self._pixel_m)
        return Reading.without_extra_planes(ribbons[part.within(around)])

    def forget(self) -> None:
        self._open().recent.clear()

    def _open(self) -> OnnxModel:
        model = open_model(self.path)
        if model.checksum != self.checksum:
            raise RoadlineError(
                tr(
                    "The model {path} has changed since it was loaded, or a Dask worker has "
                    "another file there. Use the same file everywhere, and start again.",
                    path=self.path,
                )
            )
        return model

    def _check_bands(self, patch: Patch) -> None:
        if patch.pixels.shape[2] < self.bands:
            raise RoadlineError(
                tr(
                    "The model {path} reads {bands} bands, and the image has too few. Choose "
                    "another image or another model.",
                    path=self.path,
                    bands=self.bands,
                )
            )

    def _surface_of_square(
        self, model: OnnxModel, patch: Patch, views: Sequence[View], square: Window
    ) -> np.ndarray:
        checkpoint()
        place = square.top * self._detail, square.left * self._detail, self.side_px
        valid = cut_square(patch.valid, *place)
        if not valid.any():
            return np.zeros((*square.shape, 1), np.float32)
        pixels = cut_square(patch.pixels[..., : self.bands], *place) * valid[..., None]
        surfaces = [
            model.recent.get(pixels, (self, view), partial(self._surface, model, pixels, view))
            for view in views
        ]
        return (np.mean(surfaces, 0) * self._averaged(valid))[..., None]

    def _surface(self, model: OnnxModel, pixels: np.ndarray, view: View) -> np.ndarray:
        x = _standardised(view.apply(pixels), self.mean, self.deviation)
        probability = road_probability(
            model.run(x, self.output.number),
            self.output.classes,
            logits=self.gives_logits,
            threshold=model.metadata.threshold or _USUAL_THRESHOLD,
        )
        return self._averaged(view.undo(enlarged(probability, self.side_px)))

    def _averaged(self, values: np.ndarray) -> np.ndarray:
        side, detail = self._lattice.side, self._detail
        blocks = values[: side * detail, : side * detail].reshape(side, detail, side, detail)
        return blocks.mean((1, 3), np.float32)


def _classes_wanted(model: OnnxModel, seen_channels: dict[int, int]) -> dict[str, str]:
    choices = class_choices(model, seen_channels)
    return {"classes": tr("which of its classes are road, among {classes}", classes=choices)}


@lru_cache(maxsize=1)
def _set_up(model: OnnxModel, given: Settings) -> OnnxDetector:
    """It is run once, which shows what it answers and whether it runs at all."""
    settings, missing = settled(given, _stated(model, given), model.bands)
    declared = find_road_output(model, given.classes, {})
    if missing or not settings.pixel_m or not settings.tile_px:
        # Where the file declares no channels, only a run shows how many classes there are.
        is_undecided = not declared and model.channels(0)
        raise unstated(model.path, missing | (_classes_wanted(model, {}) if is_undecided else {}))
    number = declared.number if declared else 0
    pixels = _trial_pixels(settings.tile_px, model.bands)
    trial = model.run(_standardised(pixels, settings.mean, settings.deviation), number)
    seen = {number: len(trial)}
    if not (output := find_road_output(model, given.classes, seen)):
        raise unstated(model.path, _classes_wanted(model, seen))
    overlap = model.metadata.overlap_share
    return OnnxDetector(
        path=model.path,
        checksum=model.checksum,
        trial_checksum=hashlib.sha256(trial.tobytes()).hexdigest(),
        bands=model.bands,
        model_pixel_m=float(settings.pixel_m),
        side_px=settings.tile_px,
        overlap_share=_USUAL_OVERLAP_SHARE if overlap is None else overlap,
        mean=settings.mean,
        deviation=settings.deviation,
        output=output,
        gives_logits=holds_logits(trial),
    )


def load_onnx_detector(path: str, given: Settings) -> OnnxDetector:
    return _set_up(open_model(path), given)
