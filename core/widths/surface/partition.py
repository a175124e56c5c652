"""Sharing out the ground among outlines that overlap, so that neighbours have the same border."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from ...foundation.libraries import rings_of
from ...foundation.progress import Progress
from ...imagery.shapes import parts_of
from ...network.topology import label_components
from .faces import Faces

_NOBODY = -1
# Guesses. A smaller or thinner hole is no traffic island, and such a patch no road of its own.
_SCRAP_M2 = 4.0
_THIN_M = 0.3
_DUST_M2 = 1e-3
_SCRAP_ROUNDS = 3  # a scrap may border only on other scraps


@dataclass
class Outline:
    """A stretch of one road's surface. It gives way to the streets that it `yields_to`.

    Otherwise the outline with the lower `rank` gets the ground that two of them cover.
    """

    road: int
    street: int
    rank: tuple[float, ...]
    shapes: list[Any] = field(default_factory=list)
    yields_to: set[int] = field(default_factory=set)


def _claims(
    outlines: Sequence[Outline], rings: Sequence[Any], faces: Faces, progress: Progress
) -> np.ndarray:
    """The road that gets each face."""
    covering = defaultdict(list)
    for number, (outline, own_rings) in enumerate(zip(outlines, rings)):
        progress.report(number / len(outlines))
        for face in faces.inside(own_rings).tolist() if own_rings else ():
            covering[face].append(outline)
    owners = np.full(faces.count, _NOBODY)
    for face, rivals in covering.items():
        streets = {each.street for each in rivals}
        owners[face] = min(rivals, key=lambda o: (bool(o.yields_to & streets), o.rank)).road
    return owners


def _without_scraps(faces: Faces, owners: np.ndarray) -> np.ndarray:
    """Give each small hole, and each sliver of a road, to the road that it borders on most."""
    here, beyond, lengths = faces.here, faces.beyond, faces.length
    for _ in range(_SCRAP_ROUNDS):
        other = np.r_[owners, _NOBODY][beyond]
        inner = (beyond >= 0) & (other == owners[here])
        patches = label_components(np.c_[here[inner], beyond[inner]], faces.count)
        sizes = np.bincount(patches, faces.areas)
        perimeters = np.bincount(patches[here], lengths * ~inner)
        is_scrap = (sizes < _SCRAP_M2) | (2 * sizes < _THIN_M * perimeters)
        usable = is_scrap[patches[here]] & (other != _NOBODY) & ~is_scrap[patches[beyond]]
        if not usable.any():
            break
        scraps, rows = np.unique(patches[here[usable]], return_inverse=True)
        shared = sparse.csr_matrix((lengths[usable], (rows, other[usable])))
        heirs = np.full(len(sizes), _NOBODY)
        heirs[scraps] = np.ravel(shared.argmax(axis=1))
        owners = np.where(heirs[patches] == _NOBODY, owners, heirs[patches])
    return owners


def _union(shapes: Sequence[Any]) -> Any:
    return shapes[0] if len(shapes) == 1 else unary_union(shapes)


def partition(outlines: Sequence[Outline], progress: Progress) -> dict[int, MultiPolygon]:
    """The surface of each road that has one. They neither overlap nor leave gaps between them."""
    rings: list[list[np.ndarray]] = []
    for outline in outlines:
        progress.report(0.2 * len(rings) / len(outlines))
        rings.append([ring for part in rings_of(_union(outline.shapes)) for ring in part])
    faces = Faces([ring for own in rings for ring in own])
    if not faces.count:
        return {}
    owners = _without_scraps(faces, _claims(outlines, rings, faces, progress.part(0.5, 0.7)))
    by_road = defaultdict(list)
    for face, owner in enumerate(owners.tolist()):
        if owner != _NOBODY:
            by_road[owner].append(face)
    surfaces = {}
    for number, (road, own) in enumerate(by_road.items()):
        progress.report(0.7 + 0.3 * number / len(by_road))
        if faces.areas[own].sum() > _DUST_M2:
            shape = _union([faces.polygons[face] for face in own])
            surfaces[road] = MultiPolygon(list(parts_of(shape, "Polygon")))
    return surfaces
