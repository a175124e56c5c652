"""From a mask to chains of pixels: Zhang-Suen thinning, tile by tile."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..foundation.parallel import map_in_order
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, Window
from ..imagery.evidence import CERTAIN, NO_DATA
from .roads import Road, RoadNetwork
from .topology import merge_chains

_RING = np.array([(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)])


def _removable(second_pass: bool) -> np.ndarray:
    """Zhang and Suen's test for each of the 256 neighbourhoods."""
    ring = (np.arange(256)[:, None] >> np.arange(8)) & 1
    north, east, south, west = np.roll(ring[:, ::2], 2 * second_pass, 1).T
    one_arc = (np.roll(ring, -1, 1) > ring).sum(1) == 1
    # Three neighbours, not two (Lü and Wang), or diagonal lines are eaten from their ends.
    count = (ring.sum(1) >= 3) & (ring.sum(1) <= 6)
    return one_arc & count & (north * east * south == 0) & (east * south * west == 0)


_PASSES = _removable(False), _removable(True)


def thin(mask: np.ndarray, max_rounds: int = 10_000) -> np.ndarray:
    """The skeleton of a mask. Only pixels on the rim are ever looked at."""
    image = np.pad(mask, 1).astype(np.uint8)
    flat, ring = image.ravel(), _RING @ (image.shape[1], 1)
    inner = image[:-2, 1:-1] & image[2:, 1:-1] & image[1:-1, :-2] & image[1:-1, 2:]
    queued = np.pad(image[1:-1, 1:-1] > inner, 1).ravel()
    rim = np.flatnonzero(queued)
    for _ in range(max_rounds):
        removed = 0
        for removable in _PASSES:
            codes = np.zeros(len(rim), np.uint8)
            for bit, offset in enumerate(ring):
                codes |= flat[rim + offset] << np.uint8(bit)
            going = removable[codes]
            gone, fresh = rim[going], [rim[~going]]
            flat[gone] = 0
            for offset in ring[::2]:
                exposed = gone + offset
                fresh.append(exposed[flat[exposed] > queued[exposed]])
                queued[fresh[-1]] = True
            rim, removed = np.concatenate(fresh), removed + len(gone)
        if not removed:
            break
    return image[1:-1, 1:-1].astype(bool)


def fill_holes(mask: np.ndarray, up_to_px: float, max_span_px: int) -> np.ndarray:
    """Fill small holes, such as cars, which thinning would turn into loops."""
    labels, _ = ndimage.label(~mask)
    filled = mask.copy()
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        inside = all(s.start > 0 and s.stop < size for s, size in zip(box, mask.shape))
        if inside and max(s.stop - s.start for s in box) <= max_span_px:
            hole = labels[box] == number
            if hole.sum() <= up_to_px:
                filled[box] |= hole
    return filled


def _links(skeleton: np.ndarray, core: tuple[slice, slice]) -> np.ndarray:
    """(n, 2) flat indices of neighbouring pixels, the first of which lies in the core."""
    width, flat = skeleton.shape[1], skeleton.ravel()
    rows, columns = np.nonzero(skeleton[core])
    own = (rows + core[0].start) * width + columns + core[1].start
    east, south, west = flat[own + 1], flat[own + width], flat[own - 1]
    linked = {  # a diagonal is no link where a corner pixel already joins the two
        1: east,
        width: south,
        width + 1: flat[own + width + 1] & ~east & ~south,
        width - 1: flat[own + width - 1] & ~west & ~south,
    }
    return np.concatenate([np.c_[own[has], own[has] + step] for step, has in linked.items()])


def _chains(links: np.ndarray, stops: np.ndarray) -> list[list[int]]:
    """Walk the links between pixels numbered from 0, breaking at forks, ends and `stops`."""
    neighbours: list[list[int]] = [[] for _ in stops]
    for a, b in links.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    breaks = stops | (np.bincount(links.ravel(), minlength=len(stops)) != 2)
    is_break, chains = breaks.tolist(), []
    for start in [*np.flatnonzero(breaks).tolist(), *range(len(stops))]:  # then closed rings
        while neighbours[start]:
            chain = [start]
            while len(chain) == 1 or not (is_break[chain[-1]] or chain[-1] == start):
                following = neighbours[chain[-1]].pop()
                neighbours[following].remove(chain[-1])
                chain.append(following)
            chains.append(chain)
    return chains


def _centred(pixels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Offsets towards the evidence's middle, which undo the half-pixel bias of thinning."""
    offsets = np.mgrid[-4:5, -4:5].reshape(2, -1).T
    offsets = offsets[np.hypot(*offsets.T) <= 4.3]
    # Whole numbers, so that two tiles get the very same answer for a pixel that they share.
    weights = values.ravel()[pixels[:, None] + offsets @ (values.shape[1], 1)].astype(np.int32)
    return np.clip(2 * (weights @ offsets) / np.maximum(weights.sum(1), 1)[:, None], -0.45, 0.45)


def above_half(values: np.ndarray, _valid: np.ndarray) -> np.ndarray:
    return values > CERTAIN // 2


def trace_skeleton(
    evidence: Evidence,
    *,
    to_mask: Callable[[np.ndarray, np.ndarray], np.ndarray] = above_half,
    widest_m: float = 60.0,
    hole_m2: float = 30.0,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """The skeleton of a whole scene, pixel for pixel the same whatever the tile size."""
    grid = evidence.grid
    rounds = math.ceil(0.75 * widest_m / grid.pixel_m)
    span = math.ceil(16 / grid.pixel_m)

    def trace_tile(tile: Window) -> list[np.ndarray]:
        window = tile.grown(rounds + span + 12)
        values = evidence.read_encoded(window)
        valid = values != NO_DATA
        values[~valid] = 0
        mask = to_mask(values, valid)
        if not mask.any():
            return []
        skeleton = thin(fill_holes(mask, hole_m2 / grid.pixel_m**2, span), rounds)
        # What is still solid is too wide for a road: a square, a roof or a lake.
        if (
            skeleton[2:, 2:]
            & skeleton[:-2, :-2]
            & skeleton[2:, :-2]
            & skeleton[:-2, 2:]
            & skeleton[1:-1, 1:-1]
        ).any():
            skeleton &= ~ndimage.maximum_filter(ndimage.minimum_filter(skeleton, 3), 5)
        pixels, links = np.unique(_links(skeleton, tile.within(window)), return_inverse=True)
        cells = np.c_[np.divmod(pixels, window.shape[1])] + window[:2]
        on_seam = ((cells <= tile[:2]) | (cells + 1 >= tile[2:])).any(1)
        points = grid.to_map(cells + _centred(pixels, values))
        return [points[chain] for chain in _chains(links.reshape(-1, 2), on_seam)]

    tiles = map_in_order(trace_tile, evidence.tiling.covering(), progress)
    joined = merge_chains(RoadNetwork((Road(line) for lines in tiles for line in lines), grid.crs))
    roads = [_in_standard_form(road, joined) for road in joined]
    return joined.with_roads(sorted(roads, key=lambda road: road.coords[:2].tolist()))


def _in_standard_form(road: Road, network: RoadNetwork) -> Road:
    """Start and direction that don't depend on the tiles' seams, and half the vertices."""
    line = road.coords
    if road.node(True) == road.node(False) and network.degree(road, True) == 2:
        line = np.roll(line[:-1], -int(np.lexsort(line[:-1].T)[0]), 0)
        line = np.vstack([line, line[0]])
    line = line if line[:2].tolist() <= line[:-3:-1].tolist() else line[::-1]
    return road.with_coords(np.vstack([line[:-1:2], line[-1]]) if len(line) > 8 else line)
