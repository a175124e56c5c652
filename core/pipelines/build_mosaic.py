"""A folder of tiles, or several rasters, as one image."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import check_not_an_input, check_replaceable, write_text
from ..foundation.translation import tr
from ..imagery.mosaic import mosaic_text


def build_mosaic(
    sources: Sequence[str | os.PathLike[str]],
    path: str | os.PathLike[str],
    *,
    progress: Progress = SILENT,
) -> None:
    """Write a virtual raster (VRT) that shows many files as one image, at their finest pixel.

    It is small, since it only refers to the files. Where they overlap, the later one is on top.

    Parameters
    ----------
    sources : sequence of paths
        Raster files, and folders, whose subfolders count too.
    path : path
        The `.vrt` file to write.
    progress : Progress
        Gets the messages, and may cancel.

    Raises
    ------
    RoadlineError
        If there is no raster, one can't be read, they differ in their bands or CRS, or the file
        can't be written.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> build_mosaic(["town.tif"], "mosaic.vrt")
    >>> open_imagery("mosaic.vrt").pixel_m
    0.5
    """
    path = Path(path)
    if path.suffix.lower() != ".vrt":
        raise RoadlineError(
            tr("A mosaic is a virtual raster. End the name {path} in .vrt.", path=path.name)
        )
    check_replaceable(path)
    text, files = mosaic_text(
        [sources] if isinstance(sources, (str, os.PathLike)) else sources, progress
    )
    check_not_an_input(path, files)
    write_text(path, text)
