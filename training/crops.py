"""Batches of turned, rescaled and augmented crops, with what to learn from each pixel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from ..core.detection.architecture import CELL_PX, NO_DATA_GREY
from ..core.detection.normalise import normalise
from ..core.detection.targets import ribbon
from .augmentation import augmented
from .labelled_scenes import ANGLE, DISTANCE, DISTANCE_STEP_M, TAUGHT, TYPES, VALID, LabelledScene


class Batch(NamedTuple):
    """`image` is normalised, and `colours` are its bytes.

    `road` and `taught` are per pixel; `types` and `direction` per cell; the rest per crop.
    """

    image: torch.Tensor
    colours: torch.Tensor
    road: torch.Tensor
    taught: torch.Tensor
    types: torch.Tensor
    direction: torch.Tensor
    lacks_service: torch.Tensor
    type_weight: torch.Tensor


@dataclass
class Source:
    """Scenes of one kind, their share of all crops, and the pixel sizes that they are shown at."""

    scenes: list[LabelledScene]
    share: float
    pixels_m: tuple[float, float, float]  # finest, most usual, coarsest
    near_roads: float = 0.8
    lacks_service: bool = False
    type_weight: float = 0.3
    plain_share: float = 0.3  # of crops that keep their own colours

    def crop(self, size_px: int, rng: np.random.Generator) -> Batch:
        # Busier scenes are drawn more often.
        weights = np.array([len(s.road_points) * s.pixel_m**2 + 25 for s in self.scenes]) ** 0.8
        scene = self.scenes[rng.choice(len(self.scenes), p=weights / weights.sum())]
        pixel_m = rng.triangular(*self.pixels_m)
        angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.7 else rng.integers(4) * np.pi / 2
        mirror = rng.choice([-1, 1])
        window, places = self._place(scene, size_px, scene.pixel_m / pixel_m, angle, mirror, rng)
        planes = functional.grid_sample(window[:, :TYPES], places, align_corners=False)[0]
        middles = places[:, CELL_PX // 2 :: CELL_PX, CELL_PX // 2 :: CELL_PX]
        cells = functional.grid_sample(window[:, TYPES:], middles, "nearest", align_corners=False)[
            0
        ]

        valid = planes[VALID] > 254
        if rng.random() < 0.1:  # an image's border, which roads must reach
            valid[:, : rng.integers(1, 50)] = False
        plain = self.plain_share and rng.random() < self.plain_share
        colours = planes[:VALID] if plain else augmented(planes[:VALID] / 255, rng) * 255
        colours = colours.round().byte().permute(1, 2, 0)
        road = ribbon(planes[DISTANCE].numpy() * DISTANCE_STEP_M, pixel_m)
        doubled = 2 * mirror * (cells[ANGLE - TYPES] * np.pi / 255 - angle)
        return Batch(
            torch.from_numpy(normalise(colours.contiguous().numpy(), valid.numpy())),
            torch.where(valid[..., None], colours, NO_DATA_GREY).float(),
            torch.from_numpy(road).float()[None],
            (valid * planes[TAUGHT] / 255)[None],
            torch.stack([(cells[0].long() >> bit) & 1 for bit in range(3)]).float(),
            torch.stack([doubled.cos(), doubled.sin()]),
            torch.full((1, 1, 1), float(self.lacks_service)),
            torch.full((1, 1, 1), self.type_weight),
        )

    def _place(
        self,
        scene: LabelledScene,
        size_px: int,
        zoom: float,
        angle: float,
        mirror: int,
        rng: np.random.Generator,
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """A window of the scene, and where in it each of the crop's pixels lies, from -1 to 1."""
        size, span = np.array(scene.pixels.shape[:2]), size_px / zoom
        centre = rng.uniform(0, 1, 2) * size
        if rng.random() < self.near_roads and len(scene.road_points):
            centre = rng.choice(scene.road_points) + rng.uniform(-0.4, 0.4, 2) * span
        margin = np.minimum(0.45 * span, size / 2)
        centre = np.clip(centre, margin, size - margin)
        reach = int(0.72 * span) + 2
        low = np.maximum(centre.astype(int) - reach, 0)
        window = scene.pixels[low[0] : low[0] + 2 * reach, low[1] : low[1] + 2 * reach]
        steps = (np.arange(size_px, dtype=np.float32) - size_px / 2) / zoom
        u, v = steps[None, :] * mirror, steps[:, None]
        row, column = np.round(centre - low) + 0.5
        x = (column + u * np.cos(angle) - v * np.sin(angle)) / window.shape[1]
        y = (row + u * np.sin(angle) + v * np.cos(angle)) / window.shape[0]
        places = torch.from_numpy(np.dstack([x, y]).astype(np.float32) * 2 - 1)
        return torch.from_numpy(window.astype(np.float32)).permute(2, 0, 1)[None], places[None]


def make_batch(sources: list[Source], count: int, size_px: int, rng: np.random.Generator) -> Batch:
    """Evenly spaced draws, so that every batch has about the sources' shares."""
    shares = np.cumsum([source.share for source in sources])
    drawn = np.searchsorted(shares / shares[-1], (np.arange(count) + rng.random()) / count)
    crops = [sources[index].crop(size_px, rng) for index in drawn]
    batch = Batch(*(torch.stack(part) for part in zip(*crops)))
    image, colours = (each.permute(0, 3, 1, 2) for each in (batch.image, batch.colours))
    return batch._replace(image=image, colours=colours)
