"""A scene with everything that the detector learns from it, as one array of bytes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal
from PIL import Image
from scipy import ndimage
from scipy.spatial import cKDTree

from ..core.network.polyline import frames_at, midpoints, run_lengths
from ..core.network.roads import ROAD_TYPES
from .scene_sets import possible_types

# The planes after red, green and blue. DISTANCE and ANGLE are those of the nearest line, TYPES has
# a bit for each type that it may have, and nothing is learned where TAUGHT is zero.
VALID, DISTANCE, TAUGHT, TYPES, ANGLE = range(3, 8)
DISTANCE_STEP_M = 0.05
FINEST_PIXEL_M = 0.5
_UNSURE_REACH_M = 6.0
_NEAR_M = 255 * DISTANCE_STEP_M
# A labelled surface wider than twice this is several carriageways, which its one line misses.
_ONE_CARRIAGEWAY_M = 9.0

Line = tuple[np.ndarray, Sequence[str]]  # metres east and south of the corner; possible types


@dataclass
class LabelledScene:
    pixels: np.ndarray
    pixel_m: float
    road_points: np.ndarray

    @classmethod
    def of(cls, pixels: np.ndarray, pixel_m: float) -> LabelledScene:
        coarse = pixels[::4, ::4]
        on_road = (coarse[..., DISTANCE] < 3 / DISTANCE_STEP_M) & (coarse[..., VALID] > 0)
        return cls(pixels, pixel_m, np.argwhere(on_road) * 4)


def _nearest(lines: list[Line], shape: tuple[int, ...], pixel_m: float) -> np.ndarray:
    """(rows, columns, 3): the DISTANCE, TYPES and ANGLE planes."""
    planes = np.zeros((*shape, 3), np.uint8)
    planes[..., 0] = 255
    if not lines:
        return planes
    frames = [frames_at(xy, midpoints(run_lengths(xy)[-1], 0.5)) for xy, _ in lines]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    bits = [sum(1 << ROAD_TYPES.index(name) for name in types) for _, types in lines]
    types = np.repeat(bits, [len(along) for along, _ in frames])
    near = np.zeros(shape, bool)
    near[tuple(np.clip(points[:, ::-1] / pixel_m, 0, np.subtract(shape, 1)).astype(int).T)] = True
    where = np.nonzero(ndimage.maximum_filter(near, 2 * round(_NEAR_M / pixel_m) + 1))
    distance, nearest = cKDTree(points).query((np.c_[where[1], where[0]] + 0.5) * pixel_m)
    angle = np.arctan2(headings[nearest, 1], headings[nearest, 0]) % np.pi / np.pi * 255
    steps = np.minimum(distance / DISTANCE_STEP_M, 255)
    planes[where] = np.c_[steps, types[nearest], angle].round()
    return planes


def labelled(
    rgb: np.ndarray, valid: np.ndarray, pixel_m: float, lines: list[Line], unsure: list[Line]
) -> np.ndarray:
    distance, types, angle = np.moveaxis(_nearest(lines, valid.shape, pixel_m), -1, 0)
    taught = _nearest(unsure, valid.shape, pixel_m)[..., 0] > _UNSURE_REACH_M / DISTANCE_STEP_M
    return np.dstack([rgb, valid * np.uint8(255), distance, taught * np.uint8(255), types, angle])


def read_labelled_scene(path: Path) -> LabelledScene:
    image = gdal.Open(str(path))
    west, pixel_m, _, north, _, _ = image.GetGeoTransform()
    rgb = np.dstack(image.ReadAsArray()[:3])
    valid = image.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0
    if pixel_m < FINEST_PIXEL_M:
        size = [int(length * pixel_m / FINEST_PIXEL_M) for length in valid.shape[::-1]]
        box = (0, 0, *(length * FINEST_PIXEL_M / pixel_m for length in size))
        rgb = np.asarray(Image.fromarray(rgb).resize(size, Image.BOX, box))
        valid = np.asarray(Image.fromarray(valid).resize(size, Image.NEAREST, box))
        pixel_m = FINEST_PIXEL_M
    lines: list[Line] = []
    unsure: list[Line] = []
    for feature in json.loads(path.with_suffix(".roads.geojson").read_text())["features"]:
        xy = (np.array(feature["geometry"]["coordinates"]) - (west, north)) * (1, -1)
        road_type = feature["properties"].get("road_type")
        if road_type == "unsure":
            unsure.append((xy, ()))
        else:
            lines.append((xy, [road_type] if road_type else possible_types(path)))
    pixels = labelled(rgb, valid, pixel_m, lines, unsure)
    if path.parent.name == "dubai":
        surface = gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0
        wide = ndimage.distance_transform_edt(surface) * pixel_m > _ONE_CARRIAGEWAY_M
        pixels[surface & ndimage.maximum_filter(wide, 25), TAUGHT] = 0
    return LabelledScene.of(pixels, pixel_m)
