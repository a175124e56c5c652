"""From a file to the kind of detector that it holds."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import Union

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from .cnn import Cnn
from .detector import Detector
from .patch_cnn import PatchCnn
from .weights_file import RESOURCES, load_model

DetectorSource = Union[str, "os.PathLike[str]", Detector, None]


@lru_cache(maxsize=1)
def _bundled() -> Detector:
    return Cnn(load_model(RESOURCES / "detector.roadline"))


def _load_file(path: str) -> Detector:
    model = load_model(path)
    if model.kind == "edge-model":
        raise RoadlineError(
            tr("{source} measures widths and is not a detector. Choose another file.", source=path)
        )
    return PatchCnn(model) if model.kind == "patch-cnn" else Cnn(model)


def load_detector(source: DetectorSource = None) -> Detector:
    """Load a detector, to use it for many images.

    Parameters
    ----------
    source : path or Detector, optional
        A file that `train_detector` or the tool Train detector wrote. By default the bundled one.

    Returns
    -------
    Detector

    Raises
    ------
    RoadlineError
        If the file can't be read, is damaged, has a newer format, or is not a detector.

    Examples
    --------
    >>> load_detector().save("copy.roadline")
    >>> load_detector("copy.roadline").knows_types
    True
    """
    if isinstance(source, Detector):
        return source
    return _load_file(os.fspath(source)) if source else _bundled()
