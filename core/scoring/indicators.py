"""UN-Habitat's street indicators of an area."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from shapely.geometry import Point

from ..imagery.shapes import Shapes
from ..network import RoadNetwork
from ..network.roads import Arm


@dataclass(frozen=True)
class Indicators:
    area_km2: float
    street_km: float
    intersections: int
    surface_km2: float | None  # None where the roads have no widths
    without_width_km: float = 0.0  # street that has no surface, or one of the default width

    @property
    def street_density(self) -> float:
        return self.street_km / self.area_km2

    @property
    def intersection_density(self) -> float:
        return self.intersections / self.area_km2

    @property
    def land_share(self) -> float | None:
        return None if self.surface_km2 is None else self.surface_km2 / self.area_km2


def _is_junction(network: RoadNetwork, arms: Sequence[Arm]) -> bool:
    """Towns' layers often cut a bridge and the road under it where they cross."""
    on_levels = Counter(network[index].way.level for index, _ in arms)
    return len(arms) > 2 and set(on_levels.values()) != {2}


class Streets:
    """A noded network in metres with its `surfaces`, ready to be measured in many areas."""

    def __init__(self, network: RoadNetwork, surfaces: Iterable[Any]) -> None:
        lines = [road.geometry for road in network]
        unknown = (not road.width_m and not road.way.underground for road in network)
        nodes = network.nodes.items()
        self._lines = Shapes(lines)
        self._without_width = Shapes(compress(lines, unknown))
        self._junctions = Shapes(Point(node) for node, arms in nodes if _is_junction(network, arms))
        self._surfaces = Shapes(surfaces)

    def indicators(self, area: Any) -> Indicators:
        length_m = sum(line.length for line in self._lines.inside(area))
        unknown_m = sum(line.length for line in self._without_width.inside(area))
        paved_m2 = sum(surface.area for surface in self._surfaces.inside(area))
        return Indicators(
            area_km2=area.area / 1e6,
            street_km=length_m / 1000,
            intersections=len(self._junctions.inside(area)),
            surface_km2=paved_m2 / 1e6 if paved_m2 or not unknown_m else None,
            without_width_km=unknown_m / 1000,
        )
