"""Overpasses and level junctions, by cross-validation over the training scenes. It needs PyTorch."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..core import RoadNetwork, load_detector, open_imagery
from ..core.centerlines.bridge_model import bridge_chances
from ..core.centerlines.from_probability import network_from_probability
from ..core.cover.ground import open_ground
from ..core.detection.model import Model
from ..core.network.index import LineIndex
from ..core.network.polyline import norms
from ..training.bridge_examples import Crossing, crossings_of, squares_of
from ..training.train_bridges import trained, training_scenes
from .scenes import DATA

_FOLDS = 3
_AROUND_M = 96.0  # of the image that is read at each crossing
_NEAR_M = 8.0


def found_around(path: Path, crossing: Crossing, model: Model) -> RoadNetwork:
    extent = (*(crossing.point - _AROUND_M), *(crossing.point + _AROUND_M))
    imagery, detector = open_imagery(path, extent=extent), load_detector()
    return network_from_probability(
        detector.evidence(imagery, on_disk=False),
        threshold=detector.threshold,
        open_ground=open_ground(imagery),
        bridge_judge=partial(bridge_chances, imagery, model=model),
    )


def outcome(network: RoadNetwork, crossing: Crossing) -> bool:
    """At an overpass: whether both roads are there, without a junction. Else: whether a bridge is."""
    lower, upper = (
        LineIndex([r.coords for r in network if r.level == level]).nearest(crossing.point[None])[0][
            0
        ]
        < _NEAR_M
        for level in (0, 1)
    )
    if crossing.upper is None:
        return bool(upper)
    junctions = np.reshape([node for node, arms in network.nodes.items() if len(arms) > 2], (-1, 2))
    return bool(lower and upper and not (norms(junctions - crossing.point) < _NEAR_M).any())


def folds(scenes: list[Path]) -> Iterator[list[Path]]:
    """Each gets about as many overpasses."""
    ranked = sorted(scenes, key=lambda p: -sum(c.upper is not None for c in crossings_of(p)))
    return (ranked[first::_FOLDS] for first in range(_FOLDS))


def main() -> None:
    squares = {path: squares_of(path) for path in training_scenes(DATA)}
    apart: dict[bool, list[bool]] = {True: [], False: []}
    for held_back in folds(list(squares)):
        model = trained(of_scene for path, of_scene in squares.items() if path not in held_back)
        for path in held_back:
            for crossing in crossings_of(path):
                result = outcome(found_around(path, crossing, model), crossing)
                apart[crossing.upper is not None].append(result)
    for name, results in (
        ("overpasses that are no junction", apart[True]),
        ("level junctions taken apart", apart[False]),
    ):
        print(f"{name}: {sum(results)} of {len(results)}, {np.mean(results):.3f}")
