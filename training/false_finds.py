"""The places where a detector sees a street and the labels have none: golf paths, field edges, rails."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch

from ..core.detection.architecture import CELL_PX, DETECTOR_STRIDE, ROAD_CHANNELS, TYPE_CHANNELS
from ..core.detection.normalise import normalise
from ..core.network.roads import ROAD_TYPES
from .sheets import DISTANCE, DISTANCE_STEP_M, VALID, Sheet
from .torch_model import TableModel

_CLEAR_OF_LABELS_M = 10.0
# A ribbon fills about half of the cells along it.
_LEAST_CHANCE = 0.3


def _false_finds(model: TableModel, sheet: Sheet) -> np.ndarray:
    rows, columns = (size - size % DETECTOR_STRIDE for size in sheet.pixels.shape[:2])
    pixels = sheet.pixels[:rows, :columns]
    image = normalise(np.ascontiguousarray(pixels[..., :VALID]), pixels[..., VALID] > 0)
    with torch.no_grad():
        (output,) = model.eval()(torch.from_numpy(image)[None].permute(0, 3, 1, 2))
    service = output[TYPE_CHANNELS].softmax(0)[ROAD_TYPES.index("service")]
    found = (output[ROAD_CHANNELS].sigmoid().mean(0) * (1 - service)).numpy() > _LEAST_CHANCE
    cells = pixels[CELL_PX // 2 :: CELL_PX, CELL_PX // 2 :: CELL_PX]
    unlabelled = cells[..., DISTANCE] > _CLEAR_OF_LABELS_M / DISTANCE_STEP_M
    return np.argwhere(found & unlabelled & (cells[..., VALID] > 0)) * CELL_PX


def aimed_at_false_finds(model: TableModel, sheets: list[Sheet], kept: Path) -> list[Sheet]:
    """The sheets, with those places to crop at. They are `kept` in a file, for a restart."""
    if not kept.exists():
        np.savez(kept, *(_false_finds(model, sheet) for sheet in sheets))
    with np.load(kept) as places:
        return [replace(sheet, road_points=places[f"arr_{n}"]) for n, sheet in enumerate(sheets)]
