"""Train the link model on the mistakes that the bundled detector makes in the training scenes.

Each round extracts every scene with the last round's model, and labels all that it had to judge.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import nn

from ..benchmarks.judging import labels
from ..core import load_detector, open_imagery
from ..core.centerlines.from_probability import LONGEST_LINK_M, network_from_probability
from ..core.centerlines.gaps import find_closures
from ..core.centerlines.link_features import ALIGNMENT, Link, Signs, features_of
from ..core.centerlines.links import judge_by_evidence
from ..core.centerlines.onward_paths import onward_paths
from ..core.cover.ground import open_ground
from ..core.detection import Detector
from ..core.detection.architecture import LINK_MODEL
from ..core.detection.model import Model
from ..core.detection.weights_file import RESOURCES, save_model
from ..core.imagery import Evidence
from ..core.network.index import LineIndex
from ..core.network.joining import join_lines
from ..core.network.polyline import points_at, run_lengths
from ..core.network.topology import distances_from
from .link_mistakes import hidden_at, with_gaps
from .scene_sets import scene_paths
from .torch_model import STARTING_CNN

_CREDITS = (
    "Roadline's link model. Trained on the detector's scenes; the model card has all credits."
)
# Of each set: every how manyth scene, whether the CNN reads it alone, and what its links count for.
_SETS = {
    "model-labelled": (1, False, 1.0),
    "openearthmap": (1, False, 1.0),
    "spacenet": (2, True, 0.5),
    "massachusetts": (6, True, 0.5),
}
_ROUNDS, _STEPS, _BATCH, _RATE = 2, 2000, 512, 4e-3
_NOISE = 0.4  # added to the features; with less, the model does worse on the held-back scenes
# The starting CNN never saw these, so it errs there as a detector does in a new place.
_UNSEEN_PLACES = ("banepa", "moravia", "namie", "tallinn")
_ON_A_ROAD_M, _UNSURE_M = 5.0, 6.0
_UNJOINED_SHARE = 0.3  # a guess; labels have gaps too
_SHARES = np.linspace(0, 1, 15)
# The shares of the scenes that are read as by a detector without directions, and that get trees.
_WITHOUT_EXTRA_PLANES, _WITH_HIDDEN_ROADS = 0.15, 0.35
_TURNED_WEIGHT = 0.05


class Scene(NamedTuple):
    path: Path
    signs: Signs
    weight: float


class Examples(NamedTuple):
    features: np.ndarray
    truth: np.ndarray
    weight: np.ndarray


class Truth:
    """A scene's labels, which say how much of a link is road."""

    def __init__(self, path: Path) -> None:
        sure, unsure = labels(path)
        self.roads = join_lines(sure)
        self._index, self._unsure = LineIndex(self.roads.lines), LineIndex(unsure.lines)
        self._lacks_service = path.parent.name == "massachusetts"

    def _route_m(self, roads: np.ndarray, along: np.ndarray, limit_m: float) -> float:
        (start, end), lengths = (self.roads[n] for n in roads), [np.inf]
        if start is end:
            lengths.append(abs(along[0] - along[1]))
        for first, lead in ((True, along[0]), (False, start.length - along[0])):
            routes = distances_from(self.roads, start.node(first), limit_m - lead)
            for last, rest in ((True, along[1]), (False, end.length - along[1])):
                lengths.append(lead + routes.get(end.node(last), np.inf) + rest)
        return min(lengths)

    def of(self, links: Sequence[Link], signs: Signs) -> tuple[np.ndarray, np.ndarray]:
        """The share of each that is road, and the share that the labels can judge.

        A link between two roads hardly counts unless the labels join those as directly.
        """
        lengths = np.array([run_lengths(link.line)[-1] for link in links])
        points = np.concatenate([points_at(k.line, _SHARES * n) for k, n in zip(links, lengths)])
        distances, places = self._index.nearest(points)
        on_road, is_unsure = distances <= _ON_A_ROAD_M, self._unsure.nearest(points)[0] <= _UNSURE_M
        if self._lacks_service and signs.evidence.extra_planes:
            is_unsure |= signs.evidence.sample_extra_planes(points)[:, 0] > 0.5
        on_road, is_unsure, roads, along = (
            each.reshape(len(links), -1) for each in (on_road, is_unsure, places.line, places.along)
        )
        known = (on_road | ~is_unsure).mean(1)
        truth = on_road.mean(1) / np.maximum(known, 1e-6)
        for n, link in enumerate(links):
            if link.is_proposed or all(end.roads for end in link.ends):
                limit_m = 1.4 * lengths[n] + 12
                is_joined = on_road[n, [0, -1]].all() and (
                    self._route_m(roads[n, [0, -1]], along[n, [0, -1]], limit_m) <= limit_m
                )
                truth[n] = truth[n] if is_joined else _UNJOINED_SHARE * truth[n] ** 2
            else:
                # Near a junction, any line lies on a road.
                away = np.abs(_SHARES - bool(link.ends[1].roads)) * lengths[n] > _ON_A_ROAD_M
                truth[n] = on_road[n, away].sum() / max(1, (on_road | ~is_unsure)[n, away].sum())
        return truth, known**2 * np.sqrt(lengths.clip(10, 150) / 20)


def examples_of(scene: Scene, model: nn.Module | None, rng: np.random.Generator) -> list[Examples]:
    """From an extraction, and from the labels with gaps cut into them."""
    truth, signs, found = Truth(scene.path), scene.signs, []
    if not len(truth.roads):
        return []
    broken, gaps = with_gaps(truth.roads, rng)
    if rng.random() < _WITH_HIDDEN_ROADS:
        signs = replace(signs, evidence=hidden_at(signs.evidence, gaps, rng.uniform(0, 0.5) ** 2))
    if rng.random() < _WITHOUT_EXTRA_PLANES:
        signs = replace(signs, evidence=Evidence(signs.evidence.grid, signs.evidence.read_encoded))

    def scorer(links: Sequence[Link], _: Signs) -> np.ndarray:
        if not links:
            return np.empty(0)
        features = features_of(links, signs)
        right, weight = truth.of(links, scene.signs)
        found.append(Examples(features, right, weight * scene.weight))
        if model is None:  # the first round goes by the evidence in each link's middle
            return np.array(
                [signs.strength(points_at(k.line, run_lengths(k.line)[-1] / 2)) for k in links]
            )
        with torch.no_grad():
            return model(torch.from_numpy(features)).sigmoid().numpy().ravel()

    network_from_probability(
        signs.evidence,
        threshold=signs.threshold,
        open_ground=signs.open_ground,
        scorer=scorer,
    )
    judge_by_evidence(signs, scorer)(
        broken, find_closures(broken, max_gap_m=LONGEST_LINK_M, guide=partial(onward_paths, signs))
    )
    return found


def with_turned_copies(examples: Examples) -> Examples:
    """A line across the road that the detector sees is no road. The scenes have too few of those."""
    along = examples.features[:, ALIGNMENT][:, 0] > 0.7
    turned = examples.features[along]
    turned[:, ALIGNMENT] = np.c_[-turned[:, ALIGNMENT][:, 0], -np.ones(len(turned))]
    copies = turned, np.zeros(len(turned)), _TURNED_WEIGHT * examples.weight[along]
    return Examples(*map(np.concatenate, zip(examples, copies)))


def fitted(examples: Examples) -> nn.Sequential:
    """A network with the layers of `LINK_MODEL`, which takes the features as they are."""
    x, truth, weight = (torch.from_numpy(each).float() for each in examples)
    mean, deviation = x.mean(0), x.std(0) + 0.05
    x = (x - mean) / deviation
    layers = [nn.Linear(*layer.channels) for layer in LINK_MODEL]
    model = nn.Sequential(*(part for layer in layers for part in (layer, nn.ReLU())))[:-1]
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=0.1)
    for step, chosen in enumerate(
        torch.multinomial(weight, _STEPS * _BATCH, True).view(_STEPS, -1)
    ):
        optimiser.param_groups[0]["lr"] = _RATE * (1 - step / _STEPS)
        logits = model(x[chosen] + _NOISE * torch.randn(_BATCH, x.shape[1]))[:, 0]
        nn.functional.binary_cross_entropy_with_logits(logits, truth[chosen]).backward()
        optimiser.step()
        optimiser.zero_grad()
    with torch.no_grad():
        layers[0].weight /= deviation
        layers[0].bias -= layers[0].weight @ mean
    return model


def trained(scenes: Sequence[Scene]) -> dict[str, np.ndarray]:
    torch.manual_seed(0)
    rng, model, parts = np.random.default_rng(0), None, []
    for _ in range(_ROUNDS):
        parts += [part for scene in scenes for part in examples_of(scene, model, rng)]
        model = fitted(with_turned_copies(Examples(*map(np.concatenate, zip(*parts)))))
        print(f"learned from {sum(len(part.truth) for part in parts)} links", flush=True)
    weights = {}
    for layer, linear in zip(LINK_MODEL, model[::2]):
        weights[f"{layer.name}.weight"] = linear.weight.detach().numpy().T[None, None]
        weights[f"{layer.name}.bias"] = linear.bias.detach().numpy()
    return weights


def _scene(path: Path, detector: Detector, weight: float) -> Scene:
    imagery = open_imagery(path)
    evidence = detector.evidence(imagery, on_disk=False)
    return Scene(path, Signs(evidence, detector.threshold, open_ground(imagery)), weight)


def _scenes(data: Path) -> Iterator[Scene]:
    for name, (every, fast, weight) in _SETS.items():
        for path in scene_paths(data, name)[::every]:
            yield _scene(path, load_detector(fast=fast), weight)
    starting = load_detector(STARTING_CNN)
    for path in scene_paths(data, "model-labelled"):
        if path.name.startswith(_UNSEEN_PLACES):
            yield _scene(path, starting, 1.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    options = parser.parse_args()
    model = Model("link-model", trained(list(_scenes(options.data))), 1.0, _CREDITS)
    save_model(model, RESOURCES / "link-model.roadline")


if __name__ == "__main__":
    main()
