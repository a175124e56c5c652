"""Roads and stations as tables, alone or beside the attributes of the map that they came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..network import Road, RoadNetwork
from ..network.merging import as_one
from ..network.roads import by_feature
from .features import Feature
from .road_fields import FIELDS, LINE_FIELDS, field_value, free_name, own_field_names
from .station_layer import STATION_FIELDS, station_rows
from .tables import Table

_RESERVED = ("fid", "geom", "ogc_fid", "geometry")  # by a GeoPackage or SQLite


def roads_table(network: RoadNetwork) -> Table:
    """It has `status` and `decision` only for an update."""
    names = tuple(FIELDS) if any(road.status for road in network) else LINE_FIELDS
    rows = [([road.coords], [field_value(road, name) for name in names]) for road in network]
    return Table(network.crs, {name: FIELDS[name] for name in names}, rows)


def stations_table(features: Sequence[Sequence[Road]], crs: str, first_id: int = 1) -> Table:
    """For the roads of each feature of a new layer, whose ids count on from `first_id`."""
    rows = station_rows(features, range(first_id, first_id + len(features)), crs)
    return Table(crs, STATION_FIELDS, [([line], values) for line, values in rows])


def _kind_of(values: Sequence[object]) -> type:
    kinds = {type(value) for value in values if value is not None}
    return (
        int if kinds and kinds <= {int, bool} else float if kinds and kinds <= {int, float} else str
    )


def features_of(network: RoadNetwork) -> list[list[Road]]:
    """The roads of each key, and each road that has none by itself."""
    grouped = by_feature(network)
    new = grouped.pop(None, [])
    return [*grouped.values(), *([road] for road in new)]


def table_beside(given: Sequence[Feature], network: RoadNetwork, names: Sequence[str]) -> Table:
    """With the attributes of the given feature that has each road's key, and then Roadline's `names`."""
    rows: dict[Any, Mapping[str, object]] = {feature.key: feature.values for feature in given}
    columns = {
        name: [row.get(name) for row in rows.values()]
        for name in (given[0].values if given else ())
    }
    replaced = own_field_names(columns, columns.__getitem__).intersection(names)
    kept = [name for name in columns if name.lower() not in replaced]
    fields: dict[str, type] = {}
    for name in kept:
        taken = {each.lower() for each in (*fields, *names, *_RESERVED)}
        free = (
            free_name(name, taken | {each.lower() for each in kept})
            if name.lower() in taken
            else name
        )
        fields[free] = _kind_of(columns[name])
    kinds = list(fields.values())
    found = []
    for parts in features_of(network):
        row = rows.get(parts[0].key, {})
        values = [
            None if row.get(name) is None else kind(row[name]) for name, kind in zip(kept, kinds)
        ]
        own = [field_value(as_one(parts), name) for name in names]
        found.append(([road.coords for road in parts], [*values, *own]))
    return Table(network.crs, {**fields, **{name: FIELDS[name] for name in names}}, found)
