"""More examples from the streets that have a labelled section, as a first edge model reads them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

from ..core import open_imagery, read_roads
from ..core.detection.model import Model
from ..core.network.index import LineIndex
from ..core.network.polyline import run_lengths
from ..core.widths.following import Edges
from ..core.widths.measuring import Measurer
from ..core.widths.profiles import FINEST_PIXEL_M, STEP_M, profiles_at
from ..core.widths.streets import streets_of
from .edge_examples import ALONG_M, Strips, cross_sections, cut_strips

_ON_THE_STREET_M, _AGREEING_M, _FARTHEST_M = 4.0, 0.7, 160.0
_STRIP_STEPS, _EVERY_STEPS = 13, 8
_LEAST_TRUST = 0.2  # low, so that stretches under trees are taught too


def _vouched_for(edges: Edges, along_m: np.ndarray, widths_m: np.ndarray) -> np.ndarray:
    """The steps up to which the street keeps the width of a section that was read right."""
    vouched = np.zeros(len(edges.along_m), bool)
    for along, width in zip(along_m, widths_m):
        away = np.abs(edges.along_m - along)
        agreeing = (np.abs(edges.width_m - width) < _AGREEING_M) & (edges.trust > 0)
        runs, _ = ndimage.label(agreeing & (away < _FARTHEST_M))
        vouched |= (runs > 0) & (runs == runs[away.argmin()])
    return vouched


def strips_between_sections(path: Path, model: Model) -> Iterator[Strips]:
    imagery = open_imagery(path)
    sections = [each for each in cross_sections(path, imagery.frame) if each.width_m]
    if not sections:
        return
    middles = np.array([section.coords.mean(0) for section in sections])
    widths_m = np.array([section.width_m for section in sections])
    grid = imagery.grid_no_finer_than(FINEST_PIXEL_M)
    patch, measure = imagery.read(grid), Measurer(imagery, grid, model)
    for street in streets_of(
        read_roads(path.with_suffix(".roads.geojson")).in_frame(imagery.frame)
    ):
        distances, places = LineIndex([street.line]).nearest(middles)
        if not (near := distances < _ON_THE_STREET_M).any():
            continue
        (edges,) = measure([(street, np.empty(0))])
        usable = _vouched_for(edges, places.along[near], widths_m[near])
        usable = ndimage.minimum_filter1d(usable, _STRIP_STEPS, mode="constant")
        usable &= ndimage.uniform_filter1d(edges.trust, _STRIP_STEPS) > _LEAST_TRUST
        if len(steps := np.flatnonzero(usable)[::_EVERY_STEPS]):
            points, normals = profiles_at(street.line, edges.along_m).swapaxes(0, 1)
            line = ndimage.gaussian_filter1d(
                points + edges.middle_m[:, None] * normals, 2 / STEP_M, 0
            )
            profiles = profiles_at(line, run_lengths(line)[steps, None] + ALONG_M)
            yield cut_strips(patch, profiles, edges.width_m[steps], imagery.pixel_m)
