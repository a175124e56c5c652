"""What the detector's training minimises."""

from __future__ import annotations

import torch
from torch.nn import functional

from ..core.detection.architecture import CELL_PX, DIRECTION_CHANNELS, ROAD_CHANNELS, TYPE_CHANNELS
from ..core.network.roads import ROAD_TYPES
from .crops import Batch

# Not quite all, or any false road could pass as a service road.
_SERVICE_LEFT_OUT = 0.9
# The rarer types count for more.
_TYPE_WEIGHTS = torch.tensor([1.0, 1.4, 1.6])[:, None, None]


def unlabelled_service_loss(output: torch.Tensor, batch: Batch) -> torch.Tensor:
    """Where a set leaves service roads out, a clear road far from every label is one of them."""
    found = output[:, ROAD_CHANNELS].detach().sigmoid().mean(1, keepdim=True)
    road, taught = (functional.avg_pool2d(x, CELL_PX) for x in (batch.road, batch.taught))
    near_labels = functional.max_pool2d(road, 5, 1, 2) > 0.1
    weight = found * (found > 0.4) * ~near_labels * taught * batch.lacks_service
    surprise = -output[:, TYPE_CHANNELS].log_softmax(1)[:, [ROAD_TYPES.index("service")]]
    return 0.5 * (weight * surprise).sum() / ((road * taught).sum() + 1)


def detector_losses(output: torch.Tensor, batch: Batch) -> torch.Tensor:
    """The terms for road (cross entropy, Dice, the ribbon's core), type and direction."""
    chances = output[:, TYPE_CHANNELS].softmax(1)
    service = chances[:, [ROAD_TYPES.index("service")]] * batch.lacks_service
    labelled = functional.interpolate(1 - _SERVICE_LEFT_OUT * service, scale_factor=CELL_PX)
    # The chance of a road that this set would have labelled.
    found = functional.pixel_shuffle(output[:, ROAD_CHANNELS], CELL_PX).sigmoid() * labelled
    entropy = functional.binary_cross_entropy(found * (1 - 2e-6) + 1e-6, batch.road, batch.taught)
    found, road = found * batch.taught, batch.road * batch.taught
    dice = 1 - (2 * (found * road).sum() + 1) / (found.sum() + road.sum() + 1)
    core = (road > 0.99).float()  # where a miss breaks the network
    missed = 1 - ((found * core).sum() + 1) / (core.sum() + 1)

    on_road = functional.avg_pool2d(road, CELL_PX)
    weight = on_road * batch.type_weight * (batch.types * _TYPE_WEIGHTS).amax(1, keepdim=True)
    possible = (chances * batch.types).sum(1, keepdim=True)
    mistyped = -(weight * (possible + 1e-4).log()).sum() / (on_road.sum() + 1)
    turned = (output[:, DIRECTION_CHANNELS] - batch.direction).square().sum(1, keepdim=True)
    misdirected = (on_road * turned).sum() / (on_road.sum() + 1)
    return torch.stack([2 * entropy, 0.7 * dice, 0.15 * missed, 0.4 * mistyped, 0.2 * misdirected])


def imitation_loss(output: torch.Tensor, teacher: torch.Tensor) -> torch.Tensor:
    """How far an answer is from a better model's, on the scale of `detector_losses`."""
    road, found = teacher[:, ROAD_CHANNELS].sigmoid(), output[:, ROAD_CHANNELS].sigmoid()
    entropy = functional.binary_cross_entropy_with_logits(output[:, ROAD_CHANNELS], road)
    apart = (found - road).square().sum() / (found.square().sum() + road.square().sum() + 1)
    on_road = road.mean(1)
    types = teacher[:, TYPE_CHANNELS].softmax(1)
    mistyped = functional.cross_entropy(output[:, TYPE_CHANNELS], types, reduction="none")
    return 2 * entropy + 0.7 * apart + 0.3 * (on_road * mistyped).sum() / (on_road.sum() + 1)
