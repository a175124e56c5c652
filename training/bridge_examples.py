"""Squares for the bridge model: real crossings, and overpasses that are made of two real roads."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from scipy.spatial import cKDTree
from torch.nn import functional

from ..core import open_imagery, read_roads
from ..core.centerlines.bridge_model import PIXEL_M, SIDE_PX, squares_at
from ..core.network.index import LineIndex
from ..core.network.joining import join_lines
from ..core.network.polyline import left_of, unit
from .edge_examples import cross_sections

_KEPT_PX = 96  # larger than a square, so that one can be cut from it at any angle
_CLEAR_OF_OVERPASSES_M = 70.0
_MOST_JUNCTIONS = 24  # of a scene, besides its labelled ones
_NARROWEST_M = 5.0
_STEPS = (torch.arange(SIDE_PX) - (SIDE_PX - 1) / 2) * PIXEL_M
_DOWN, _ACROSS = _STEPS[None, None, :, None], _STEPS[None, None, None, :]


class Crossing(NamedTuple):
    """A model-labelled one. `upper` is the heading of the road on the bridge, if there is one."""

    point: np.ndarray
    upper: np.ndarray | None


def crossings_of(path: Path) -> list[Crossing]:
    labels = path.with_suffix(".crossings.geojson")
    found = []
    for feature in json.loads(labels.read_text())["features"] if labels.exists() else ():
        bearing = np.radians(feature["properties"]["upper"] or 0)
        upper = np.array([np.sin(bearing), np.cos(bearing)])
        point = np.array(feature["geometry"]["coordinates"])
        found.append(Crossing(point, upper if feature["properties"]["overpass"] else None))
    return found


class Squares(NamedTuple):
    """(n, 4, rows, columns) bytes, each with a road down its middle."""

    bridges: np.ndarray
    lower_roads: np.ndarray  # the same places, along the road under the bridge
    junctions: np.ndarray
    roads: np.ndarray
    road_widths_m: np.ndarray


def squares_of(path: Path) -> Squares:
    imagery = open_imagery(path).decoded_once()
    network = join_lines(read_roads(path.with_suffix(".roads.geojson")).in_frame(imagery.frame))
    crossings = crossings_of(path)
    overpasses = [each for each in crossings if each.upper is not None]
    above = np.reshape([each.point for each in overpasses], (-1, 2))
    upper = np.reshape([each.upper for each in overpasses], (-1, 2))
    around = above[:, None] + 16 * left_of(upper)[:, None] * np.array([[1], [-1]])
    ends = LineIndex(network.lines).nearest(around.reshape(-1, 2))[1].point.reshape(-1, 2, 2)

    arms = [arm for arms in network.nodes.values() if len(arms) > 2 for arm in arms]
    nodes = np.reshape([network[n].node(first) for n, first in arms], (-1, 2))
    level = np.reshape([each.point for each in crossings if each.upper is None], (-1, 2))
    is_chosen = np.random.default_rng(0).permutation(len(arms)) < _MOST_JUNCTIONS
    is_chosen &= cKDTree(above).query(nodes)[0] > _CLEAR_OF_OVERPASSES_M
    chosen = np.flatnonzero(is_chosen | (cKDTree(level).query(nodes)[0] < 3))
    headings = np.reshape(
        [network[arms[n][0]].heading_out(arms[n][1], 20) for n in chosen], (-1, 2)
    )

    sections = [s for s in cross_sections(path, imagery.frame) if (s.width_m or 0) > _NARROWEST_M]
    edges = np.reshape([section.coords[[0, -1]] for section in sections], (-1, 2, 2))
    places = [
        (above, upper),
        (above, unit(ends[:, 1] - ends[:, 0])),
        (nodes[chosen], headings),
        (edges.mean(1), left_of(unit(edges[:, 1] - edges[:, 0]))),
    ]
    squares = squares_at(imagery, *map(np.concatenate, zip(*places)), _KEPT_PX).round()
    parts = np.split(
        squares.astype(np.uint8), np.cumsum([len(points) for points, _ in places])[:-1]
    )
    return Squares(*parts, np.array([section.width_m for section in sections], np.float32))


def _uniform(count: int, low: float, high: float) -> torch.Tensor:
    return torch.empty(count, 1, 1, 1).uniform_(low, high)


def _chance(count: int, share: float) -> torch.Tensor:
    return (_uniform(count, 0, 1) < share).float()


def _sign(count: int) -> torch.Tensor:
    return 2 * _chance(count, 0.5) - 1


def _sampled(squares: np.ndarray, across: torch.Tensor, down: torch.Tensor) -> torch.Tensor:
    places = torch.stack(torch.broadcast_tensors(across[:, 0], down[:, 0]), -1)
    places = places / (squares.shape[-1] * PIXEL_M / 2)
    pixels = torch.from_numpy(squares).float()
    return functional.grid_sample(pixels, places, padding_mode="reflection", align_corners=False)


def _turned(angle: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    return _ACROSS * angle.cos() - _DOWN * angle.sin(), _ACROSS * angle.sin() + _DOWN * angle.cos()


def varied(squares: np.ndarray) -> torch.Tensor:
    """A little turned, moved, scaled and sheared, and mirrored."""
    count = len(squares)
    across, down = _turned(_uniform(count, -0.15, 0.15))
    down = down + across * _uniform(count, -0.35, 0.35)
    scale = _uniform(count, -0.25, 0.3).exp()
    across = across * scale * _sign(count) + _uniform(count, -3, 3)
    return _sampled(squares, across, down * scale * _sign(count) + _uniform(count, -4, 4))


def _within(offsets_m: torch.Tensor, half_m: torch.Tensor, soft_m: float = 1.0) -> torch.Tensor:
    return ((half_m - offsets_m.abs()) / soft_m + 0.5).clamp(0, 1)


def _road(
    squares: np.ndarray, widths_m: np.ndarray, angle: torch.Tensor
) -> tuple[torch.Tensor, ...]:
    """A road at an angle, perhaps twice side by side: its pixels, the offsets from the nearer
    middle, and its half width."""
    count, half_m = len(squares), torch.from_numpy(widths_m)[:, None, None, None] / 2
    across, down = _turned(angle)
    across = (across + _uniform(count, -2, 2)) * _sign(count)
    apart_m = _chance(count, 0.4) * (2 * half_m + _uniform(count, 2, 16))
    across = torch.where(across > apart_m / 2, across - apart_m, across)
    return _sampled(squares, across, down), across, half_m


def made_crossings(
    upper: tuple[np.ndarray, np.ndarray], lower: tuple[np.ndarray, np.ndarray], kind: str
) -> torch.Tensor:
    """Two real roads, one laid on the other. The one down the middle is `over`, `under` or `level`."""
    count = len(upper[0])
    straight, slanted = _uniform(count, -0.12, 0.12), np.pi / 2 + _uniform(count, -1, 1)
    angles = (slanted, straight) if kind == "under" else (straight, slanted)
    deck, off_deck, deck_m = _road(*upper, angles[0])
    ground, off_road, road_m = _road(*lower, angles[1])
    on_deck, on_road = _within(off_deck, deck_m), _within(off_road, road_m)
    paved = [
        (x[:, :3] * on).sum((2, 3), keepdim=True) / on.sum((2, 3), keepdim=True) + 1
        for x, on in ((deck, on_deck), (ground, on_road))
    ]
    spread = 0.05 if kind == "level" else 0.3
    deck[:, :3] *= paved[1] / paved[0] * (1 + spread * torch.randn(count, 1, 1, 1)).clamp(0.5, 1.7)
    # Away from the lower road, the upper one has its own surroundings.
    away = 1 - _within(off_road, road_m + _uniform(count, 4, 25), 8)
    if kind == "level":
        share = torch.maximum(_within(off_deck, deck_m + 1, 2), away)
        share = share * (
            1
            - _within(off_road, road_m + _uniform(count, 0, 3), 3)
            * (1 - _within(off_deck, deck_m - 2, 3) * _chance(count, 0.5))
        )
        return torch.lerp(ground, deck, share)
    deck_m = deck_m + _uniform(count, 0.3, 2)
    shadow = _within(off_deck - _uniform(count, -8, 8), deck_m) * (1 - away)
    ground[:, :3] *= 1 - shadow * _uniform(count, 0.35, 0.8)
    parapet = _within(off_deck.abs() - deck_m + 0.5, _uniform(count, 0.2, 0.8)) * (1 - away)
    deck[:, :3] *= 1 + parapet * _uniform(count, -0.3, 0.7)
    return torch.lerp(ground, deck, torch.maximum(_within(off_deck, deck_m), away))


def as_another_image(squares: torch.Tensor) -> torch.Tensor:
    count, colours = len(squares), squares[:, :3].clamp(1, 255) / 255
    grey = colours.mean(1, keepdim=True)
    colours = (grey + (colours - grey) * _uniform(count, -0.1, 1.5).clamp(min=0)).clamp(0.004, 1)
    colours = colours ** _uniform(count, -0.3, 0.3).exp() * (1 + 0.05 * torch.randn(count, 3, 1, 1))
    soft = functional.avg_pool2d(colours, 3, 1, 1, count_include_pad=False)
    colours = soft + (colours - soft) * _uniform(count, 0.2, 1.6)
    colours += torch.randn_like(grey) * _uniform(count, 0, 0.02)
    valid = squares[:, 3:] * (_turned(_uniform(count, 0, 6.3))[0] < _uniform(count, 12, 250))
    return torch.cat([colours.clamp(0, 1) * 255, valid], 1)
