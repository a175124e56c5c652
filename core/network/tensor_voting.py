"""Judging gaps by tensor voting, after Zhou et al.: no image, only the lines' own continuation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .gaps import Bridge, Judge
from .polyline import cross, frames_at, left_of, midpoints
from .roads import RoadNetwork

MIN_SALIENCY = 0.3
_TOKEN_M = 2.0
_ASIDE_M = np.linspace(-3, 3, 7)


def stick_saliency(
    tokens: np.ndarray, headings: np.ndarray, points: np.ndarray, sigma: float
) -> np.ndarray:
    """The difference of the eigenvalues of the tensor that the tokens' votes add up to at points."""
    offsets = points[..., None, :] - tokens
    ahead, aside = (offsets * headings).sum(-1), cross(headings, offsets)
    angle = np.arctan(aside / np.where(ahead == 0, 1e-9, ahead))
    distance = np.maximum(np.hypot(ahead, aside), 1e-9)
    arc, curvature = distance / np.sinc(angle / np.pi), 2 * np.sin(angle) / distance
    weight = -16 * np.log(0.1) * (sigma - 1) / np.pi**2
    votes = np.exp(-(arc**2 + weight * curvature**2) / sigma**2) * (np.abs(angle) <= np.pi / 4)
    # A stick tensor is its direction doubled; the osculating circle turns by twice the angle.
    directions = np.arctan2(headings[:, 1], headings[:, 0]) + 2 * angle
    return np.abs((votes * np.exp(2j * directions)).sum(-1))


def judge_by_tensor_voting(max_gap_m: float) -> Judge:
    """A bridge must lie on a ridge of saliency that never sinks below the paper's 0.3."""
    sigma = max(2.0, 0.75 * max_gap_m)

    def saliency_along(network: RoadNetwork, bridge: Bridge) -> float:
        arms = [arm for arm in (bridge.start, bridge.other_end) if arm]
        places = [midpoints(min(network[index].length, 2 * sigma), _TOKEN_M) for index, _ in arms]
        frames = [frames_at(network[i].leaving(first), at) for (i, first), at in zip(arms, places)]
        tokens, directions = (np.concatenate(part) for part in zip(*frames))
        # A road's side has no direction to offer, so the one end need not reach all the way.
        along = np.linspace(0.15, 0.85 if bridge.other_end else 0.6, 7) * bridge.length
        points, headings = frames_at(bridge.line, along, 1.0)
        around = points[:, None] + _ASIDE_M[:, None] * left_of(headings)[:, None]
        unbroken = np.exp(-((np.concatenate(places) / sigma) ** 2)).sum()
        return float(stick_saliency(tokens, directions, around, sigma).max(1).min() / unbroken)

    def judge(network: RoadNetwork, bridges: list[Bridge]) -> list[Bridge]:
        accepted = []
        for bridge in bridges:
            saliency = saliency_along(network, bridge)
            saliency *= np.cos(np.radians(bridge.turn)) ** (1 if bridge.other_end else 3)
            if saliency >= MIN_SALIENCY:
                cost = (1 - min(saliency, 1.0)) + (0 if bridge.other_end else 0.5)
                accepted.append(replace(bridge, cost=cost, confidence=min(saliency, 1.0)))
        return accepted

    return judge
