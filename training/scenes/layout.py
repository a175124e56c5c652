"""Where the streets of a generated scene run. Coordinates are metres east and south."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString


@dataclass(frozen=True)
class Style:
    """A kind of landscape. Pairs are ranges to draw from; single numbers are shares."""

    block_m: tuple[float, float]
    width_m: tuple[float, float]
    bend_m: float
    grounds: tuple[str, ...]
    unpaved: float
    pavements: float
    built: float
    building_m: tuple[float, float]
    setback_m: tuple[float, float]
    height_m: float
    trees: float
    cars: float
    parking: float
    shadow: tuple[float, float] = (0.35, 0.85)  # the share of the light that a shadow takes
    lean: float = 0.0  # how far a roof may stand off its footprint, per metre of height
    walls: float = 0.0  # the share of buildings that stand in a walled yard
    fields: bool = False
    winding_m: float = 0.0  # how far a street strays from its line in the grid
    avenues: float = 0.55  # the most of a street's tree pits that hold a tree
    skylights: float = 0.0  # the share of flat roofs with rows of them
    railways: int = 0


STYLES = {
    "suburb": Style((65, 150), (5, 11), 14, ("grass", "dry"), 0, 0.5, 0.9, (9, 17), (4, 13), 7, 1.0, 0.5, 0.04),
    "leafy": Style((70, 150), (7, 14), 12, ("grass", "paved"), 0, 0.7, 1, (11, 22), (3, 9), 12, 2.2, 0.8, 0.04),
    "downtown": Style((55, 130), (7, 20), 2, ("paved", "paved", "dry"), 0, 1, 1, (12, 42), (2, 5), 22, 0.4, 1, 0.2),
    "village": Style((40, 90), (3, 8), 10, ("soil", "sand", "paved"), 0.6, 0, 1, (6, 14), (0, 2), 6, 0.25, 0.1, 0),
    "farmland": Style((150, 330), (3, 7), 30, ("grass", "soil", "dry"), 0.7, 0, 0.06, (7, 18), (3, 14), 5, 0.3, 0.03, 0),
    "desert": Style((120, 330), (3, 9), 26, ("sand", "soil"), 0.7, 0, 0.15, (6, 14), (3, 16), 4, 0.04, 0.03, 0),
    "highway": Style((130, 240), (7, 14), 12, ("grass", "dry", "paved"), 0, 0.4, 0.6, (18, 50), (6, 20), 9, 0.4, 0.8, 0.35),
    "motorway": Style((130, 240), (9, 24), 8, ("paved", "dry", "grass"), 0, 0.7, 1, (12, 40), (4, 14), 9, 0.4, 1, 0.3),
    "towers": Style((55, 140), (6, 18), 2, ("paved",), 0, 1, 1, (16, 45), (2, 5), 55, 0.35, 1, 0.25, shadow=(0.6, 0.9), lean=0.15),
    "lanes": Style((22, 60), (2.8, 6.5), 5, ("paved", "paved", "dry"), 0.05, 0.2, 1, (6, 13), (0, 0.8), 9, 0.2, 0.3, 0.03, shadow=(0.45, 0.85), lean=0.15, winding_m=2),
    "earth": Style((30, 90), (3, 10), 8, ("soil", "sand", "sand", "paved"), 0.9, 0, 1, (7, 20), (0, 2), 4, 0.2, 0.05, 0, walls=0.5, winding_m=3),
    "crops": Style((110, 300), (2.8, 6), 22, ("grass", "soil", "dry"), 0.75, 0, 0.08, (6, 16), (2, 12), 4, 0.2, 0.02, 0, fields=True, winding_m=7),
    "hamlet": Style((70, 200), (3, 6), 20, ("grass", "soil", "dry"), 0.55, 0, 0.6, (6, 14), (1, 9), 4, 0.9, 0.03, 0, walls=0.1, fields=True, winding_m=7),
    "canopy": Style((70, 150), (6, 11), 10, ("grass", "paved"), 0, 0.6, 1, (9, 17), (4, 10), 8, 3.2, 0.7, 0.02, avenues=0.9),
    "country": Style((200, 380), (4.5, 9), 30, ("grass", "soil", "dry", "sand"), 0, 0, 0.02, (7, 18), (6, 20), 5, 0.08, 0.02, 0, fields=True),
    "works": Style((130, 260), (6, 13), 4, ("paved", "dry"), 0, 0.3, 1, (25, 85), (4, 14), 9, 0.15, 0.5, 0.15, skylights=0.8, railways=2),
    # Like the papers' images: roads of one distinct colour.
    "plain": Style((110, 170), (7, 13), 14, ("grass",), 0, 0, 0.25, (9, 15), (8, 16), 5, 0.12, 0.12, 0),
}  # fmt: skip
_CARRIAGEWAYS_M = {"highway": (9, 20), "motorway": (15, 29)}


@dataclass(frozen=True)
class Street:
    line: LineString
    width_m: float
    unpaved: bool = False
    service: bool = False

    @property
    def road_type(self) -> str:
        return "unpaved" if self.unpaved else "service" if self.service else "street"

    def frame(self, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points and unit directions at distances along the street."""
        xy = np.asarray(self.line.coords)
        run = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]

        def at(distance: np.ndarray) -> np.ndarray:
            return np.stack([np.interp(distance, run, axis) for axis in xy.T], -1)

        heading = at(along + 1.0) - at(along - 1.0)
        return at(along), heading / (np.linalg.norm(heading, axis=-1, keepdims=True) + 1e-9)


def lay_out_streets(
    style_name: str, size_m: float, rng: np.random.Generator, widths_m: tuple[float, float] | None
) -> list[Street]:
    """A bent and turned grid with pieces left out, which gives crossings, tees and dead ends."""
    style = STYLES[style_name]
    low, high = widths_m or style.width_m
    reach, angle = 0.75 * size_m + 30, rng.uniform(0, np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    waves, phases = rng.uniform(45, 110, 2), rng.uniform(0, 7, 2)
    bend, shear = rng.uniform(0, style.bend_m, 2), rng.normal(0, 0.12)

    def place(points: np.ndarray) -> LineString:
        points = points + bend * np.sin(points[:, ::-1] / waves + phases)
        points[:, 0] += shear * points[:, 1]
        return LineString(points @ turn + size_m / 2)

    def positions() -> np.ndarray:
        steps = np.cumsum(rng.uniform(*style.block_m, int(4 * reach / style.block_m[0]) + 3) + high)
        steps += rng.uniform(-0.25, 0.25) * size_m - steps[len(steps) // 2]
        return steps[np.abs(steps) < reach]

    grid, streets = (positions(), positions()), []
    for axis in (0, 1):
        stops = np.r_[-reach, grid[1 - axis], reach]
        for offset in grid[axis]:
            start, end = -reach, reach
            if axis == 1 and rng.random() < 0.6:
                first = rng.integers(len(stops) - 1)
                start, end = stops[first], stops[rng.integers(first + 1, len(stops))]
                if end - start > 90 and rng.random() < 0.3:
                    end -= 45
            along = np.linspace(start, end, max(2, int((end - start) / 4)))
            points = np.c_[np.full_like(along, offset), along][:, :: 1 - 2 * axis]
            if style.winding_m:
                wave = np.sin(along[:, None] / rng.uniform(14, 60, 2) + rng.uniform(0, 7, 2))
                points[:, axis] += wave @ rng.uniform(0, style.winding_m, 2) * rng.random()
            width = low * (high / low) ** rng.random()
            streets.append(Street(place(points), width, rng.random() < style.unpaved))
    if style_name in ("downtown", "towers") and not widths_m:  # alleys through the blocks
        for offset in (grid[0][1:] + grid[0][:-1])[np.diff(grid[0]) > 75] / 2:
            along = np.linspace(-reach, reach, int(reach / 2))
            if rng.random() < 0.6:
                line = place(np.c_[np.full_like(along, offset), along])
                streets.append(Street(line, rng.uniform(4, 6.5), service=True))
    if widths := _CARRIAGEWAYS_M.get(style_name):
        streets += [Street(place(points), width) for points, width in _motorway(reach, widths, rng)]
    return streets


def _motorway(
    reach: float, widths_m: tuple[float, float], rng: np.random.Generator
) -> list[tuple[np.ndarray, float]]:
    """Two carriageways, each with a ramp that peels off."""
    along = np.arange(-reach, reach, 4.0)
    width, middle = rng.uniform(*widths_m), rng.uniform(-40, 40) + rng.uniform(0.4, 1) * along
    slope = np.hypot(1, (middle[1] - middle[0]) / 4)
    apart, pieces = (width / 2 + rng.uniform(1, 7)) * slope, []
    for side in (-1, 1):
        carriageway = np.c_[along, middle + side * apart]
        ramp = carriageway[rng.integers(len(along) // 4, len(along) // 2) :].copy()
        ramp[:, 1] += side * (ramp[:, 0] - ramp[0, 0]) ** 2 / rng.uniform(90, 400)
        pieces += [(carriageway, width), (ramp, rng.uniform(5, 8))]
    return pieces
