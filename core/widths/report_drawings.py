"""The map and the pictures of an inventory's report, as SVG. All is in one metric frame."""

from __future__ import annotations

import base64
import uuid
from collections.abc import Sequence
from html import escape

import numpy as np
from osgeo import gdal

from ..foundation.frame import bounds_of
from ..foundation.libraries import coordinates_of, line_string
from ..foundation.translation import tr
from ..imagery import Grid, Imagery
from ..network import Road, RoadNetwork
from ..network.polyline import points_at

# These numbers are guesses.
_MAP_SIZE, _MARGIN = (720, 620), 28  # at most, in the page's pixels
_MOST_LABELS = 40
_LETTER_WIDTH = 5.5
_PICTURE_M, _PICTURE_PX = 48.0, 288
_RED = "#c5180f"


def _points(xy: np.ndarray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in xy.tolist())


def _scale_bar(per_metre: float, most: float, y: float, colour: str) -> str:
    power = 10 ** np.floor(np.log10(most / per_metre))
    metres = max(step * power for step in (1, 2, 5) if step * power * per_metre <= most * 1.001)
    label = escape(tr("{width:g} m", width=metres))
    return (
        f'<path d="M8 {y - 4:.0f}v4h{metres * per_metre:.1f}v-4" fill="none" stroke="{colour}"/>'
        f'<text x="{12 + metres * per_metre:.0f}" y="{y:.0f}" fill="{colour}">{label}</text>'
    )


def _label(name: str, line: np.ndarray) -> str:
    """Along the middle of a line on the page, if there is room."""
    length = Road(line).length
    if length < _LETTER_WIDTH * len(name):
        return ""
    behind, (x, y), ahead = points_at(line, length / 2 + np.array([-20, 0, 20]))
    angle = (np.degrees(np.arctan2(*(ahead - behind)[::-1])) + 90) % 180 - 90
    place = f"translate({x:.0f} {y:.0f}) rotate({angle:.0f})"
    return f'<text class="street" transform="{place}" y="-4">{escape(name)}</text>'


def street_map(
    lines: Sequence[tuple[np.ndarray, str]],
    labels: Sequence[tuple[str, np.ndarray]],
    starts: np.ndarray,
    spots: np.ndarray,
) -> str:
    """From lines with their colours, names with their lines, and (n, 2) places to dot and to number."""
    west, south, east, north = bounds_of(np.concatenate([line for line, _ in lines]), 10)
    span = np.array([east - west, north - south])
    scale = float(((np.array(_MAP_SIZE) - 2 * _MARGIN) / span).min())
    left, height = (_MAP_SIZE[0] - span[0] * scale) / 2, span[1] * scale + 2 * _MARGIN

    def on_page(xy: np.ndarray) -> np.ndarray:
        return (xy - (west, north)) * (scale, -scale) + (left, _MARGIN)

    parts = []
    for line, colour in lines:
        simple = coordinates_of(line_string(on_page(line)).simplify(0.3, preserve_topology=False))
        parts.append(f'<polyline points="{_points(simple)}" stroke="{colour}"/>')
    parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>' for x, y in on_page(starts).tolist()]
    longest = sorted(labels, key=lambda each: -Road(each[1]).length)[:_MOST_LABELS]
    parts += [_label(name, on_page(line)) for name, line in longest]
    for number, (x, y) in enumerate(on_page(spots).tolist(), 1):
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="none" stroke="{_RED}" stroke-width="1.5"/>'
            f'<text class="spot" x="{x + 6:.0f}" y="{y - 5:.0f}" fill="{_RED}">{number}</text>'
        )
    parts.append(_scale_bar(scale, _MAP_SIZE[0] / 4, height - 8, "#222"))
    parts.append(f'<text x="{_MAP_SIZE[0] - 26}" y="16">↑ {escape(tr("N"))}</text>')
    return f'<svg class="map" viewBox="0 0 {_MAP_SIZE[0]} {height:.0f}">{"".join(parts)}</svg>'


def _jpeg(pixels: np.ndarray) -> bytes:
    picture = gdal.GetDriverByName("MEM").Create("", *pixels.shape[1::-1], 3)
    for band in range(3):
        picture.GetRasterBand(band + 1).WriteArray(pixels[..., band])
    path = f"/vsimem/roadline-{uuid.uuid4().hex}.jpg"
    gdal.GetDriverByName("JPEG").CreateCopy(path, picture, options=["QUALITY=85"]).FlushCache()
    file = gdal.VSIFOpenL(path, "rb")
    try:
        return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(path).size, file))
    finally:
        gdal.VSIFCloseL(file)
        gdal.Unlink(path)


def spot_picture(imagery: Imagery, roads: RoadNetwork, point: np.ndarray, below_m: float) -> str:
    """The image around a point, with the stations there; empty where it has no pixels."""
    pixel_m = _PICTURE_M / _PICTURE_PX
    west, north = point + np.array([-1, 1]) * _PICTURE_M / 2
    grid = Grid(imagery.frame, west, north, pixel_m, _PICTURE_PX, _PICTURE_PX)
    patch = imagery.read(grid)
    if not patch.valid[_PICTURE_PX // 2, _PICTURE_PX // 2]:
        return ""
    data = base64.b64encode(_jpeg(np.where(patch.valid[..., None], patch.pixels, 255))).decode()
    parts = [
        f'<image width="{_PICTURE_PX}" height="{_PICTURE_PX}" xlink:href="data:image/jpeg;base64,{data}"/>'
    ]
    for road in roads.near(grid.bounds):
        if stations := road.stations:
            for ends, width_m in zip(stations.ends(road.coords), stations.width_m):
                pixels = grid.to_pixels(ends)[:, ::-1] + 0.5
                if ((pixels > 0) & (pixels < _PICTURE_PX)).all(1).any():
                    colour = "#ff3b30" if width_m < below_m else "#ffe11a"
                    parts.append(f'<polyline points="{_points(pixels)}" stroke="{colour}"/>')
    parts.append(f'<rect y="{_PICTURE_PX - 20}" width="104" height="20" opacity=".55"/>')
    parts.append(_scale_bar(1 / pixel_m, _PICTURE_PX / 4, _PICTURE_PX - 6, "#fff"))
    return f'<svg viewBox="0 0 {_PICTURE_PX} {_PICTURE_PX}">{"".join(parts)}</svg>'
