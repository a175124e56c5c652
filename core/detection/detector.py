"""What every kind of detector is: a window of pixels in, named planes out."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..foundation.progress import Progress
from ..imagery import Evidence, Grid, Imagery, Patch, Window
from ..imagery.grid import TILE_PX
from .fitting import Block
from .reading import AS_IT_IS, TYPED_PLANES, Reading, View
from .tiles import detect_thoroughly, detect_tile, probability_in, read_pixels

# These numbers are guesses.
_SPARSE_TILE_PX = 512
_SMALLEST_TILE_PX = 128


@dataclass(frozen=True)
class Intake:
    """The pixels that a detector needs. Sizes are those of the grid that it answers on."""

    finest_pixel_m: float
    coarsest_pixel_m: float
    overlap_px: int  # read around a tile
    stride_px: int  # what is read starts on a multiple of this, so every tile sees a place alike
    detail: int = 1  # pixels that it reads across each pixel that it answers for
    all_bands: bool = False  # those after red, green and blue too


class Detector(ABC):
    """A network that finds roads, from `load_detector` or `train_detector`. `save` writes its file.

    Its plane `road` is a ribbon along each centerline, whatever the network itself marks.
    """

    # Whether its ribbons lie exactly enough to measure a map's offset by.
    can_align = True
    is_patch_cnn = False  # for scripts only
    # Whether it has a thorough reading.
    reads_views = True

    @property
    @abstractmethod
    def intake(self) -> Intake: ...

    @property
    @abstractmethod
    def planes(self) -> tuple[str, ...]:
        """`ROAD_PLANE` or `TYPED_PLANES`."""

    @property
    @abstractmethod
    def threshold(self) -> float:
        """The probability from which it extracts best."""

    @property
    @abstractmethod
    def fingerprint(self) -> object:
        """Its `repr` tells this detector from any that answers differently."""

    @abstractmethod
    def read(self, patch: Patch, part: Window, views: Sequence[View] = (AS_IT_IS,)) -> Reading:
        """The mean over the views for a part of a patch, which it normalises in its own way.

        The patch is as `intake` asks. The part starts on a multiple of 16.
        """

    @abstractmethod
    def adaptable(self) -> AdaptableDetector:
        """Itself, or a `RoadlineError` that says why it can't be adapted."""

    @abstractmethod
    def save(self, path: str | os.PathLike[str]) -> None: ...

    def warn_of_fast(self, progress: Progress) -> None:  # noqa: B027 (most kinds lose nothing)
        """Say what `fast` would leave out that the user may count on."""

    def forget(self) -> None:  # noqa: B027 (most kinds keep nothing)
        """Free the answers that it keeps for neighbouring tiles."""

    def fast(self) -> Detector:
        """Its quick part alone, if it has one."""
        return self

    @property
    def knows_types(self) -> bool:
        return self.planes == TYPED_PLANES

    @property
    def sure_threshold(self) -> float:
        """Half way from the usual threshold to certainty."""
        return (1 + self.threshold) / 2

    def probability_of(self, score: float) -> float:
        """What this detector's evidence holds where its network itself gave `score`."""
        return score

    def grid(self, imagery: Imagery) -> Grid:
        """The image's own pixels, or the nearest size that the detector answers at."""
        intake = self.intake
        pixel_m = min(max(imagery.pixel_m, intake.finest_pixel_m), intake.coarsest_pixel_m)
        return imagery.grid(pixel_m)

    def probability(
        self, pixels: np.ndarray, valid: np.ndarray, part: Window | None = None
    ) -> np.ndarray:
        """Road probability for (rows, columns, bands) bytes that are as `intake` asks.

        Given a `part`, which starts on a multiple of 16, the rest is only its surroundings.
        """
        intake = self.intake
        grid = Grid("", 0, 0, intake.coarsest_pixel_m / intake.detail, *valid.shape)
        whole = Window(0, 0, *(size // intake.detail for size in valid.shape))
        return self.read(Patch(pixels, valid, grid), part or whole).probability

    def probability_on(self, imagery: Imagery, patch: Patch) -> np.ndarray:
        """Road probability on a patch of the image, as if that were all of it."""
        whole = patch.grid.window
        if self.intake.detail > 1 or self.intake.all_bands:
            patch = read_pixels(self.intake, imagery, patch.grid)
        return self.read(patch, whole).probability

    def probability_in(self, imagery: Imagery, grid: Grid, window: Window) -> np.ndarray:
        """As in the whole image's evidence. Windows that overlap share the transformer's work."""
        return probability_in(self, imagery, grid, window)

    def evidence(
        self,
        imagery: Imagery,
        *,
        tile_px: int = TILE_PX,
        on_disk: bool = True,
        thorough: bool = False,
    ) -> Evidence:
        """`thorough` takes the mean of several mirrored and rescaled readings."""
        grid = self.grid(imagery)
        thorough = thorough and self.reads_views
        # Smaller tiles keep the finer pixels that are read for each within memory.
        tile_px = min(tile_px, max(_SMALLEST_TILE_PX, tile_px // max(1, self.intake.detail // 2)))

        def recipe() -> object:
            return imagery, imagery.raster.fingerprint(), self.fingerprint, thorough

        return Evidence(
            grid,
            partial(detect_thoroughly if thorough else detect_tile, self, imagery, grid),
            tile_px=tile_px,
            recipe=recipe if on_disk else None,
            extra_planes=len(self.planes) - 1,
            when_prepared=self.forget,
        )

    def sparse_evidence(self, imagery: Imagery) -> Evidence:
        """For work that looks at few places. Its tiles are small, and made only when asked for."""
        return self.evidence(imagery, tile_px=_SPARSE_TILE_PX, on_disk=False)

    def evidence_around(self, imagery: Imagery, xy: np.ndarray, margin_m: float) -> Evidence:
        """For a small part of the image, as if that were all of it."""
        whole = self.grid(imagery)
        grid = whole.part(whole.window_around(xy, margin_m).clipped(whole.window))
        compute = partial(detect_tile, self, imagery, grid)
        return Evidence(grid, compute, extra_planes=len(self.planes) - 1)


class AdaptableDetector(Detector):
    """A detector whose training can be continued on the user's image."""

    usual_steps: int

    def adaptable(self) -> AdaptableDetector:
        return self

    @abstractmethod
    def study(self, patch: Patch) -> tuple[np.ndarray, Reading]:
        """What a `Block` keeps of a patch as its `image`, and the detector's reading of it."""

    @abstractmethod
    def adapted(self, blocks: Sequence[Block], steps: int, progress: Progress) -> AdaptableDetector:
        """A copy that has learned from the blocks."""

    @abstractmethod
    def mean_of(self, adapted: Sequence[AdaptableDetector], note: str) -> AdaptableDetector:
        """The mean of copies that were adapted from this one. `note` goes into its provenance."""

    @abstractmethod
    def with_threshold(self, threshold: float) -> AdaptableDetector: ...
