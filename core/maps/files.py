"""The features of a vector file, read without QGIS."""

from __future__ import annotations

import json
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..foundation.errors import RoadlineError
from ..foundation.frame import DEGREES
from ..foundation.gdal_messages import gdal_errors
from ..foundation.json_text import check_nesting
from ..foundation.progress import Progress
from ..foundation.translation import tr
from .features import Feature, outlines_of
from .osm_files import osm_form, read_osm
from .text_files import read_bytes, read_text

_USUAL_LAYERS = ("lines", "roads")


def is_json(path: str) -> bool:
    return path.lower().endswith((".geojson", ".json")) and Path(path).is_file()


def is_utf8(path: str) -> bool:
    try:
        return "\x00" not in read_bytes(path).decode()
    except UnicodeDecodeError:
        return False


@contextmanager
def tidied_json(path: str, progress: Progress) -> Iterator[str]:
    """A copy in memory that GDAL can read: in UTF-8, and without any text around the JSON."""
    text = read_text(path, progress)
    if re.match(r"\s*\[\s*\{", text):  # the features alone, as scripts often save them
        text = f'{{"type": "FeatureCollection", "features": {text}}}'
    try:
        start = max(0, text.find("{"))
        _, length = json.JSONDecoder(strict=False).raw_decode(check_nesting(text[start:]))
        end = start + length
        if "{" in text[end:]:
            raise ValueError(tr("more data follows the end of its first object"))
    except ValueError as error:
        raise RoadlineError(
            tr(
                "Can't read {path}: it is not valid JSON ({error}). Correct it, or export it "
                "again.",
                path=path,
                error=error,
            )
        ) from error
    copy = f"/vsimem/roadline-{uuid.uuid4().hex}/{Path(path).name}"
    gdal.FileFromMemBuffer(copy, text[start:end].encode(errors="replace"))
    try:
        yield copy
    finally:
        gdal.RmdirRecursive(copy.rpartition("/")[0])


def _chosen_layer(file: Any, name: str) -> Any:
    layers = [file.GetLayer(number) for number in range(file.GetLayerCount())]
    by_name = {layer.GetName().lower(): layer for layer in layers}
    if name and name.lower() not in by_name:
        raise RuntimeError(tr("it has no layer {name}", name=name))
    named = [by_name[each] for each in (name.lower(), *_USUAL_LAYERS) if each in by_name]
    of_lines = [layer for layer in layers if "Line" in ogr.GeometryTypeToName(layer.GetGeomType())]
    if not layers:
        raise RuntimeError(tr("it has no layers"))
    return [*named, *of_lines, *layers][0]


def _read_layer(
    source: str, shown: str, name: str, progress: Progress
) -> tuple[list[Feature], str]:
    features = []
    with gdal_errors(
        tr("Can't read {path}", path=shown), tr("Check that it is a vector file with lines.")
    ):
        file = gdal.OpenEx(source, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layer = _chosen_layer(file, name)
        for feature in layer:
            progress.check()
            geometry = feature.GetGeometryRef()
            is_point = geometry is not None and not geometry.GetDimension()
            features.append(
                Feature(feature.GetFID(), feature.items(), *outlines_of(geometry), is_point)
            )
        crs = layer.GetSpatialRef()
        return features, crs.ExportToWkt() if crs else ""


def read_features(path: str, layer: str, progress: Progress) -> tuple[list[Feature], str]:
    """The features and CRS of the named layer, or of `lines`, `roads` or the first with lines."""
    if osm_form(path) and layer in ("", "lines"):
        return read_osm(path, progress), DEGREES
    if not is_json(path) or is_utf8(path):
        try:
            return _read_layer(path, path, layer, progress)
        except RoadlineError:
            if not is_json(path):
                raise
    with tidied_json(path, progress) as copy:
        return _read_layer(copy, path, layer, progress)
