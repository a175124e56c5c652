"""Pinches painted into real streets, and pinches that are found where none was painted."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..core.network.polyline import left_of, unit
from ..devtools.headless import run_tool
from .cross_sections import sections_in, station_table
from .scenes import SCRATCH, beside

_LENGTH_M, _OPEN_M, _NARROW_M, _STREET_M = 8.0, 3.0, 3.7, 6.0
_COARSEST_PIXEL_M = 0.65
_LAWN = (70, 105, 55)


def painted(path: Path, sections: np.ndarray, fill: str, length_m: float = _LENGTH_M) -> Path:
    """A copy with a pinch at each section, in a lawn's colour or in that of the verge beside it."""
    copy = SCRATCH / f"{path.stem}-{fill}.tif"
    file = gdal.Translate(str(copy), str(path))
    west, step_x, _, north, _, step_y = file.GetGeoTransform()
    pixels = file.ReadAsArray()[:3]
    rows, columns = np.indices(pixels.shape[1:]) + 0.5
    places = np.stack([west + columns * step_x, north + rows * step_y], -1)
    for start, end in sections:
        offsets, half = places - (start + end) / 2, np.linalg.norm(end - start) / 2
        across, along = (
            np.abs(offsets @ each) for each in (unit(end - start), left_of(unit(end - start)))
        )
        verge = (along < length_m) & (across > half + 0.5) & (across < half + 5)
        colour = np.array(_LAWN) if fill == "lawn" else np.median(pixels[:, verge], 1)
        built_out = (along < length_m / 2) & (across > _OPEN_M / 2) & (across < half + 0.7)
        pixels[:, built_out] = colour[:, None]
    for band, values in enumerate(pixels, 1):
        file.GetRasterBand(band).WriteArray(values)
    file.FlushCache()
    return copy


def _found(path: Path, fill: str) -> list[bool]:
    sections, widths_m = sections_in(beside(path, "edges"))
    sections = sections[widths_m >= _STREET_M]
    if not len(sections) or gdal.Open(str(path)).GetGeoTransform()[1] > _COARSEST_PIXEL_M:
        return []
    image = painted(path, sections, fill)
    outputs = run_tool(
        "measurewidths", INPUT=image, ROADS=beside(path), STATIONS="TEMPORARY_OUTPUT"
    )
    stations = station_table(outputs["STATIONS"])
    narrow = stations[stations[:, 2] < _NARROW_M, :2]
    return [bool((np.linalg.norm(narrow - at, axis=1) < 6).any()) for at in sections.mean(1)]


def report_pinches(paths: Sequence[Path]) -> None:
    for fill in ("lawn", "verge"):
        found = [each for path in paths for each in _found(path, fill)]
        print(f"pinches painted like a {fill}: {np.mean(found):.3f} of {len(found)} found")
    narrow = [
        road["width_min"] < _NARROW_M
        for path in paths
        for road in run_tool("measurewidths", INPUT=path, ROADS=beside(path))[
            "OUTPUT"
        ].getFeatures()
        if (road["width_m"] or 0) >= _STREET_M
    ]
    print(f"unpainted roads of 6 m or more: {np.mean(narrow):.3f} of {len(narrow)} have a pinch")
