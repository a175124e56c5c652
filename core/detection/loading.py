"""From a file to the kind of detector that it holds."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Union

from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .cnn import Cnn
from .corrected_cnn import CorrectedCnn
from .detector import Detector
from .onnx_detector import load_onnx_detector
from .onnx_settings import Settings
from .patch_cnn import PatchCnn
from .weights_file import RESOURCES, load_model

DetectorSource = Union[str, "os.PathLike[str]", Detector, None]
_OTHER_JOBS = {
    "edge-model": tr("measures widths"),
    "coarse-edge-model": tr("measures widths"),
    "link-model": tr("judges links"),
    "bridge-model": tr("finds overpasses"),
}


@lru_cache(maxsize=1)
def _bundled() -> Detector:
    return _load_file(str(RESOURCES / "detector.roadline"))


def _load_file(path: str) -> Detector:
    model = load_model(path)
    if job := _OTHER_JOBS.get(model.kind):
        raise RoadlineError(
            tr("{source} {job} and is not a detector. Choose another file.", source=path, job=job)
        )
    if model.kind == "corrected-cnn":
        return CorrectedCnn(model)
    return PatchCnn(model) if model.kind == "patch-cnn" else Cnn(model)


@refusing_nan
def load_detector(
    source: DetectorSource = None,
    *,
    fast: bool = False,
    pixel_m: float | None = None,
    tile_px: int | None = None,
    classes: Sequence[int | str] = (),
    mean: Sequence[float] = (),
    deviation: Sequence[float] = (),
) -> Detector:
    """Load a detector, to use it for many images.

    The keywords after `fast` are for an ONNX model. They supply or override its metadata.

    Parameters
    ----------
    source : path or Detector, optional
        A file that `train_detector` or the tool Train detector wrote, or a segmentation model
        whose name ends in `.onnx`, which needs onnxruntime. By default the bundled detector.
    fast : bool
        Take the CNN alone, without the transformer that corrects it, and without what that has
        learned by adapting. A detector that has no transformer stays as it is.
    pixel_m : float, optional
        The size of the pixels that the model reads, in metres.
    tile_px : int, optional
        The side of the square that it reads at once, in pixels.
    classes : sequence of int or str
        The numbers or names of the classes that are road. A single channel is class 1.
    mean, deviation : sequence of float
        One for each band, or one for all. The model gets (value / 255 - mean) / deviation.

    Returns
    -------
    Detector

    Raises
    ------
    RoadlineError
        If the file can't be read, is damaged, has a newer format, or is not a detector. Also if an
        ONNX model lacks a setting that isn't given, or onnxruntime is missing.

    Examples
    --------
    >>> load_detector().save("copy.roadline")
    >>> load_detector("copy.roadline").knows_types
    True
    """
    given = Settings(pixel_m, tile_px, _listed(classes), _listed(mean), _listed(deviation))
    path = "" if isinstance(source, Detector) else os.fspath(source or "")
    if path.lower().endswith(".onnx"):
        return load_onnx_detector(path, given)
    if given != Settings():
        raise RoadlineError(
            tr(
                "The settings of an ONNX model were given, but the detector is not an .onnx file. "
                "Choose such a file, or leave the settings out."
            )
        )
    if not isinstance(source, Detector):
        source = _load_file(path) if path else _bundled()
    return source.fast() if fast else source


def detector_for_a_run(source: DetectorSource, fast: bool, progress: Progress) -> Detector:
    detector = load_detector(source)
    if fast:
        detector.warn_of_fast(progress)
    return load_detector(detector, fast=fast)


def _listed(values: Any) -> tuple[Any, ...]:
    """One value counts as a list of one."""
    return (
        tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
    )
