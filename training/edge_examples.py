"""Straightened strips of road with their widths, from real and from generated scenes."""

from __future__ import annotations

import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageFilter

from ..core import RoadNetwork, open_imagery, read_roads
from ..core.imagery import Grid, Patch
from ..core.imagery.profiles import VALID, PieceReader
from ..core.network.index import LineIndex
from ..core.network.polyline import left_of, midpoints, unit
from ..core.widths.profiles import FINEST_PIXEL_M, profiles_at
from .scenes import generate_scene
from .scenes.scene import NORTH, WEST

# A strip is larger than a piece, so that pieces can be cut from it askew and at other scales.
STRIP_PIXEL_M = 0.25
ALONG_M = (np.arange(120) - 59.5) * STRIP_PIXEL_M
ACROSS_M = (np.arange(224) - 111.5) * STRIP_PIXEL_M
HIDDEN, NO_ROAD = -1.0, 0.0  # in place of a width

_STYLES = (
    "suburb", "downtown", "lanes", "towers", "crops", "hamlet", "highway", "plain", "leafy", "earth",
    "towers", "country", "farmland", "downtown", "canopy", "motorway", "village",
)  # fmt: skip
_CLEAR_OF_ROADS_M = 13.0


class Strips(NamedTuple):
    """Each has its road down the middle."""

    pixels: np.ndarray  # (strips, 4, along, across) bytes: colour and validity
    width_m: np.ndarray
    pixel_m: np.ndarray  # of the imagery

    def take(self, chosen: np.ndarray) -> Strips:
        return Strips(*(column[chosen] for column in self))


def joined(parts: Iterable[Strips]) -> Strips:
    return Strips(*map(np.concatenate, zip(*parts)))


def cut_strips(patch: Patch, profiles: np.ndarray, widths: np.ndarray, pixel_m: float) -> Strips:
    """Those that lie on the image."""
    reader = PieceReader(patch)
    pixels = np.empty((len(widths), 4, len(ALONG_M), len(ACROSS_M)), np.uint8)
    for strip, rows in zip(pixels, profiles):
        strip[:] = reader.read(rows, ACROSS_M).round()
    on_image = (pixels[:, 3, :, len(ACROSS_M) // 2] > VALID).mean(1) > 0.6
    return Strips(pixels, np.asarray(widths, float), np.full(len(widths), pixel_m)).take(on_image)


def _straight(middles: np.ndarray, normals: np.ndarray) -> np.ndarray:
    points = middles[:, None] - ALONG_M[:, None] * left_of(normals)[:, None]
    return np.stack([points, np.broadcast_to(normals[:, None], points.shape)], 2)


def _off_road(
    patch: Patch, lines: list[np.ndarray], count: int, clear_m: float, rng: np.random.Generator
) -> np.ndarray:
    """Profiles of strips whose middle column keeps clear of all lines."""
    grid = patch.grid
    middles = rng.random((count, 2)) * (grid.columns, -grid.rows) * grid.pixel_m
    profiles = _straight(
        middles + np.array([grid.west, grid.north]), unit(rng.normal(size=(count, 2)))
    )
    if not lines:
        return profiles
    distances, _ = LineIndex(lines).nearest(profiles[:, ::17, 0].reshape(-1, 2))
    return profiles[distances.reshape(count, -1).min(1) > clear_m]


def cross_sections(path: Path, frame: str) -> RoadNetwork:
    labels = path.with_suffix(".edges.geojson")
    if not labels.exists():
        return RoadNetwork()
    return read_roads(labels, width_field="ref_width").in_frame(frame)


def labelled_strips(path: Path, off_road: int, rng: np.random.Generator) -> Strips:
    """At a scene's cross-sections, and at up to `off_road` places without a road."""
    imagery = open_imagery(path)
    patch = imagery.read(imagery.grid_no_finer_than(FINEST_PIXEL_M))
    lines = read_roads(path.with_suffix(".roads.geojson")).in_frame(imagery.frame).lines
    profiles = _off_road(patch, lines, off_road, _CLEAR_OF_ROADS_M, rng)
    widths = [NO_ROAD] * len(profiles)
    if len(sections := cross_sections(path, imagery.frame)):
        ends = np.reshape([section.coords[[0, -1]] for section in sections], (-1, 2, 2))
        profiles = np.concatenate(
            [profiles, _straight(ends.mean(1), unit(ends[:, 1] - ends[:, 0]))]
        )
        widths += [section.width_m or HIDDEN for section in sections]
    return cut_strips(patch, profiles, np.array(widths), imagery.pixel_m)


def _as_delivered(rgb: np.ndarray, pixel_m: float, rng: np.random.Generator) -> np.ndarray:
    """Providers sharpen imagery or resample it soft, and compress it."""
    finish = ImageFilter.UnsharpMask(rng.uniform(0.6, 2), int(rng.integers(0, 130)), 0)
    if pixel_m < 0.7 and rng.random() < 0.3:
        finish = ImageFilter.GaussianBlur(rng.uniform(0, 1.2))
    compressed = io.BytesIO()
    Image.fromarray(rgb).filter(finish).save(compressed, "JPEG", quality=int(rng.integers(60, 100)))
    return np.asarray(Image.open(compressed))


def generated_strips(seed: int) -> Strips:
    """Along every street of a scene, through its junctions too."""
    rng = np.random.default_rng(seed)
    pixel_m = float(0.25 * 5 ** rng.random() ** 1.5)
    style, widths_m = _STYLES[seed % len(_STYLES)], (3, 30) if rng.random() < 0.3 else None
    scene = generate_scene(
        seed, style=style, size_m=90 + 70 * pixel_m, pixel_m=pixel_m, widths_m=widths_m
    )
    size = len(scene.rgb)
    grid = Grid("", WEST, NORTH, pixel_m, size, size)
    patch = Patch(_as_delivered(scene.rgb, pixel_m, rng), np.ones((size, size), bool), grid)
    roads = [(np.asarray(line.coords), line.length, width) for line, width in scene.roads()]
    clear_m = 8 + max((width for *_, width in roads), default=0) / 2
    profiles = list(_off_road(patch, [line for line, *_ in roads], 5, clear_m, rng))
    widths = [NO_ROAD] * len(profiles)
    for line, length, width in roads:
        for along in midpoints(length, 22):
            profiles.append(profiles_at(line, along + ALONG_M))
            widths.append(width)
    return cut_strips(patch, np.array(profiles), np.array(widths), pixel_m)
