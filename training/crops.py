"""Augmented training crops from real and generated scenes at 1 m per pixel."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from osgeo import gdal
from scipy import ndimage
from torch.nn import functional

from ..core.detection.normalise import DEVIATION_FLOOR

HELD_BACK_EVERY = 12


@dataclass
class Sheet:
    """A scene as (rows, columns, 5) bytes: red, green, blue, road, valid."""

    pixels: np.ndarray
    road_points: np.ndarray

    @classmethod
    def of(cls, pixels: np.ndarray) -> Sheet:
        coarse = pixels[::4, ::4]
        return cls(pixels, np.argwhere((coarse[..., 3] > 0) & (coarse[..., 4] > 0)) * 4)


def scene_paths(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("*.tif")) if ".label" not in path.name]


def held_back_paths(data: Path) -> list[Path]:
    """Training scenes that nothing learns from, for choosing between attempts."""
    massachusetts = scene_paths(data / "training/massachusetts")
    return [*massachusetts[5::HELD_BACK_EVERY], data / "training/dubai/tile2.tif"]


def read_sheet(path: Path, *, coarse_labels: bool = False) -> Sheet:
    image = gdal.Open(str(path))
    road = gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0
    valid = image.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0
    if coarse_labels:
        # Keep a ribbon along the middle of wide surfaces, like the other labels.
        lines = gdal.GetDriverByName("MEM").Create("", *road.shape[::-1])
        lines.SetGeoTransform(image.GetGeoTransform())
        lines.SetProjection(image.GetProjection())
        gdal.Rasterize(lines, str(path.with_suffix(".roads.geojson")), burnValues=[1])
        distance = ndimage.distance_transform_edt(lines.ReadAsArray() == 0)
        road = (road & (distance <= 5)) | (distance <= 2.5)
    bands = [*image.ReadAsArray()[:3], road * np.uint8(255), valid * np.uint8(255)]
    return Sheet.of(np.dstack(bands))


class Source:
    """Sheets of one kind; busier sheets are drawn more often."""

    def __init__(self, sheets: list[Sheet], *, zoom: tuple[float, float], power: float) -> None:
        self.sheets, self.zoom = sheets, zoom
        weights = np.array([len(sheet.road_points) + 20.0 for sheet in sheets]) ** power
        self.chances = weights / weights.sum()

    def crop(self, size_px: int, rng: np.random.Generator) -> torch.Tensor:
        sheet = self.sheets[rng.choice(len(self.sheets), p=self.chances)]
        size = np.array(sheet.pixels.shape[:2])
        zoom = rng.uniform(0.9, 1.12) if rng.random() < 0.55 else rng.uniform(*self.zoom)
        centre = rng.uniform(0, 1, 2) * size
        if rng.random() < 0.85 and len(sheet.road_points):
            centre = rng.choice(sheet.road_points) + rng.uniform(-60, 60, 2) / zoom
        margin = np.minimum(0.55 * size_px / zoom, size / 2)
        centre = np.clip(centre, margin, size - margin)
        reach = int(0.72 * size_px / zoom) + 2
        low = np.maximum(centre.astype(int) - reach, 0)
        window = sheet.pixels[low[0] : low[0] + 2 * reach, low[1] : low[1] + 2 * reach]
        angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.7 else rng.integers(4) * np.pi / 2
        steps = (np.arange(size_px, dtype=np.float32) - size_px / 2) / zoom
        u, v = steps[None, :] * rng.choice([-1, 1]), steps[:, None]
        row, column = np.round(centre - low) + 0.5
        x = (column + u * np.cos(angle) - v * np.sin(angle)) / window.shape[1]
        y = (row + u * np.sin(angle) + v * np.cos(angle)) / window.shape[0]
        grid = torch.from_numpy(np.dstack([x, y]).astype(np.float32) * 2 - 1)
        tensor = torch.from_numpy(window.astype(np.float32) / 255).permute(2, 0, 1)
        return functional.grid_sample(tensor[None], grid[None], align_corners=False)[0]


def _blotches(size_px: int, cell_px: float) -> torch.Tensor:
    cells = int(size_px / cell_px) + 2
    return functional.interpolate(
        torch.randn(1, 1, cells, cells), (size_px, size_px), mode="bilinear"
    )[0]


def _in_summer(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    """Canopy and blue shadows over a real scene: the training imagery is all bare or treeless."""
    leaves = _blotches(image.shape[-1], rng.uniform(2, 4))
    canopy = _blotches(image.shape[-1], rng.uniform(8, 20)) + 0.25 * leaves > rng.uniform(0.15, 0.9)
    shade = canopy.roll(rng.integers(-9, 10, 2).tolist(), (1, 2))
    if rng.random() < 0.5:
        shade |= _blotches(image.shape[-1], rng.uniform(30, 70)) > 0.4
    depth = (
        rng.uniform(0.35, 0.7)
        * torch.tensor([1, 0.9, rng.uniform(0.45, 0.9)]).float()[:, None, None]
    )
    green = np.array([0.27, 0.37, 0.22]) * np.exp(rng.normal(0, 0.2) + rng.normal(0, 0.08, 3))
    crowns = torch.tensor(green).float()[:, None, None] * (
        1 + 0.3 * leaves + 0.2 * _blotches(image.shape[-1], 8)
    )
    return torch.where(canopy, crowns, image * (1 - shade * depth)).clamp(0, 1)


def _other_sensor(image: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    grey = image.mean(0, keepdim=True)
    saturation = 0.0 if rng.random() < 0.08 else rng.uniform(0.5, 1.5)
    image = (grey + saturation * (image - grey)).clamp(1e-3, 1)
    if rng.random() < 0.1:
        image = image[rng.permutation(3).tolist()]
    gamma = np.exp(rng.normal(0, 0.25) + rng.normal(0, 0.04, (3, 1, 1)))
    gain = np.exp(rng.uniform(-0.6, 0.25) + rng.normal(0, 0.06, (3, 1, 1)))
    image = (image ** torch.tensor(gamma).float() * torch.tensor(gain).float()).clamp(0, 1)
    soft = functional.avg_pool2d(image[None], 3, 1, 1, count_include_pad=False)[0]
    image = soft + (image - soft) * (rng.uniform(0, 1) if rng.random() < 0.2 else rng.uniform(1, 2))
    return image + torch.randn_like(image) * rng.uniform(0, 0.015)


def make_batch(
    sources: list[Source], size_px: int, rng: np.random.Generator
) -> tuple[torch.Tensor, ...]:
    """One crop from each source: normalised images, road targets and validity."""
    crops = torch.stack([source.crop(size_px, rng) for source in sources])
    seasons = [_in_summer(crop[:3], rng) if rng.random() < 0.15 else crop[:3] for crop in crops]
    images = torch.stack([_other_sensor(image, rng) for image in seasons])
    valid = (crops[:, 4:] > 0.99).float()
    for mask in valid:  # image borders, which roads must reach
        if rng.random() < 0.1:
            mask[..., : rng.integers(1, 50)] = 0
    count = valid.sum((2, 3), keepdim=True).clamp(min=1)
    centred = (images - (images * valid).sum((2, 3), keepdim=True) / count) * valid
    variance = (centred**2).sum((1, 2, 3), keepdim=True) / (3 * count)
    return centred / (variance.sqrt() + DEVIATION_FLOOR), crops[:, 3:4], valid
