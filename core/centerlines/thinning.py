"""From a mask to chains of pixels: Zhang-Suen thinning, tile by tile."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..detection.skeleton import fill_holes, thin
from ..foundation.parallel import OnDemand, map_in_order
from ..foundation.progress import SILENT, Progress
from ..imagery import Evidence, Grid, Window
from ..imagery.evidence import CERTAIN, NO_DATA
from ..network.roads import Road, RoadNetwork
from ..network.topology import merge_chains

# From a tile's encoded evidence and where that is valid, to where it is road.
ToMask = Callable[[np.ndarray, np.ndarray], np.ndarray]

# These numbers are guesses.
_WIDEST_M = 60.0  # a motorway with both carriageways and a junction's lanes
_ROUNDS_PER_PIXEL = 0.75  # of a road's width: a half, and more where the road runs diagonally
# A hole in a mask that a few cars or a lorry leave.
_HOLE_M2 = 30.0
_LONGEST_HOLE_M = 16
_FILTER_REACH_PX = 12  # of `to_mask`, and of centring
# A pixel is drawn towards the evidence within about a road's half width, but stays in its own square.
_CENTRING_RADIUS_PX = 4.3
_MOST_SHIFT_PX = 0.45
_FEW_VERTICES = 8  # a line this short keeps all of them


def _links(skeleton: np.ndarray, core: tuple[slice, slice]) -> np.ndarray:
    """(n, 2) flat indices of neighbouring pixels, the first of which lies in the core."""
    width = skeleton.shape[1]
    flat = skeleton.ravel()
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
    tails, heads = np.concatenate([links, links[:, ::-1]]).T
    breaks = stops | (np.bincount(tails, minlength=len(stops)) != 2)
    # Within a chain, the next pixel is the sum of both neighbours less the one before.
    both = np.bincount(tails, heads, len(stops)).astype(int).tolist()
    is_break = breaks.tolist()
    walked: set[tuple[int, int]] = set()

    def walk(start: int, here: int) -> list[int]:
        chain = [start, here]
        while not is_break[here] and here != start:
            here = both[here] - chain[-2]
            chain.append(here)
        walked.add((here, chain[-2]))
        return chain

    firsts = zip(tails[breaks[tails]].tolist(), heads[breaks[tails]].tolist())
    chains = [walk(*link) for link in firsts if link not in walked]
    in_a_chain = breaks.copy()
    in_a_chain[[pixel for chain in chains for pixel in chain]] = True
    for start, second in links[~in_a_chain[links[:, 0]]].tolist():  # closed rings
        if not in_a_chain[start]:
            chains.append(walk(start, second))
            in_a_chain[chains[-1]] = True
    return chains


def _centred(pixels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Offsets towards the evidence's middle, which undo the half-pixel bias of thinning."""
    reach = int(_CENTRING_RADIUS_PX)
    offsets = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    offsets = offsets[np.hypot(*offsets.T) <= _CENTRING_RADIUS_PX]
    # Whole numbers, so that two tiles get the very same answer for a pixel that they share.
    weights = values.ravel()[pixels[:, None] + offsets @ (values.shape[1], 1)].astype(np.int32)
    shifts = 2 * (weights @ offsets) / np.maximum(weights.sum(1), 1)[:, None]
    return np.clip(shifts, -_MOST_SHIFT_PX, _MOST_SHIFT_PX)


def above_half(values: np.ndarray, _valid: np.ndarray) -> np.ndarray:
    return values > CERTAIN // 2


def _without_solid_parts(skeleton: np.ndarray) -> np.ndarray:
    """What thinning has left solid is too wide for a road: a square, a roof or a lake."""
    corners = skeleton[2:, 2:] & skeleton[:-2, :-2] & skeleton[2:, :-2] & skeleton[:-2, 2:]
    if not (corners & skeleton[1:-1, 1:-1]).any():
        return skeleton
    return skeleton & ~ndimage.maximum_filter(ndimage.minimum_filter(skeleton, 3), 5)


@dataclass(frozen=True)
class _TileTracer:
    """The work on one tile. It holds no evidence, so it can go to any machine."""

    grid: Grid
    to_mask: ToMask
    rounds: int
    hole_px: float
    hole_span_px: int

    def window(self, tile: Window) -> Window:
        """All that can change the tile's own skeleton."""
        return tile.grown(self.rounds + self.hole_span_px + _FILTER_REACH_PX)

    def __call__(self, job: tuple[Window, np.ndarray]) -> list[np.ndarray]:
        """The lines in a tile, from the encoded evidence of its `window`."""
        tile, encoded = job
        window = self.window(tile)
        valid = encoded != NO_DATA
        if not valid.any():
            return []
        values = encoded * valid
        mask = self.to_mask(values, valid)
        if not mask.any():
            return []
        filled = fill_holes(mask, self.hole_px, self.hole_span_px)
        skeleton = _without_solid_parts(thin(filled, self.rounds))
        pixels, links = np.unique(_links(skeleton, tile.within(window)), return_inverse=True)
        cells = np.c_[np.divmod(pixels, window.shape[1])] + window[:2]
        on_seam = ((cells <= tile[:2]) | (cells + 1 >= tile[2:])).any(1)
        points = self.grid.to_map(cells + _centred(pixels, values))
        return [points[chain] for chain in _chains(links.reshape(-1, 2), on_seam)]


def trace_skeleton(
    evidence: Evidence,
    *,
    to_mask: ToMask = above_half,
    widest_m: float = _WIDEST_M,
    hole_m2: float = _HOLE_M2,
    executor: Executor | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """The skeleton of a whole scene, pixel for pixel the same whatever the tile size."""
    grid = evidence.grid
    tracer = _TileTracer(
        grid,
        to_mask,
        rounds=math.ceil(_ROUNDS_PER_PIXEL * widest_m / grid.pixel_m),
        hole_px=hole_m2 / grid.pixel_m**2,
        hole_span_px=math.ceil(_LONGEST_HOLE_M / grid.pixel_m),
    )
    wanted = [
        t for t in evidence.tiling.covering() if not evidence.is_known_empty(tracer.window(t))
    ]
    jobs = OnDemand(lambda tile: (tile, evidence.read_encoded(tracer.window(tile))), wanted)
    tiles = map_in_order(tracer, jobs, progress, executor)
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
    return road.with_coords(
        np.vstack([line[:-1:2], line[-1]]) if len(line) > _FEW_VERTICES else line
    )
