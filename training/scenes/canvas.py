"""The painting surface of a generated scene, with its textures and colours."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageDraw
from scipy.spatial import cKDTree

from .layout import Street

COLOURS = {
    "grass": (72, 98, 56), "dry": (128, 122, 88), "soil": (128, 100, 72), "sand": (190, 168, 132),
    "paved": (142, 139, 134), "tree": (52, 78, 44), "concrete": (178, 174, 166),
}  # fmt: skip


class Canvas:
    def __init__(self, size_m: float, pixel_m: float, rng: np.random.Generator) -> None:
        self.size_m, self.pixel_m, self.rng = size_m, pixel_m, rng
        self.size = round(size_m / pixel_m)
        self.rgb = np.zeros((self.size, self.size, 3), np.float32)

    def colour(self, name: str, spread: float = 0.18) -> np.ndarray:
        gain = self.rng.normal(0, spread) + self.rng.normal(0, spread / 4, 3)
        return np.array(COLOURS[name]) * np.exp(gain)

    def noise(self, *scales_m: float) -> np.ndarray:
        """Smooth noise of about unit deviation, with grains of the given sizes."""
        total = np.zeros((self.size, self.size), np.float32)
        for scale in scales_m:
            cells = min(self.size, int(self.size_m / scale) + 2)
            grain = Image.fromarray(self.rng.standard_normal((cells, cells), np.float32))
            total += np.asarray(grain.resize((self.size, self.size), Image.BICUBIC))
        return total / len(scales_m) ** 0.5

    def sheet(self, mode: str) -> tuple[Image.Image, ImageDraw.ImageDraw]:
        image = Image.new(mode, (self.size, self.size))
        return image, ImageDraw.Draw(image)

    def pixels(self, points_m: np.ndarray) -> list[float]:
        return (np.asarray(points_m) / self.pixel_m).ravel().tolist()

    def paste(self, sheet: Image.Image, texture: np.ndarray) -> None:
        layer = np.asarray(sheet)
        drawn = layer[..., 3] > 0
        self.rgb[drawn] = layer[drawn][:, :3] * texture[drawn][:, None]

    def blend(self, where: tuple[np.ndarray, ...], colour: np.ndarray, cover: np.ndarray) -> None:
        covered = cover > 0
        where = tuple(axis[covered] for axis in where)
        colour = colour[covered] if colour.ndim == 2 else colour
        self.rgb[where] += (colour - self.rgb[where]) * cover[covered, None]

    def band(self, across: np.ndarray, middle: float, width: float | np.ndarray) -> np.ndarray:
        """The share of each pixel that a stripe covers, exact enough to measure widths against."""
        distance = np.abs(across - middle)
        near = np.clip((width / 2 - distance) / self.pixel_m + 0.5, 0, 1)
        return near - np.clip((-width / 2 - distance) / self.pixel_m + 0.5, 0, 1)

    def around(self, street: Street, reach_m: float) -> tuple:
        """The pixels near a street, and their distances along it and (signed) across it."""
        sheet, draw = self.sheet("1")
        outline = street.line.buffer(reach_m, 3).exterior.coords
        draw.polygon(self.pixels(np.asarray(outline)), fill=1)
        where = np.nonzero(np.asarray(sheet))
        stations = np.linspace(0, street.line.length, int(street.line.length / 3) + 2)
        points, headings = street.frame(stations)
        xy = (np.c_[where[1], where[0]] + 0.5) * self.pixel_m
        nearest = cKDTree(points).query(xy)[1]
        offset, heading = xy - points[nearest], headings[nearest]
        along = stations[nearest] + (offset * heading).sum(1)
        across = heading[:, 0] * offset[:, 1] - heading[:, 1] * offset[:, 0]
        beyond = along - np.clip(along, 0, street.line.length)
        return where, along, np.copysign(np.hypot(across, beyond), across)


def ink(colour: np.ndarray) -> tuple[int, ...]:
    return (*(min(255, max(0, int(value))) for value in colour), 255)


def rectangle(centre: np.ndarray, heading: np.ndarray, length: float, width: float) -> np.ndarray:
    along, across = heading * length / 2, np.array([-heading[1], heading[0]]) * width / 2
    return centre + np.array([along + across, along - across, -along - across, across - along])
