"""Learning what roads look like here from the roads that are already mapped."""

from __future__ import annotations

import os
from typing import Literal

from ..detection import DetectorSource, load_detector
from ..detection.fitting import PATCH_STEPS
from ..foundation.arguments import refusing_nan
from ..foundation.blas import warn_once_if_slow
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery import ImageSource, open_imagery, open_mask
from ..network import RoadNetwork
from ..segmentation.region_merging import merge_regions
from ..updating.alignment import check_overlap
from ..updating.cross_validation import PATCH_PIXEL_M, Training, adapt_detector, learn_patch_cnn
from ..updating.training_blocks import training_blocks_of


@refusing_nan
def train_detector(
    image: ImageSource,
    roads: RoadNetwork,
    *,
    method: Literal["adapt", "patch-cnn"] = "adapt",
    detector: DetectorSource = None,
    fast: bool = False,
    steps: int | None = None,
    labels: str | os.PathLike[str] | None = None,
    labels_crs: str | None = None,
    progress: Progress = SILENT,
) -> Training:
    """Adapt a detector to an image, or train a patch CNN on it, from the roads of a map.

    Parameters
    ----------
    image : path or Imagery
        A raster file, or what `open_imagery` returns.
    roads : RoadNetwork
        The map, in any CRS. It may be shifted and incomplete, but needs 400 m of road on the image.
    method : {"adapt", "patch-cnn"}
        Continue the training of `detector`, or train the patch CNN of Manandhar et al.
    detector : path or Detector, optional
        The detector to start from and to compare with. The bundled detector by default.
    fast : bool
        Start from the detector's CNN alone. The result is then a CNN, which is quick to run.
    steps : int, optional
        The number of training steps. By default 250 for adapting, and 1,500 for the patch CNN.
    labels : path, optional
        A road mask for the patch CNN to learn from. By default, labels are made from the map.
    labels_crs : str, optional
        Overrides the CRS of `labels`.
    progress : Progress
        Gets the progress and the messages, and may cancel. It gets a warning if adapting does not
        improve the detector. The result then has the starting weights.

    Returns
    -------
    Training
        Its `detector` can be used or saved; an adapted one has the threshold that scored best.
        `quality_before` and `quality_after` run from 0 to 1. They are measured against the map, on
        parts of the image that were held back from training.

    Raises
    ------
    RoadlineError
        If the image, detector or labels can't be used, or too little road lies on the image. Also
        if "adapt" is given labels, or a detector that can't be adapted.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    Two steps keep this example quick. Leave `steps` out for real training.

    >>> training = train_detector("town.tif", read_roads("map.gpkg"), steps=2)
    >>> training.quality_after >= training.quality_before > 0.5
    True
    >>> training.detector.save("town.roadline")
    """
    if labels and method == "adapt":
        raise RoadlineError(
            tr("Only the patch CNN learns from labels. Choose it, or leave them out.")
        )
    imagery = open_imagery(image)
    start = load_detector(detector, fast=fast)
    pupil = start.adaptable() if method == "adapt" else None
    check_overlap(roads, imagery)
    warn_once_if_slow(progress)
    grid = pupil.grid(imagery) if pupil else imagery.grid(PATCH_PIXEL_M)
    material = training_blocks_of(imagery, roads, start, grid, progress.part(0, 0.06))
    if pupil:
        return adapt_detector(material, pupil, steps or pupil.usual_steps, progress.part(0.06, 1))
    mask = open_mask(labels, crs=labels_crs, grid=grid, on_disk=False) if labels else None
    return learn_patch_cnn(
        material, start, mask or merge_regions, steps or PATCH_STEPS, progress.part(0.06, 1)
    )
