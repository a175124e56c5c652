"""The layers that Measure road widths writes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ...core import Road, RoadNetwork
from ...core.maps.road_fields import WIDTH_FIELDS
from ...core.network.merging import as_one
from ...core.network.roads import by_feature
from ...core.widths.pairs import Pairs
from .compat import make_field
from .kept_fields import KeptFields
from .outputs import Outputs, Row
from .stage_styles import as_pairs, as_segments
from .vectors import VectorInput, line_geometry, own_fields, own_values

_UNMOVED_M = 1e-4


class MeasuredLine(NamedTuple):
    """A feature of the output: the position of its input feature, its line, and its roads."""

    key: int
    line: QgsGeometry
    roads: Sequence[Road]

    def values(self, kept: KeptFields) -> list[Any]:
        road = as_one(self.roads) if self.roads else None
        return [*kept.values(self.key), *own_values(road, WIDTH_FIELDS)]


def _is_moved(before: Sequence[Road], after: Sequence[Road]) -> bool:
    """By more than a way to metres and back does."""
    return any(
        old.coords.shape != new.coords.shape
        or np.abs(new.coords - old.coords).max() * new.length > _UNMOVED_M * old.geometry.length
        for old, new in zip(before, after)
    )


def measured_lines(
    layer: VectorInput, given: RoadNetwork, measured: RoadNetwork, *, recentred: bool
) -> Iterator[MeasuredLine]:
    """Yield every input line. A line that was split gives one for each piece."""
    given_parts = by_feature(given)
    parts = by_feature(measured)
    for key in layer.line_keys():
        if len(parts[key]) > len(given_parts[key]):
            lines = [(layer.piece(road), [road]) for road in parts[key]]
        elif (
            recentred
            and len(parts[key]) == len(given_parts[key])
            and _is_moved(given_parts[key], parts[key])
        ):
            pieces = [layer.piece(road) for road in parts[key]]
            lines = [(QgsGeometry.collectGeometry(pieces) if pieces[1:] else pieces[0], parts[key])]
        else:
            lines = [(layer.line(key), parts[key])]
        for line, roads in lines:
            yield MeasuredLine(key, layer.as_line_type(line), roads)


def _segment_rows(pairs: Pairs) -> Iterator[Row]:
    paired = set(pairs.of_site.ravel().tolist())
    for number, segment in enumerate(pairs.segments):
        yield line_geometry(segment), [int(number in paired)]


def _pair_rows(pairs: Pairs) -> Iterator[Row]:
    """Yield each pair once, although several places along a road may use it."""
    numbers = map(tuple, np.sort(pairs.of_site).tolist())
    widths = dict(zip(numbers, pairs.widths.tolist()))
    for (first, second), width_m in widths.items():
        if first >= 0:
            edges = [line_geometry(segment) for segment in pairs.segments[[first, second]]]
            yield QgsGeometry.collectGeometry(edges), [round(width_m, 2)]


def write_pairs(outputs: Outputs, crs: Any, pairs: Pairs) -> None:
    """Write the intermediate results of the parallel edges method, if they are wanted."""
    kinds = QgsWkbTypes.Type
    if outputs.wanted("SEGMENTS"):
        fields = QgsFields()
        fields.append(make_field("paired", int))
        outputs.features(
            "SEGMENTS", fields, kinds.LineString, crs, _segment_rows(pairs), as_segments
        )
    if outputs.wanted("PAIRS"):
        fields = own_fields(["width_m"])
        outputs.features("PAIRS", fields, kinds.MultiLineString, crs, _pair_rows(pairs), as_pairs)
