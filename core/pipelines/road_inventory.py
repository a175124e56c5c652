"""From roads and stations to a row for each street."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..foundation.arguments import refusing_nan
from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..network import RoadNetwork
from ..network.joining import without_repeats
from ..widths.inventory import NARROW_BELOW_M, Inventory, take_inventory
from ..widths.surface import surfaces


def _as_name(value: object) -> str:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return "" if value is None else " ".join(str(whole).split())


@refusing_nan
def road_inventory(
    roads: RoadNetwork,
    *,
    names: Mapping[Any, object] | None = None,
    types: Mapping[Any, object] | None = None,
    narrow_below_m: float = NARROW_BELOW_M,
    progress: Progress = SILENT,
) -> Inventory:
    """Sum up measured roads street by street, and find the stretches that are too narrow.

    Paths are left out. A road without stations counts with its `width_m`, as not measured.

    Parameters
    ----------
    roads : RoadNetwork
        Roads with stations, in any CRS: from `measure_widths`, `extract_roads` or `read_stations`.
    names : mapping, optional
        Each road's street name, by its `key`. Roads without one are summed up way by way.
    types : mapping, optional
        Likewise, any words for the roads' types, in place of their `road_type`.
    narrow_below_m : float
        The width in metres under which a stretch is listed.
    progress : Progress
        Gets the progress, and may cancel.

    Returns
    -------
    Inventory
        Its `streets` and its `narrow` stretches have the fields of the tool Road inventory as
        attributes, and their lines in the roads' CRS.

    Raises
    ------
    RoadlineError
        If there are no roads, none has a width, or `narrow_below_m` is not above 0.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> inventory = road_inventory(measure_widths("town.tif", read_roads("map.gpkg")))
    >>> sorted(round(street.width_mean) for street in inventory.streets)
    [6, 8, 8, 12]
    >>> inventory.narrow
    []
    """
    if not 0 < narrow_below_m < math.inf:
        raise RoadlineError(
            tr("The width of a narrow stretch must be above 0 m. Give a larger one.")
        )
    metric = without_repeats(roads.of_kinds("road", "tunnel").in_metres())
    if not any(road.width_m for road in metric):
        raise RoadlineError(
            tr(
                "There are no roads with a width. Give the roads and stations of Measure road widths."
            )
        )
    on_land = [n for n, road in enumerate(metric) if not road.way.underground]
    found = surfaces(metric.with_roads(metric[n] for n in on_land), None, progress.part(0, 0.8))
    areas = {on_land[n]: shape.area for n, shape in found}
    metric = metric.with_roads(
        replace(
            road,
            area_m2=areas.get(n),
            road_type=_as_name((types or {}).get(road.key)) or road.road_type,
        )
        for n, road in enumerate(metric)
    )
    tidy = {key: _as_name(name) for key, name in (names or {}).items()}
    with progress.watched():
        return take_inventory(metric, tidy, narrow_below_m).to_crs(roads.crs)
