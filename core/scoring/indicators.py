"""UN-Habitat's street indicators for any set of areas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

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
