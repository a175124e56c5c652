"""Many raster files as one: a VRT, which only refers to them."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal

from ..foundation.errors import RoadlineError
from ..foundation.frame import spatial_reference
from ..foundation.gdal_messages import gdal_errors
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import cant_write, write_text
from ..foundation.translation import tr
from .datasets import opened
from .tile_store import cache_folder

_ENDINGS = (
    ".tif",
    ".tiff",
    ".jp2",
    ".j2k",
    ".jpg",
    ".jpeg",
    ".png",
    ".webp",
    ".img",
    ".ecw",
    ".sid",
    ".ntf",
    ".bil",
)


class _Tile(NamedTuple):
    path: str
    crs: str
    bands: str
    has_nodata: bool


def _files_in(folder: Path) -> list[str]:
    """Without hidden files, such as the `._` twins that macOS leaves."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in _ENDINGS)
    return sorted(
        str(path)
        for path in found
        if path.is_file()
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    )


def _tile(path: str) -> _Tile | None:
    """None if it has no place on the map."""
    with opened(path) as dataset:
        steps = dataset.GetGeoTransform(can_return_null=True)
        if steps in (None, (0, 1, 0, 0, 0, 1)):
            return None
        if steps[2] or steps[4] or steps[5] > 0 or dataset.GetGCPCount():
            raise RoadlineError(
                tr("{path} is not north up, so it can't be in a mosaic. Warp it first.", path=path)
            )
        band = dataset.GetRasterBand(1)
        bands = f"{dataset.RasterCount} x {gdal.GetDataTypeName(band.DataType)}"
        return _Tile(
            path, dataset.GetProjection(), bands, band.GetMaskFlags() != gdal.GMF_ALL_VALID
        )


def _tiles(sources: Iterable[str | os.PathLike[str]], progress: Progress) -> Iterator[_Tile]:
    for source in (os.fspath(each) for each in sources):
        is_folder = os.path.isdir(source)
        if not is_folder and not Path(source).suffix and not os.path.exists(source):
            raise RoadlineError(tr("There is no folder {path}. Check its name.", path=source))
        for path in _files_in(Path(source)) if is_folder else [source]:
            progress.check()
            if tile := _tile(os.path.abspath(path) if os.path.exists(path) else path):
                yield tile
            elif is_folder:
                progress.warn(tr("{path} has no georeferencing, and is left out.", path=path))
            else:
                raise RoadlineError(
                    tr("{path} has no georeferencing. Georeference it, or leave it out.", path=path)
                )


def _check_alike(tiles: Sequence[_Tile]) -> None:
    first, known = tiles[0], next((tile for tile in tiles if tile.crs), tiles[0])
    for tile in tiles:
        if tile.bands != first.bands:
            raise RoadlineError(
                tr(
                    "{path} has the bands {bands}, but {first} has {first_bands}. Make a mosaic of "
                    "each kind, or convert the files.",
                    path=tile.path,
                    bands=tile.bands,
                    first=first.path,
                    first_bands=first.bands,
                )
            )
        if tile.crs not in ("", known.crs) and not spatial_reference(tile.crs).IsSame(
            spatial_reference(known.crs)
        ):
            raise RoadlineError(
                tr(
                    "{path} has another CRS than {first}. Make a mosaic for each CRS, or warp the "
                    "files into one.",
                    path=tile.path,
                    first=known.path,
                )
            )


def mosaic_text(
    sources: Iterable[str | os.PathLike[str]], progress: Progress = SILENT
) -> tuple[str, list[str]]:
    """The VRT of rasters and of folders of them, and the files that it refers to."""
    tiles = list({tile.path: tile for tile in _tiles(sources, progress)}.values())
    if not tiles:
        raise RoadlineError(
            tr(
                "No georeferenced raster was found. Choose rasters, or a folder with files that "
                "end in {endings}.",
                endings=", ".join(_ENDINGS),
            )
        )
    _check_alike(tiles)
    options = ["-resolution", "highest", "-r", "bilinear", "-allow_projection_difference"]
    if crs := next((tile.crs for tile in tiles if tile.crs), ""):
        options += ["-a_srs", crs]
    if not any(tile.has_nodata for tile in tiles):  # a black collar must not hide a neighbour
        options += ["-srcnodata", "0", "-vrtnodata", "None"]
    paths = [tile.path for tile in tiles]
    with gdal_errors(
        tr("Can't make the mosaic"), tr("Check that the files are tiles of one image.")
    ):
        mosaic = gdal.BuildVRT("", paths, options=options)
        if left_out := set(paths) - set(mosaic.GetFileList()):
            raise RuntimeError(tr("GDAL can't combine {path} with the others", path=min(left_out)))
        text = str(mosaic.GetMetadata("xml:VRT")[0])
    progress.info(tr("Files in the mosaic: {count}.", count=len(paths)))
    return text, paths


def cached_mosaic(sources: Iterable[str | os.PathLike[str]], progress: Progress = SILENT) -> str:
    """The same files give the same file, so that an interrupted run can go on."""
    text, _ = mosaic_text(sources, progress)
    path = cache_folder() / f"mosaic-{hashlib.sha256(text.encode()).hexdigest()[:32]}.vrt"
    try:
        if not path.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text)
    except OSError as error:
        raise cant_write(path, error) from error
    return str(path)
