"""Deciding with one learned model which found stretches are road, and which gaps to close."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

import numpy as np
from scipy import ndimage

from ..detection.model import Model
from ..detection.reading import sigmoid
from ..detection.weights_file import RESOURCES, load_model
from ..network import Road, RoadNetwork
from ..network.index import LineIndex
from ..network.polyline import between, points_at, runs_of, smooth
from ..network.roads import Node
from ..network.sampling import STEP_M, sample_points
from ..network.topology import components, merge_chains, split_at
from .gaps import Closure, Judge, detour_m, open_ends
from .link_features import LONGEST_DETOUR_M, End, Link, Signs, end_among, features_of, link_of_road
from .onward_paths import onward_paths
from .open_ground import crosses_open_ground

# The chance of each link being road.
Scorer = Callable[[Sequence[Link], Signs], np.ndarray]

# Chosen on the held-back scenes. The least likely stretches go first, which changes the rest.
_LEAST_CHANCES = 0.12, 0.3, 0.4
_FOR_A_ROUTE = 0.4  # the share of that which is enough where routes depend on a link
LEAST_CHANCE_IN_A_MAP = 0.65  # whose dead ends are mostly real; set with the gap benchmark in view
# The rest are guesses.
_SHORTEST_STRETCH_STEPS = 3  # that is judged apart from the rest of its road
_LINKS_AT_ONCE, _PATHS_AT_ONCE = 4000, 1500
_RAY_STEPS = 200
_SMOOTHING_M = 5.0


@lru_cache(maxsize=1)
def link_model() -> Model:
    return load_model(RESOURCES / "link-model.roadline")


def chances(links: Sequence[Link], signs: Signs) -> np.ndarray:
    found = [np.empty(0)]
    for first in range(0, len(links), _LINKS_AT_ONCE):
        features = features_of(links[first : first + _LINKS_AT_ONCE], signs)
        found.append(sigmoid(link_model().run(features[None, None]).ravel()))
    return np.concatenate(found)


def _needed(links: Sequence[Link], least: float) -> np.ndarray:
    """Wrongly leaving out the only way between two roads costs more than its length."""
    is_only_way = [
        link.detour_m > LONGEST_DETOUR_M and all(end.roads for end in link.ends) for link in links
    ]
    return least * np.where(is_only_way, _FOR_A_ROUTE, 1)


def _cut_at_faint_stretches(network: RoadNetwork, signs: Signs) -> RoadNetwork:
    cuts = []
    for index, (road, strength) in enumerate(zip(network, sample_points(network, signs.strength))):
        is_faint = ~(strength >= 0.5)
        is_faint = ndimage.median_filter(is_faint, 2 * _SHORTEST_STRETCH_STEPS - 1, mode="mirror")
        steps = [step for run in runs_of(is_faint) for step in run if 0 < step < len(strength)]
        along = np.array(steps) * road.length / len(strength)
        cuts += [(index, *cut) for cut in zip(along.tolist(), points_at(road.coords, along))]
    return split_at(network, cuts)


def without_unlikely_roads(
    network: RoadNetwork, signs: Signs, scorer: Scorer = chances
) -> RoadNetwork:
    """Each faint stretch is judged by itself, and so is each clear one."""
    labels = components(network)
    is_clear = [(strength >= 0.5).any() for strength in sample_points(network, signs.strength)]
    # What is under the threshold all over can't be a faint part of a clear road.
    network = network.with_roads(compress(network, (np.bincount(labels, is_clear) > 0)[labels]))
    for least in _LEAST_CHANCES:
        network = _cut_at_faint_stretches(network, signs)
        links = [link_of_road(network, index) for index in range(len(network))]
        likely = scorer(links, signs) >= _needed(links, least)
        network = merge_chains(network.with_roads(r for r, kept in zip(network, likely) if kept))
    return network


def _link_of_closure(network: RoadNetwork, closure: Closure) -> Link:
    index, first = closure.start
    target = network[closure.target]
    if closure.other_end:
        arms = [target.leaving(closure.other_end[1])]
    elif node_arms := network.nodes.get(tuple(closure.line[-1].tolist())):
        arms = [network[n].leaving(way) for n, way in node_arms]
    else:
        arms = [
            between(target.coords, 0, closure.along)[::-1],
            between(target.coords, closure.along, np.inf),
        ]
    ends = End(1, network[index].leaving(first)), end_among(closure.line[::-1], arms)
    return Link(closure.line, ends, detour_m(network, closure, LONGEST_DETOUR_M), is_proposed=True)


def _accepted(
    links: Sequence[Link], signs: Signs, scorer: Scorer, least: float | None = None
) -> dict[int, float]:
    """By index, the chance of each proposed link that is likely, and crosses no open ground."""
    found = scorer(links, signs)
    likely = np.flatnonzero(found >= (least or _needed(links, _LEAST_CHANCES[-1]))).tolist()
    in_the_open = crosses_open_ground([links[n].line for n in likely], signs)
    return {n: float(found[n]) for n, is_open in zip(likely, in_the_open) if not is_open}


def judge_by_evidence(signs: Signs, scorer: Scorer = chances, least: float | None = None) -> Judge:
    """Trees, shadow and cars may be crossed, but neither open ground nor nodata."""

    def judge(network: RoadNetwork, closures: list[Closure]) -> list[Closure]:
        points = [points_at(each.line, np.linspace(0.1, 0.9, 9) * each.length) for each in closures]
        is_seen = ~np.isnan(signs.evidence.sample(np.reshape(points, (-1, 9, 2)))).any(1)
        closures = [closure for closure, seen in zip(closures, is_seen) if seen]
        links = [_link_of_closure(network, closure) for closure in closures]
        return [
            replace(closures[n], cost=-chance, confidence=chance)
            for n, chance in _accepted(links, signs, scorer, least).items()
        ]

    return judge


def _steps_on_the_image(paths: Sequence[np.ndarray], along: np.ndarray, signs: Signs) -> list[int]:
    """How many of the distances each path reaches before nodata. 0 if it meets none."""
    counts = []
    for first in range(0, len(paths), _PATHS_AT_ONCE):
        points = np.array([points_at(p, along) for p in paths[first : first + _PATHS_AT_ONCE]])
        counts += np.isnan(signs.evidence.sample(points)).argmax(1).tolist()
    return counts


def run_on_to_the_edge(
    network: RoadNetwork,
    signs: Signs,
    at_edge: set[Node],
    max_gap_m: float,
    scorer: Scorer = chances,
) -> tuple[RoadNetwork, set[Node]]:
    """Close likely gaps between a dead end and the image's edge. Also returns all ends there."""
    ends, tips, headings = open_ends(network, at_edge)
    if not ends:
        return network, at_edge
    straight = np.stack([tips, tips + max_gap_m * headings], 1)
    paths = [*straight, *onward_paths(signs, tips, headings, max_gap_m)]
    along = np.linspace(0, max_gap_m, _RAY_STEPS)
    inside = _steps_on_the_image(paths, along, signs)
    lines = [
        (ends[n % len(ends)], smooth(between(paths[n], 0, along[count - 1]), _SMOOTHING_M, 0.2))
        for n, count in enumerate(inside)
        if count > STEP_M * 2
    ]
    on_line, _ = LineIndex([line for _, line in lines]).crossings(LineIndex(network.lines))
    blocked = set(on_line.line[on_line.along > STEP_M].tolist())
    lines = [each for number, each in enumerate(lines) if number not in blocked]
    links = [
        Link(line, (End(1, network[n].leaving(first)), End(0)), np.inf, True)
        for (n, first), line in lines
    ]
    likeliest_last = sorted(_accepted(links, signs, scorer).items(), key=lambda each: each[1])
    added = {lines[n][0]: Road(links[n].line, "bridged", p) for n, p in likeliest_last}.values()
    return network.with_roads([*network, *added]), at_edge | {road.node(False) for road in added}
