"""Batches for the edge model: pieces of strips, under other shadows, trees and sensors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from ..core.widths.profiles import COLUMN_M, COLUMNS, OFFSETS_M, ROW_M, ROWS, STEPS, model_input
from .augmentation import from_another_sensor, in_drought
from .edge_examples import ACROSS_M, ALONG_M, HIDDEN, NO_ROAD, STRIP_PIXEL_M, Strips
from .edge_shapes import Shape, draw_shape

_X = torch.tensor(OFFSETS_M).float()[None]
_Y = (torch.arange(ROWS)[:, None] - (ROWS - 1) / 2) * ROW_M
# In summer, in spring and in autumn.
_FOLIAGE = np.array([[0.27, 0.35, 0.22], [0.2, 0.28, 0.2], [0.42, 0.44, 0.2], [0.52, 0.42, 0.25]])


class EdgeBatch(NamedTuple):
    image: torch.Tensor
    edges: torch.Tensor  # (pieces, STEPS, 2); NaN where none are known
    on_road: torch.Tensor  # (pieces, STEPS)
    pixel_m: torch.Tensor


def _colour(values: np.ndarray) -> torch.Tensor:
    return torch.tensor(values).float()[:, None, None]


def _grain(size_m: float) -> torch.Tensor:
    cells = int(ROWS * ROW_M / size_m) + 2, int(COLUMNS * COLUMN_M / size_m) + 2
    return functional.interpolate(torch.randn(1, 1, *cells), (ROWS, COLUMNS), mode="bilinear")[0]


def _darkened(image: torch.Tensor, shade: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    """Only the blue sky lights a shadow, and haze keeps it from going black."""
    light = rng.uniform(0.1, 0.55) * np.array([rng.uniform(0.8, 1), 1, rng.uniform(1, 1.35)])
    haze = rng.uniform(0, 0.16) * np.array([0.8, 1, rng.uniform(1, 1.5)])
    return torch.lerp(image, image * _colour(light) + _colour(haze), shade)


def _beside_buildings(
    image: torch.Tensor, edges: np.ndarray, rng: np.random.Generator
) -> torch.Tensor:
    """Their shadow's edge runs along the street like a kerb, with steps at the roofs' corners."""
    side, shade = rng.choice([-1, 1]), torch.zeros(ROWS, COLUMNS)
    x, sun, soft, end = _X * side, rng.normal(0, 0.7), rng.uniform(0.3, 1), rng.uniform(-8, 14)
    if np.isfinite(edges).all() and rng.random() < 0.6:
        near, far = np.sort(side * edges.mean(0))
        end = near + rng.uniform(0.15, 0.65) * (far - near)
    for block in range(rng.integers(1, 4)):
        length = 99 if block == 0 and rng.random() < 0.6 else rng.uniform(4, 14)
        inside = torch.minimum(
            end + rng.normal(0, 2) * (block > 0) - x,
            length - (_Y + sun * x - rng.uniform(-12, 12)).abs(),
        )
        shade = torch.maximum(shade, (inside / soft + 0.5).clamp(0, 1))
    if rng.random() < 0.5:  # compression leaves little detail in a shadow
        image = torch.lerp(image, _coarsened(image, rng.uniform(0.7, 1.4)), shade)
    return _darkened(image, shade, rng)


def _under_trees(image: torch.Tensor, edges: np.ndarray, rng: np.random.Generator) -> torch.Tensor:
    leaves, sun = _grain(rng.uniform(0.6, 1.6)), rng.normal(0, 3, 2)
    crowns, shade = torch.zeros(2, 1, ROWS, COLUMNS)
    for _ in range(rng.integers(1, 5)):
        side, radius = rng.integers(2), rng.uniform(2, 7.5)
        x = _X - np.nanmean(edges[:, side]) - (2 * side - 1) * rng.uniform(0, 3)
        y, ragged = _Y - rng.uniform(-12, 12), radius + 0.6 * _grain(2) + 0.3 * leaves
        crowns += (ragged - torch.hypot(x, y)).clamp(0, 1)
        shade += (ragged - torch.hypot(x - sun[0], y - sun[1])).clamp(0, 1)
    hue = _FOLIAGE[rng.integers(len(_FOLIAGE))] * np.exp(
        rng.normal(0, 0.25) + rng.normal(0, 0.1, 3)
    )
    foliage = _colour(hue) * (1 + rng.uniform(0.12, 0.3) * leaves + 0.2 * _grain(3))
    cover = crowns.clamp(0, 1) * min(1, rng.uniform(0.4, 2))
    return torch.lerp(_darkened(image, shade.clamp(0, 1), rng), foliage, cover)


def _inside_kerb(shape: Shape, side: int) -> torch.Tensor:
    """How far each pixel lies inside one edge."""
    edge = np.interp(np.arange(ROWS), (np.arange(STEPS) + 0.5) * ROWS / STEPS, shape.edges[:, side])
    return (torch.tensor(edge).float()[:, None] - _X) * (2 * side - 1)


def _band(distance: torch.Tensor, width_m: float | torch.Tensor) -> torch.Tensor:
    return ((width_m / 2 - distance.abs()) / COLUMN_M + 0.5).clamp(0, 1)


def _with_a_side_lane(
    image: torch.Tensor, inside: torch.Tensor, rng: np.random.Generator
) -> torch.Tensor:
    """A gutter, a parking lane or a cycle lane: it looks like an edge, and is part of the road."""
    breadth = rng.choice([rng.uniform(0.4, 0.9), rng.uniform(1.8, 2.6)])
    paler = rng.uniform(-0.2, 0.5 if breadth < 1 else 0.3)  # gutters are often of concrete
    image = image * (1 + paler * _band(inside - breadth / 2, breadth))
    for at in (breadth, breadth + 1.6)[: rng.integers(3)]:
        image = torch.lerp(image, torch.tensor(0.9), _band(inside - at, 0.15) * rng.uniform(0.4, 1))
    return image


def _with_parked_cars(
    image: torch.Tensor, inside: torch.Tensor, rng: np.random.Generator
) -> torch.Tensor:
    pitch = rng.uniform(5.3, 6.8)
    run = _Y[:, 0] + 12 + rng.uniform(0, pitch)
    bay = (run / pitch).long()

    def of_each(values: np.ndarray) -> torch.Tensor:
        return torch.tensor(values).float()[bay][:, None]

    bays = int(bay.max()) + 1
    y = (run % pitch - pitch / 2)[:, None] + of_each(rng.normal(0, 0.25, bays))
    x = inside - rng.uniform(1, 1.35) + of_each(rng.normal(0, 0.1, bays))
    taken, length = (
        of_each(rng.random(bays) < rng.uniform(0.4, 1.1)),
        of_each(rng.uniform(4, 5, bays)),
    )
    paint = rng.choice([0.1, 0.18, 0.3, 0.55, 0.9], (3, bays))[:1] * np.exp(
        rng.normal(0, 0.5, (3, bays)) * (rng.random(bays) < 0.25)
    )
    body = torch.stack([of_each(each) for each in paint.clip(0, 1)])
    glass = (_band(y - 0.85, 0.8) + _band(y + 1.3, 0.55)) * _band(x, 1.5)
    sun = rng.normal(0, 0.5, 2)
    shade = taken * _band(x - sun[0], 1.9) * _band(y - sun[1], length)
    car = taken * _band(x, 1.9 - 0.5 * (2 * y / length) ** 4) * _band(y, length)
    return torch.lerp(image * (1 - 0.6 * shade), torch.lerp(body, torch.tensor(0.13), glass), car)


def _built_out(image: torch.Tensor, shape: Shape, rng: np.random.Generator) -> torch.Tensor:
    """A pinch that is planted or paved, and so needn't look like the verge."""
    outside = np.abs(OFFSETS_M - np.nanmean(shape.edges)) - np.nanmax(np.diff(shape.edges)) / 2
    verge = image[:, :, np.argsort(np.abs(outside - 3))[:32]].flatten(1).median(1)[0]
    usual = np.array([[0.28, 0.4, 0.22], [0.28, 0.4, 0.22], [0.72, 0.7, 0.66]])[rng.integers(3)]
    tinted = usual * np.exp(rng.normal(0, 0.2) + rng.normal(0, 0.08, 3))
    fill = verge[:, None, None] if rng.random() < 0.45 else _colour(tinted)
    fill = fill * (1 + rng.uniform(0, 0.06) * _grain(rng.uniform(0.3, 1)))
    return torch.where(torch.from_numpy(shape.built_out), fill, image)


def _coarsened(image: torch.Tensor, pixel_m: float) -> torch.Tensor:
    size = round(ROWS * min(1, ROW_M / pixel_m)), round(COLUMNS * COLUMN_M / pixel_m)
    small = functional.interpolate(image[None], size, mode="area")
    return functional.interpolate(small, (ROWS, COLUMNS), mode="bilinear")[0]


def _disturbed(
    image: torch.Tensor, shape: Shape, pixel_m: float, rng: np.random.Generator
) -> torch.Tensor:
    if shape.built_out.any() and rng.random() < 0.6:
        image = _built_out(image, shape, rng)
    width_m = np.diff(shape.edges).min()  # NaN where the road ends
    is_plain = np.isfinite(width_m) and not shape.built_out.any()
    for side in range(2 * (width_m > 6.5 and rng.random() < (0.6 if width_m > 8.5 else 0.4))):
        if width_m > 8.5 and rng.random() < 0.5:
            image = _with_a_side_lane(image, _inside_kerb(shape, side), rng)
        if rng.random() < (0.7 if width_m > 8.5 else 0.4):
            image = _with_parked_cars(image, _inside_kerb(shape, side), rng)
    if rng.random() < 0.15:
        image = in_drought(image, rng)
    if rng.random() < (0.22 if width_m > 7 else 0.14) and is_plain:
        image = _under_trees(image, shape.edges, rng)
    if rng.random() < (0.45 if width_m > 8 else 0.15):
        image = _beside_buildings(image, shape.edges, rng)
    if rng.random() < 0.8:
        image = from_another_sensor(image, rng)
    if pixel_m > 0.55 or rng.random() < 0.25:
        image = _coarsened(image, rng.uniform(0.35, 0.6 if pixel_m > 0.55 else 0.9))
    return image.clamp(0, 1)


def make_edge_batch(strips: Strips, rng: np.random.Generator) -> EdgeBatch:
    shapes = [draw_shape(width, rng) for width in strips.width_m]
    reach = np.array([ACROSS_M[-1], ALONG_M[-1]]) + STRIP_PIXEL_M / 2
    places = np.array([np.stack([shape.across, shape.along], -1) for shape in shapes]) / reach
    values = functional.grid_sample(
        torch.from_numpy(strips.pixels).float() / 255,
        torch.from_numpy(places).float(),
        padding_mode="reflection",
        align_corners=False,
    )
    for piece, shape, pixel_m in zip(values, shapes, strips.pixel_m):
        piece[:3] = _disturbed(piece[:3], shape, pixel_m, rng)
    image = model_input((255 * values).round().transpose(0, 1).numpy())
    edges = np.array([shape.edges for shape in shapes], np.float32)
    on_road = ~np.isnan(edges[..., 0]) & (strips.width_m != NO_ROAD)[:, None]
    edges[np.isin(strips.width_m, (HIDDEN, NO_ROAD))] = np.nan
    return EdgeBatch(
        torch.from_numpy(image).permute(0, 3, 1, 2),
        *(torch.from_numpy(each).float() for each in (edges, on_road, strips.pixel_m)),
    )
